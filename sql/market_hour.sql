-- The hour on the market's clock, 0 to 23, in which a period starts. It is far quicker than a time-zone conversion.
CREATE MACRO market_hour(day, period, resolution_minutes) AS
(period - 1) * resolution_minutes // 60 + CASE
    WHEN internal.is_last_sunday(day, 3) AND (period - 1) * resolution_minutes >= 120 THEN 1
    WHEN internal.is_last_sunday(day, 10) AND (period - 1) * resolution_minutes >= 180 THEN -1
    ELSE 0
END;
