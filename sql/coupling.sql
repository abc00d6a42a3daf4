-- A border and period of the day-ahead market, once, audited against the rules of its regime.
-- The tolerances are the published precision: 0.1 MW and 0.01 EUR.
-- zone_a: The border's first zone in alphabetical order
-- zone_b: The other zone
-- net_flow_mw: Flow from a to b, less the reverse; null while only one direction is loaded and it is idle [MW]
-- capacity_mw: Capacity in the direction of the flow, or without flow toward the dearer zone [MW]
-- capacity_a_to_b_mw: Capacity from a to b [MW]
-- capacity_b_to_a_mw: Capacity from b to a [MW]
-- price_a_eur_mwh: Day-ahead price in a [EUR/MWh]
-- price_b_eur_mwh: Day-ahead price in b [EUR/MWh]
-- spread_eur_mwh: Price in b less price in a [EUR/MWh]
-- is_congested: Whether the prices are a cent or more apart
-- congestion_revenue_eur: Spread times energy; on a decoupled day the shadow auctions' revenue, or null [EUR]
-- breach: Null, or flow_above_capacity, flow_both_ways, flow_toward_cheaper_zone or prices_apart_with_room
-- regime: How capacity was allocated, as in coupling_regimes
-- is_decoupled: Whether the border was decoupled that day
-- source: The source of the flows
CREATE VIEW coupling AS
WITH measured AS (
    SELECT
        *,
        round(price_b - price_a, 6) AS spread,
        CASE WHEN flow_ab + flow_ba IS NOT NULL OR greatest(flow_ab, flow_ba) > 0
            THEN round(coalesce(flow_ab, 0) - coalesce(flow_ba, 0), 6) END AS net
    FROM internal.border_periods
)
SELECT
    delivery_day, period, resolution_minutes, delivery_start, delivery_end, market_time(delivery_start) AS local_start,
    zone_a, zone_b, net AS net_flow_mw,
    CASE WHEN net < 0 OR net = 0 AND spread < 0 THEN capacity_ba ELSE capacity_ab END AS capacity_mw,
    capacity_ab AS capacity_a_to_b_mw, capacity_ba AS capacity_b_to_a_mw,
    price_a AS price_a_eur_mwh, price_b AS price_b_eur_mwh, spread AS spread_eur_mwh, abs(spread) >= 0.01 AS is_congested,
    CASE WHEN is_decoupled THEN shadow_revenue ELSE spread * net * resolution_minutes / 60 + 0 END AS congestion_revenue_eur,
    CASE
        WHEN capacity_rules AND (
            flow_ab > 0 AND round(flow_ab - capacity_ab, 6) > 0.1 OR flow_ba > 0 AND round(flow_ba - capacity_ba, 6) > 0.1
        ) THEN 'flow_above_capacity'
        WHEN capacity_rules AND flow_ab > 0.1 AND flow_ba > 0.1 THEN 'flow_both_ways'
        WHEN price_rules AND abs(spread) > 0.01 AND net * sign(spread) < -0.1 THEN 'flow_toward_cheaper_zone'
        WHEN price_rules AND abs(spread) > 0.01
            AND round(CASE WHEN spread > 0 THEN capacity_ab - net ELSE capacity_ba + net END, 6) > 0.1
            THEN 'prices_apart_with_room'
    END AS breach,
    regime, is_decoupled, source, session
FROM measured;
