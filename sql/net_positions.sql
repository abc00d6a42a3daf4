-- A zone's day-ahead exports less its imports in a period, over the borders that are loaded. It is the zone's whole
-- net position only where all its coupled borders are.
-- net_export_mw: Exports less imports [MW]
-- net_export_mwh: The same as energy [MWh]
-- neighbours: The zones across the borders counted
CREATE VIEW net_positions AS
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, side.zone,
    round(sum(side.export_mw), 6) AS net_export_mw, net_export_mw * resolution_minutes / 60 AS net_export_mwh,
    list(side.neighbour ORDER BY side.neighbour) AS neighbours
FROM (
    SELECT *, unnest([
        {'zone': zone_a, 'neighbour': zone_b, 'export_mw': net_flow_mw},
        {'zone': zone_b, 'neighbour': zone_a, 'export_mw': -net_flow_mw}
    ]) AS side
    FROM coupling
)
GROUP BY delivery_day, period, resolution_minutes, delivery_start, delivery_end, side.zone;
