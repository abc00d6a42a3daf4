"""One delivery day of market coupling: its scenario, timeline, prices, borders and shadow auctions."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from spotlake.home import Home
from spotlake.market.periods import periods_text
from spotlake.store import catalog

Rows = list[dict[str, Any]]

_DAY = """
    SELECT scenario, results_due, decoupled_zones, decoupled_borders, is_second_auction_likely, basis, regime
    FROM (SELECT $1::DATE AS delivery_day)
    LEFT JOIN coupling_days USING (delivery_day)
    LEFT JOIN coupling_regimes ON border = 'CZ-SK' AND delivery_day BETWEEN first_day AND last_day"""
_TIMELINE = "SELECT market_time, step FROM coupling_procedure WHERE scenario = $1 ORDER BY market_time"
_NOTICES = "SELECT sent_at, title, zone, direction, hours FROM coupling_notices WHERE delivery_day = $1 ORDER BY ALL"
_PRICES = """
    SELECT zone, round(base_eur_mwh, 2) AS base_eur_mwh, round(peak_eur_mwh, 2) AS peak_eur_mwh,
        min_eur_mwh, max_eur_mwh, source
    FROM daily_indices
    WHERE delivery_day = $1 AND zone IN (SELECT zone FROM zones WHERE kind = 'physical') ORDER BY length(zone), zone"""
_BORDERS = """
    SELECT
        zone_a, zone_b, count(*) AS periods,
        CASE WHEN count(is_congested) > 0 THEN count(*) FILTER (is_congested) END AS congested_periods,
        round(sum(net_flow_mw * resolution_minutes / 60), 1) AS net_flow_mwh,
        round(max(abs(spread_eur_mwh)), 2) AS widest_spread_eur_mwh,
        round(sum(congestion_revenue_eur), 2) AS congestion_revenue_eur,
        count(*) - count(congestion_revenue_eur) AS revenue_unknown_periods,
        count(breach) AS breaches, bool_or(is_decoupled) AS is_decoupled
    FROM coupling WHERE delivery_day = $1 GROUP BY zone_a, zone_b ORDER BY length(zone_a), zone_a, zone_b"""
_SHADOW_AUCTIONS = """
    SELECT
        from_zone, to_zone, count(*) AS periods, round(sum(allocated_mw * resolution_minutes / 60), 1) AS allocated_mwh,
        max(price_eur_mwh) AS max_price_eur_mwh, round(sum(revenue_eur), 2) AS revenue_eur,
        bool_or(is_decoupled) AS is_decoupled
    FROM internal.shadow_periods WHERE delivery_day = $1 GROUP BY zone_a, zone_b, from_zone, to_zone
    ORDER BY zone_a, zone_b, from_zone"""
_WITHOUT_FLOWS = """
    SELECT
        zone_a, zone_b, count(DISTINCT delivery_start) AS periods, NULL AS congested_periods, NULL AS net_flow_mwh,
        NULL AS widest_spread_eur_mwh, round(sum(revenue_eur), 2) AS congestion_revenue_eur,
        hours_in_day($1) * 60 // min(resolution_minutes) - periods AS revenue_unknown_periods,
        0 AS breaches, bool_or(is_decoupled) AS is_decoupled
    FROM internal.shadow_periods ANTI JOIN internal.border_days USING (zone_a, zone_b, delivery_day)
    WHERE delivery_day = $1 GROUP BY zone_a, zone_b ORDER BY zone_a, zone_b"""
_BOUNDS_REACHED = """
    SELECT zone, kind, direction, bound_eur_mwh, list(period ORDER BY period) AS periods
    FROM limit_crossings WHERE delivery_day = $1 AND zone IN (SELECT zone FROM zones WHERE kind = 'physical')
    GROUP BY ALL ORDER BY ALL"""
_TSO_SHARES = """
    SELECT tso, origin, round(sum(revenue_eur), 2) AS revenue_eur
    FROM tso_revenue WHERE delivery_day = $1 GROUP BY ALL ORDER BY ALL"""


@dataclass(frozen=True)
class Story:
    day: dict[str, Any]
    timeline: Rows
    """Only under 4M, which the procedure describes."""
    notices: Rows
    prices: Rows
    bounds_reached: Rows
    borders: Rows
    """Those with flows, and then those that have only a shadow auction."""
    shadow_auctions: Rows
    tso_shares: Rows


def story(home: Home, day: date) -> Story:
    with catalog.connect(home) as connection:

        def rows(sql: str) -> Rows:
            return catalog.fetch(connection, sql, [day])

        summary = rows(_DAY)[0]
        timeline = catalog.fetch(connection, _TIMELINE, [summary["scenario"]]) if summary["regime"] == "4m" else []
        return Story(
            summary,
            timeline,
            rows(_NOTICES),
            rows(_PRICES),
            [each | {"periods": periods_text(each["periods"]).partition(" ")[2]} for each in rows(_BOUNDS_REACHED)],
            rows(_BORDERS) + rows(_WITHOUT_FLOWS),
            rows(_SHADOW_AUCTIONS),
            rows(_TSO_SHARES),
        )
