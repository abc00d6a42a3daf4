-- How many hours a delivery day has: 23, 24 or 25.
CREATE MACRO hours_in_day(day) AS
CASE WHEN internal.is_last_sunday(day, 3) THEN 23 WHEN internal.is_last_sunday(day, 10) THEN 25 ELSE 24 END;
