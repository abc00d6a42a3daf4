-- A zone's month, quarter or year of day-ahead prices, as forward contracts define base and peak, weighted by time.
-- Where hours are missing, the means are those of the rest.
-- span: month, quarter or year
-- first_day: First delivery day of the span
-- base_eur_mwh: Mean of all periods [EUR/MWh]
-- peak_eur_mwh: Mean of Monday to Friday from 08:00 to 20:00 market time, public holidays included [EUR/MWh]
-- off_peak_eur_mwh: Mean of the other periods, weekends included [EUR/MWh]
-- working_day_peak_eur_mwh: The peak without the days in public_holidays; null if it has none for the zone's country [EUR/MWh]
-- negative_hours: Time in periods with a price below 0 [h]
-- missing_hours: Time of the span that has no price [h]
-- is_complete: Whether every period of the span has a price
-- last_day: Last delivery day of the span
CREATE VIEW period_indices AS
WITH days AS (
    -- A zone's day has one resolution. Clocks change on Sundays, so a weekday's peak is the same periods all year.
    SELECT
        zone, delivery_day, resolution_minutes AS minutes, count(*) AS periods, sum(price_eur_mwh) AS total,
        count(*) FILTER (is_daytime) AS daytime_periods, sum(price_eur_mwh) FILTER (is_daytime) AS daytime_total,
        count(*) FILTER (price_eur_mwh < 0) AS negative_periods
    FROM (SELECT *, period * resolution_minutes BETWEEN 8 * 60 + 1 AND 20 * 60 AS is_daytime FROM day_ahead_prices)
    GROUP BY zone, delivery_day, resolution_minutes
),
weighed AS (
    SELECT
        zone, delivery_day, periods * minutes AS base_minutes, total * minutes AS base_sum,
        CASE WHEN isodow(delivery_day) <= 5 THEN daytime_periods * minutes ELSE 0 END AS peak_minutes,
        CASE WHEN peak_minutes > 0 THEN daytime_total * minutes ELSE 0 END AS peak_sum,
        negative_periods * minutes AS negative_minutes,
        zones.country IN (SELECT country FROM public_holidays) AND holiday IS NULL AS is_working
    FROM days
    LEFT JOIN zones USING (zone)
    LEFT JOIN public_holidays ON public_holidays.country = zones.country AND holiday = delivery_day
),
spanned AS (
    SELECT
        zone, span, date_trunc(span, delivery_day)::DATE AS first_day, any_value(months) AS months,
        sum(base_sum) / sum(base_minutes) AS base_eur_mwh,
        sum(peak_sum) / nullif(sum(peak_minutes), 0) AS peak_eur_mwh,
        sum(base_sum - peak_sum) / nullif(sum(base_minutes - peak_minutes), 0) AS off_peak_eur_mwh,
        sum(peak_sum) FILTER (is_working) / nullif(sum(peak_minutes) FILTER (is_working), 0) AS working_day_peak_eur_mwh,
        sum(negative_minutes) / 60 AS negative_hours, sum(base_minutes) / 60 AS priced_hours
    FROM weighed, internal.spans
    GROUP BY 1, 2, 3
)
SELECT
    * EXCLUDE (months, priced_hours, last_day), hours_between(first_day, last_day) - priced_hours AS missing_hours,
    missing_hours = 0 AS is_complete, last_day
FROM (SELECT *, (first_day + to_months(months))::DATE - 1 AS last_day FROM spanned);
