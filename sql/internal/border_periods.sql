-- A border and period, with both directions' flow and capacity, both ends' prices, and any shadow auction's revenue.
CREATE VIEW internal.border_periods AS
WITH days AS MATERIALIZED (FROM internal.border_days),
flowing AS (
    SELECT
        zone_a, zone_b, delivery_day, period, resolution_minutes, delivery_start, delivery_end,
        any_value(flow_mw) FILTER (from_zone = zone_a) AS flow_ab, any_value(flow_mw) FILTER (from_zone = zone_b) AS flow_ba
    FROM internal.flows JOIN (SELECT zone_a, zone_b, unnest(flow_ids) AS series_day_id FROM days) USING (series_day_id)
    GROUP BY ALL
),
room AS (
    -- An hour's capacity holds in each of its quarters.
    SELECT
        zone_a, zone_b, delivery_day, minutes AS resolution_minutes,
        (period - 1) * whole // minutes + part AS period,
        any_value(capacity_mw) FILTER (from_zone = zone_a) AS capacity_ab,
        any_value(capacity_mw) FILTER (from_zone = zone_b) AS capacity_ba
    FROM internal.capacities
    JOIN (SELECT zone_a, zone_b, unnest(capacity_ids) AS series_day_id FROM days) USING (series_day_id)
    JOIN internal.period_parts ON whole = resolution_minutes
    GROUP BY zone_a, zone_b, delivery_day, minutes, (period - 1) * whole // minutes + part
),
shadow AS (
    -- By way of quarter-hours, since the auction's periods may be longer or shorter than the flows'.
    SELECT
        zone_a, zone_b, delivery_day, lengths.whole AS resolution_minutes,
        ((period - 1) * parts.whole + (parts.part - 1) * 15) // lengths.whole + 1 AS period,
        sum(revenue_eur * 15 / parts.whole) AS shadow_revenue
    FROM internal.shadow_periods
    JOIN internal.period_parts AS parts ON parts.whole = resolution_minutes AND parts.minutes = 15
    CROSS JOIN (SELECT DISTINCT whole FROM internal.period_parts) AS lengths
    GROUP BY 1, 2, 3, 4, 5
)
SELECT
    flowing.*, capacity_ab, capacity_ba, a.price_eur_mwh AS price_a, b.price_eur_mwh AS price_b,
    source, session, regime, is_decoupled, capacity_rules, price_rules AND a.is_traded AND b.is_traded AS price_rules,
    shadow_revenue
FROM flowing
JOIN days USING (zone_a, zone_b, delivery_day)
LEFT JOIN room USING (zone_a, zone_b, delivery_day, resolution_minutes, period)
LEFT JOIN shadow USING (zone_a, zone_b, delivery_day, resolution_minutes, period)
LEFT JOIN (SELECT * RENAME (zone AS zone_a) FROM internal.day_ahead_at) AS a
    USING (zone_a, delivery_day, resolution_minutes, period)
LEFT JOIN (SELECT * RENAME (zone AS zone_b) FROM internal.day_ahead_at) AS b
    USING (zone_b, delivery_day, resolution_minutes, period);
