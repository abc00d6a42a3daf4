-- A border and day with day-ahead flows: the one source and resolution that count, and the rules that hold.
CREATE VIEW internal.border_days AS
WITH offered AS (
    SELECT
        table_name, delivery_day, source, session, resolution_minutes, list(series_day_id) AS ids,
        least(split_part(zone, '>', 1), split_part(zone, '>', 2)) AS zone_a,
        greatest(split_part(zone, '>', 1), split_part(zone, '>', 2)) AS zone_b
    FROM internal.series_days
    WHERE session IN ('MGP', 'DAM') AND (table_name = 'flows' OR table_name = 'capacities' AND variant = 'offered')
    GROUP BY ALL
),
ranked AS (
    SELECT offered.*, a.country = 'IT' AND b.country = 'IT' OR session = 'MGP' AS is_italian,
        -- Both directions beat one; then an exchange at the border beats ENTSO-E, and that a third party.
        (-length(ids), least(internal.source_rank(source, a.exchange), internal.source_rank(source, b.exchange)),
         source, resolution_minutes) AS standing
    FROM offered LEFT JOIN zones AS a ON a.zone = zone_a LEFT JOIN zones AS b ON b.zone = zone_b
),
flow_days AS (
    FROM ranked WHERE table_name = 'flows'
    QUALIFY row_number() OVER (PARTITION BY zone_a, zone_b, delivery_day ORDER BY standing) = 1
),
with_capacity AS (
    SELECT flow_days.*, capacity.ids AS capacity_ids
    FROM flow_days
    LEFT JOIN (FROM ranked WHERE table_name = 'capacities') AS capacity USING (zone_a, zone_b, delivery_day)
    QUALIFY row_number() OVER (
        PARTITION BY zone_a, zone_b, delivery_day
        ORDER BY capacity.resolution_minutes != flow_days.resolution_minutes, capacity.source != flow_days.source, capacity.standing
    ) = 1
)
SELECT
    zone_a, zone_b, delivery_day, source, session, ids AS flow_ids, capacity_ids, regime,
    coalesce(list_has_any(areas, [zone_a, zone_b, zone_a || '-' || zone_b]), false) AS is_decoupled,
    coalesce(capacity_rules, false) AND NOT is_decoupled AS capacity_rules,
    coalesce(price_rules, false) AND NOT is_decoupled AS price_rules
FROM with_capacity
LEFT JOIN internal.decoupled_areas USING (delivery_day)
LEFT JOIN (
    SELECT DISTINCT zone_a, zone_b, unnest([zone_a || '-' || zone_b, CASE WHEN is_italian THEN 'IT' END]) AS border FROM ranked
) AS named USING (zone_a, zone_b)
LEFT JOIN coupling_regimes AS regimes ON regimes.border = named.border AND delivery_day BETWEEN first_day AND last_day
QUALIFY row_number() OVER (PARTITION BY zone_a, zone_b, delivery_day ORDER BY position NULLS LAST) = 1;
