"""The numbers behind the report's charts and tables, kept small however long the history is."""

from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import groupby
from typing import Any

from spotlake.analysis.day_curves import Curve, clock_label, day_curves
from spotlake.analysis.price_choice import PriceChoice, ending_earlier, is_market, zone_order
from spotlake.market.clock import each_day
from spotlake.market.periods import periods_of_day
from spotlake.store.catalog import Connection, fetch

HEAT_MAP_DAYS = 366
LISTED = 200
REPEATED_HOUR = "02 again"
HOURS = ["00", "01", "02", REPEATED_HOUR, *(f"{hour:02}" for hour in range(3, 24))]

_SPAN = "delivery_day BETWEEN $1 AND $2"
_SHOWN = "zone NOT IN (SELECT zone FROM zones WHERE kind IN ('virtual', 'pole') OR zone = 'NAT')"
_MEANS = {
    "day": f"""
        SELECT zone, delivery_day, round(base_eur_mwh, 2), missing_hours
        FROM daily_indices WHERE {_SPAN} AND {_SHOWN}""",
    "month": f"""
        SELECT zone, first_day, round(base_eur_mwh, 2), missing_hours
        FROM period_indices WHERE span = 'month' AND last_day >= $1 AND first_day <= $2 AND {_SHOWN}""",
}
_HOURS = f"""
    SELECT zone, delivery_day, market_hour(delivery_day, period, 60) AS clock_hour,
        hours_in_day(delivery_day) = 25 AND period = 4 AS is_repeat, round(price_eur_mwh, 2)
    FROM day_ahead_hourly
    JOIN (SELECT zone, max(delivery_day) AS latest FROM day_ahead_prices WHERE {_SPAN} AND {_SHOWN} GROUP BY zone)
        USING (zone)
    WHERE {_SPAN} AND delivery_day > latest - {HEAT_MAP_DAYS}"""
_BORDERS = """
    SELECT *, coalesce(congestion_revenue_eur, share_at_one_price) IS NOT NULL AS has_figures
    FROM border_totals WHERE span = $3 AND last_day >= $1 AND first_day <= $2
    ORDER BY first_day DESC, congestion_revenue_eur DESC NULLS LAST, zone_a, zone_b"""
_REJECTIONS = f"""
    SELECT delivery_day, checks.file_name, first(checks.message ORDER BY zone != 'NORD', zone) AS message,
        count(*) AS series, count(*) OVER () AS total
    FROM checks JOIN publications USING (publication_id)
    WHERE severity = 'error' AND ({_SPAN} OR delivery_day IS NULL)
    GROUP BY publication_id, sequence, delivery_day, checks.file_name
    ORDER BY sequence DESC, delivery_day LIMIT {LISTED}"""
_WARNINGS = f"""
    SELECT check_name, count(*) AS total,
        list({{'file_name': file_name, 'message': message}} ORDER BY delivery_day DESC)[:20] AS latest
    FROM checks WHERE severity = 'warning' AND ({_SPAN} OR delivery_day IS NULL) GROUP BY ALL ORDER BY total DESC"""
_REVISIONS = f"""
    SELECT delivery_day, source, session, zone, currency, file_name, revised_at, count(*) AS periods,
        first({{'period': period, 'old': old_price, 'new': new_price}} ORDER BY abs(new_price - old_price) DESC)
            AS largest,
        count(*) OVER () AS total
    FROM revisions WHERE {_SPAN}
    GROUP BY delivery_day, source, session, zone, currency, file_name, revised_at
    ORDER BY revised_at DESC, delivery_day, zone LIMIT {LISTED}"""


def latest_day(connection: Connection, first: date, last: date) -> dict[str, Any]:
    """The curves of the last of these days that has prices, and the zones that end before it."""
    latest_days = {
        zone: day for zone, day in PriceChoice().latest_days(connection, first, last).items() if is_market(zone)
    }
    if not latest_days:
        return {"curves": [], "others": []}
    day = max(latest_days.values())
    curves = [curve for curve in day_curves(connection, PriceChoice(), day) if is_market(curve.zone)]
    return {"curves": curves, "others": ending_earlier(latest_days, day)}


def day_lines(curves: Sequence[Curve]) -> dict[str, Any]:
    """All on the day's finest periods, which are counted, since the clock repeats or skips an hour on two days."""
    minutes = min(curve.minutes for curve in curves)
    periods = periods_of_day(curves[0].day, minutes)
    return {
        "labels": list(map(clock_label, periods)),
        "zones": [[curve.zone, [curve.price_in(period) for period in periods]] for curve in curves],
    }


def price_lines(connection: Connection, first: date, last: date) -> dict[str, Any]:
    """Daily means, or over many years monthly ones, with the hours that each lacks. A gap is a break in the line."""
    step = "day" if last - first < timedelta(days=1200) else "month"
    days = [
        day
        for day in each_day(first.replace(day=1) if step == "month" else first, last)
        if step == "day" or day.day == 1
    ]
    means: dict[str, dict[date, tuple[float, float]]] = {}
    for zone, day, mean, missing_hours in connection.execute(_MEANS[step], [first, last]).fetchall():
        means.setdefault(zone, {})[day] = mean, missing_hours
    zones = [
        [zone, *zip(*(means[zone].get(day, (None, 0)) for day in days), strict=True)]
        for zone in sorted(means, key=zone_order)
    ]
    return {"step": step, "days": list(map(str, days)), "zones": zones}


def heat_maps(connection: Connection, first: date, last: date) -> dict[str, Any]:
    """By clock hour. October's second 02:00 has a line of its own, and March's 02:00 stays empty."""
    cells: dict[str, dict[tuple[str, date], float]] = {}
    for zone, day, hour, is_repeat, price in connection.execute(_HOURS, [first, last]).fetchall():
        cells.setdefault(zone, {})[REPEATED_HOUR if is_repeat else f"{hour:02}", day] = price
    maps = []
    for zone, own in sorted(cells.items(), key=lambda item: zone_order(item[0])):
        days = list(each_day(min(day for _, day in own), max(day for _, day in own)))
        hours = [hour for hour in HOURS if hour != REPEATED_HOUR or any((hour, day) in own for day in days)]
        prices = [[own.get((hour, day)) for day in days] for hour in hours]
        maps.append({"zone": zone, "days": list(map(str, days)), "hours": hours, "prices": prices})
    return {"maps": maps}


def borders(connection: Connection, first: date, last: date) -> dict[str, list[dict[str, Any]]]:
    """By the shortest span that holds all these days, else by year. The latest comes first."""
    names: dict[str, Callable[[date], str]] = {
        "month": lambda day: f"{day:%Y-%m}",
        "quarter": lambda day: f"{day.year} Q{(day.month + 2) // 3}",
        "year": lambda day: str(day.year),
    }
    span = next((span for span, name in names.items() if name(first) == name(last)), "year")
    rows = fetch(connection, _BORDERS, [first, last, span])
    return {name: list(own) for name, own in groupby(rows, lambda row: names[span](row["first_day"]))}


def listings(connection: Connection, first: date, last: date) -> dict[str, list[dict[str, Any]]]:
    queries = {"rejections": _REJECTIONS, "warnings": _WARNINGS, "revisions": _REVISIONS}
    return {name: fetch(connection, sql, [first, last]) for name, sql in queries.items()}
