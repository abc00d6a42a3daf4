-- A zone's day-ahead means for one day, weighted by time. Peak is 08:00 to 20:00 market time, on every day of the week;
-- period_indices has the peak of contracts.
-- base_eur_mwh: Mean of all periods [EUR/MWh]
-- peak_eur_mwh: Mean from 08:00 to 20:00 [EUR/MWh]
-- off_peak_eur_mwh: Mean of the other periods [EUR/MWh]
-- min_eur_mwh: Lowest period [EUR/MWh]
-- max_eur_mwh: Highest period [EUR/MWh]
-- is_complete: Whether every period has a price
-- missing_hours: Time of the day that has no price [h]
CREATE VIEW daily_indices AS
SELECT
    zone,
    delivery_day,
    -- A zone's day has one resolution, so a plain mean is weighted by time.
    avg(price_eur_mwh) AS base_eur_mwh,
    avg(price_eur_mwh) FILTER (is_peak) AS peak_eur_mwh,
    avg(price_eur_mwh) FILTER (NOT is_peak) AS off_peak_eur_mwh,
    min(price_eur_mwh) AS min_eur_mwh,
    max(price_eur_mwh) AS max_eur_mwh,
    sum(resolution_minutes) = 60 * hours_in_day(delivery_day) AS is_complete,
    any_value(source) AS source,
    hours_in_day(delivery_day) - sum(resolution_minutes) / 60 AS missing_hours
FROM (SELECT *, market_hour(delivery_day, period, resolution_minutes) BETWEEN 8 AND 19 AS is_peak FROM day_ahead_prices)
GROUP BY zone, delivery_day;
