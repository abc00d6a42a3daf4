-- The day-ahead price that applies to a period of each length: the mean of its parts, or the price of its hour.
-- is_traded: False where it is a mean of shorter periods
CREATE VIEW internal.day_ahead_at AS
SELECT
    zone, delivery_day, minutes AS resolution_minutes,
    (period - 1) * traded.resolution_minutes // minutes + part AS period,
    price_eur_mwh, true AS is_traded
FROM day_ahead_prices AS traded
JOIN internal.period_parts ON whole = traded.resolution_minutes
UNION ALL
SELECT zone, delivery_day, minutes, (period - 1) * traded.resolution_minutes // minutes + 1, avg(price_eur_mwh), false
FROM day_ahead_prices AS traded
JOIN (VALUES (15, 30), (15, 60), (30, 60)) AS wholes(part, minutes) ON part = traded.resolution_minutes
GROUP BY ALL
HAVING sum(traded.resolution_minutes) = minutes;
