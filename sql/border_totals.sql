-- A border's month, quarter or year in coupling, weighted by time. Links to Italy's virtual zones are left out, since
-- the price at their far end is not the foreign market's. Where hours are unknown, the figures are those of the rest.
-- congestion_revenue_eur: Sum over the periods in which it is known [EUR]
-- share_at_one_price: Time with prices less than a cent apart, of the time with both prices [ratio]
-- unknown_hours: Time of the span for which the revenue or a price is not known [h]
-- is_complete: Whether no hour is unknown
-- breaches: Periods that break a rule of the border's regime
CREATE VIEW border_totals AS
WITH days AS (
    SELECT
        zone_a, zone_b, delivery_day, sum(congestion_revenue_eur) AS revenue, count(breach) AS breaches,
        sum(resolution_minutes * (NOT is_congested)::INTEGER) AS minutes_at_one_price,
        sum(resolution_minutes) FILTER (is_congested IS NOT NULL) AS priced_minutes,
        sum(resolution_minutes) FILTER (is_congested IS NOT NULL AND congestion_revenue_eur IS NOT NULL) AS known_minutes
    FROM coupling
    GROUP BY zone_a, zone_b, delivery_day
),
spanned AS (
    SELECT
        zone_a, zone_b, span, date_trunc(span, delivery_day)::DATE AS first_day, any_value(months) AS months,
        sum(revenue) AS congestion_revenue_eur, sum(minutes_at_one_price) / sum(priced_minutes) AS share_at_one_price,
        coalesce(sum(known_minutes), 0) / 60 AS known_hours, sum(breaches)::BIGINT AS breaches
    FROM days, internal.spans
    GROUP BY 1, 2, 3, 4
)
SELECT
    zone_a, zone_b, span, first_day, congestion_revenue_eur, share_at_one_price,
    hours_between(first_day, last_day) - known_hours AS unknown_hours, unknown_hours = 0 AS is_complete, breaches, last_day
FROM (SELECT *, (first_day + to_months(months))::DATE - 1 AS last_day FROM spanned)
ANTI JOIN (SELECT zone FROM zones WHERE kind = 'virtual') ON zone IN (zone_a, zone_b);
