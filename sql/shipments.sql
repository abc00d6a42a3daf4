-- A border and period with flow. The importing zone's shipper pays the exporting zone's price, collects the congestion
-- revenue, and shares it between the two TSOs. On a decoupled day traders ship for themselves, so there is no payment.
-- Revenue without a flow has no row here; tso_revenue has it all.
-- energy_mwh: Energy shipped [MWh]
-- shipper_payment_eur: Energy times the exporting zone's price [EUR]
-- congestion_revenue_eur: As in coupling [EUR]
-- exporting_tso: The exporting zone's TSO, where known
-- importing_tso: The importing zone's TSO, whose shipper collects the revenue
-- exporting_tso_share_eur: Its share of the revenue: half, unless the setting tso_shares says otherwise [EUR]
-- importing_tso_share_eur: The rest of the revenue [EUR]
CREATE VIEW shipments AS
WITH directed AS (
    SELECT
        coupling.*,
        CASE WHEN net_flow_mw > 0 THEN zone_a ELSE zone_b END AS from_zone,
        CASE WHEN net_flow_mw > 0 THEN zone_b ELSE zone_a END AS to_zone,
        CASE WHEN net_flow_mw > 0 THEN price_a_eur_mwh ELSE price_b_eur_mwh END AS export_price,
        coalesce(CASE WHEN net_flow_mw > 0 THEN first_zone_share ELSE 1 - first_zone_share END, 0.5) AS export_share
    FROM coupling LEFT JOIN internal.tso_shares ON border = zone_a || '-' || zone_b
    WHERE net_flow_mw != 0
)
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, local_start, from_zone, to_zone,
    abs(net_flow_mw) * resolution_minutes / 60 AS energy_mwh,
    CASE WHEN NOT is_decoupled THEN energy_mwh * export_price END AS shipper_payment_eur,
    congestion_revenue_eur, exporter.tso AS exporting_tso, importer.tso AS importing_tso,
    congestion_revenue_eur * export_share AS exporting_tso_share_eur,
    congestion_revenue_eur * (1 - export_share) AS importing_tso_share_eur, source, session
FROM directed
LEFT JOIN internal.system_operators AS exporter ON exporter.zone = from_zone
LEFT JOIN internal.system_operators AS importer ON importer.zone = to_zone;
