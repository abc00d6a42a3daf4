"""One delivery day of market coupling: its scenario, timeline, prices and borders."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from spotlake.home import Home
from spotlake.store import catalog

Rows = list[dict[str, Any]]

_DAY = """
    SELECT scenario, results_due, decoupled_zones, regime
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


@dataclass(frozen=True)
class Story:
    day: dict[str, Any]
    timeline: Rows
    """Only under 4M, which the procedure describes."""
    notices: Rows
    prices: Rows
    borders: Rows


def story(home: Home, day: date) -> Story:
    with catalog.connect(home) as connection:
        summary = catalog.fetch(connection, _DAY, [day])[0]
        timeline = catalog.fetch(connection, _TIMELINE, [summary["scenario"]]) if summary["regime"] == "4m" else []
        return Story(
            summary, timeline, *(catalog.fetch(connection, sql, [day]) for sql in (_NOTICES, _PRICES, _BORDERS))
        )
