-- The day-ahead price that applies to a period of another result: the price of its hour, or the mean of its parts.
-- Only the days and lengths that flows, volumes or intraday prices have are worked out.
-- is_traded: False where it is a mean of shorter periods
CREATE VIEW internal.day_ahead_at AS
WITH wanted AS NOT MATERIALIZED (
    SELECT DISTINCT delivery_day, resolution_minutes AS minutes
    FROM internal.series_days
    WHERE table_name IN ('flows', 'volumes') OR table_name = 'prices' AND session NOT IN ('MGP', 'DAM')
)
SELECT
    zone, delivery_day, minutes AS resolution_minutes, (period - 1) * whole // minutes + part AS period,
    price_eur_mwh, true AS is_traded
FROM day_ahead_prices AS traded
JOIN (FROM wanted JOIN internal.period_parts USING (minutes)) USING (delivery_day)
WHERE whole = traded.resolution_minutes
UNION ALL
SELECT zone, delivery_day, minutes, (period - 1) * traded.resolution_minutes // minutes + 1, avg(price_eur_mwh), false
FROM day_ahead_prices AS traded
JOIN wanted USING (delivery_day)
WHERE traded.resolution_minutes < minutes AND traded.resolution_minutes < 60
GROUP BY ALL
HAVING sum(traded.resolution_minutes) = minutes;
