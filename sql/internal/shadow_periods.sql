-- One direction and period of a shadow auction, with its border and revenue.
-- A day that was loaded again in periods of another length counts once, as it was loaded last.
CREATE VIEW internal.shadow_periods AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, from_zone, to_zone,
    least(from_zone, to_zone) AS zone_a, greatest(from_zone, to_zone) AS zone_b, allocated_mw, price_eur_mwh,
    allocated_mw * price_eur_mwh * resolution_minutes / 60 AS revenue_eur, shadow_auctions.source,
    coalesce(list_has_any(areas, [zone_a, zone_b, zone_a || '-' || zone_b]), false) AS is_decoupled
FROM shadow_auctions
LEFT JOIN (SELECT publication_id, max(sequence) AS sequence FROM publications GROUP BY ALL) USING (publication_id)
LEFT JOIN internal.decoupled_areas USING (delivery_day)
-- A file that is being loaded has no sequence yet.
QUALIFY rank() OVER (PARTITION BY delivery_day, from_zone, to_zone ORDER BY sequence DESC NULLS FIRST) = 1;
