-- How many hours there are from the start of one delivery day to the end of another.
CREATE MACRO hours_between(first_day, last_day) AS
(epoch(timezone('Europe/Rome', (last_day + 1)::TIMESTAMP)) - epoch(timezone('Europe/Rome', first_day::TIMESTAMP)))::INTEGER // 3600;
