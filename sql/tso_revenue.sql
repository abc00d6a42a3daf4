-- A TSO's share of a border's revenue in a period. Every known euro is here once: that of coupling, and that of the
-- shadow auctions on borders with no flow loaded. A period whose revenue is unknown has no row.
-- tso: The TSO, where known
-- tso_zone: The zone at its end of the border
-- revenue_eur: Half of the border's revenue, unless the setting tso_shares says otherwise [EUR]
-- origin: coupling or shadow_auction
CREATE VIEW tso_revenue AS
WITH earned AS (
    SELECT
        zone_a, zone_b, delivery_day, period, resolution_minutes, delivery_start, delivery_end,
        congestion_revenue_eur AS whole_eur, CASE WHEN is_decoupled THEN 'shadow_auction' ELSE 'coupling' END AS origin
    FROM coupling WHERE congestion_revenue_eur IS NOT NULL
    UNION ALL
    SELECT
        zone_a, zone_b, delivery_day, period, resolution_minutes, delivery_start, delivery_end,
        sum(revenue_eur), 'shadow_auction'
    FROM internal.shadow_periods ANTI JOIN internal.border_days USING (zone_a, zone_b, delivery_day)
    GROUP BY zone_a, zone_b, delivery_day, period, resolution_minutes, delivery_start, delivery_end
),
shared AS (
    SELECT
        earned.*, unnest([zone_a, zone_b]) AS tso_zone,
        unnest([coalesce(first_zone_share, 0.5), 1 - coalesce(first_zone_share, 0.5)]) AS share
    FROM earned LEFT JOIN internal.tso_shares ON border = zone_a || '-' || zone_b
)
SELECT
    tso, zone_a, zone_b, delivery_day, period, resolution_minutes, delivery_start, delivery_end,
    whole_eur * share + 0 AS revenue_eur, origin, tso_zone
FROM shared LEFT JOIN internal.system_operators ON zone = tso_zone;
