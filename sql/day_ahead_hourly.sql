-- The day-ahead price of a zone and hour, unbroken across the change to quarter-hours: the mean of the hour's periods.
-- An hour with an unpriced period has no row.
-- price_eur_mwh: Day-ahead price [EUR/MWh]
CREATE VIEW day_ahead_hourly AS
FROM day_ahead_prices WHERE resolution_minutes = 60
UNION ALL
SELECT
    delivery_day, (period - 1) * resolution_minutes // 60 + 1, 60, min(delivery_start), max(delivery_end),
    market_time(min(delivery_start)), zone, avg(price_eur_mwh), any_value(status), any_value(source),
    any_value(session), any_value(publication_id)
FROM day_ahead_prices
WHERE resolution_minutes < 60
GROUP BY delivery_day, (period - 1) * resolution_minutes // 60 + 1, zone
HAVING sum(resolution_minutes) = 60;
