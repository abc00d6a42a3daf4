-- An Italian zone's month: day-ahead means in ARERA's bands, weighted by time. Earlier months than 2007, when the bands
-- came into force, use the same hours.
-- month: First day of the month
-- f1_eur_mwh: Monday to Friday 08-19 [EUR/MWh]
-- f2_eur_mwh: Monday to Friday 07-08 and 19-23, Saturday 07-23 [EUR/MWh]
-- f3_eur_mwh: Nights, Sundays and holidays [EUR/MWh]
-- f23_eur_mwh: 0.46 F2 + 0.54 F3, as suppliers publish it [EUR/MWh]
-- base_eur_mwh: Mean of all periods [EUR/MWh]
-- is_complete: Whether every period of the month has a price
-- missing_hours: Time of the month that has no price [h]
CREATE VIEW monthly_bands AS
WITH banded AS (
    SELECT
        zone, date_trunc('month', delivery_day)::DATE AS month, price_eur_mwh, resolution_minutes,
        tariff_band(delivery_day, market_hour(delivery_day, period, resolution_minutes)) AS band
    FROM day_ahead_prices
    WHERE zone IN (SELECT zone FROM zones WHERE country = 'IT') OR session = 'MGP'
)
SELECT
    zone,
    month,
    sum(price_eur_mwh * resolution_minutes) FILTER (band = 'F1')
        / sum(resolution_minutes) FILTER (band = 'F1') AS f1_eur_mwh,
    sum(price_eur_mwh * resolution_minutes) FILTER (band = 'F2')
        / sum(resolution_minutes) FILTER (band = 'F2') AS f2_eur_mwh,
    sum(price_eur_mwh * resolution_minutes) FILTER (band = 'F3')
        / sum(resolution_minutes) FILTER (band = 'F3') AS f3_eur_mwh,
    0.46 * f2_eur_mwh + 0.54 * f3_eur_mwh AS f23_eur_mwh,
    sum(price_eur_mwh * resolution_minutes) / sum(resolution_minutes) AS base_eur_mwh,
    sum(resolution_minutes) = 60 * hours_between(month, last_day(month)) AS is_complete,
    hours_between(month, last_day(month)) - sum(resolution_minutes) / 60 AS missing_hours
FROM banded
GROUP BY zone, month;
