"""The numbers behind the report's charts and tables, kept small however long the history is."""

from datetime import date, timedelta
from typing import Any

from spotlake.market.clock import each_day
from spotlake.store.catalog import Connection, fetch

HEAT_MAP_DAYS = 366
LISTED = 200
REPEATED_HOUR = "02 again"
HOURS = ["00", "01", "02", REPEATED_HOUR, *(f"{hour:02}" for hour in range(3, 24))]

_SPAN = "delivery_day BETWEEN $1 AND $2"
_SHOWN = "zone NOT IN (SELECT zone FROM zones WHERE kind IN ('virtual', 'pole') OR zone = 'NAT')"
_MEANS = f"""
    SELECT zone, date_trunc($3, delivery_day)::DATE AS day,
        round(sum(price_eur_mwh * resolution_minutes) / sum(resolution_minutes), 2) AS mean
    FROM day_ahead_prices WHERE {_SPAN} AND {_SHOWN} GROUP BY zone, day ORDER BY zone != 'PUN', zone, day"""
_HOURS = f"""
    SELECT zone, delivery_day, market_hour(delivery_day, period, 60) AS clock_hour,
        hours_in_day(delivery_day) = 25 AND period = 4 AS is_repeat, round(price_eur_mwh, 2)
    FROM day_ahead_hourly
    JOIN (SELECT zone, max(delivery_day) AS latest FROM day_ahead_prices WHERE {_SPAN} AND {_SHOWN} GROUP BY zone)
        USING (zone)
    WHERE {_SPAN} AND delivery_day > latest - {HEAT_MAP_DAYS} ORDER BY zone != 'PUN', zone, delivery_day"""
_BORDERS = f"""
    SELECT zone_a || '-' || zone_b AS border, sum(resolution_minutes) / 60 AS hours,
        100 * sum(resolution_minutes * (NOT is_congested)::INTEGER)
            / sum(resolution_minutes) FILTER (is_congested IS NOT NULL) AS convergence,
        sum(congestion_revenue_eur) AS revenue,
        coalesce(sum(resolution_minutes) FILTER (congestion_revenue_eur IS NULL), 0) / 60 AS unknown_hours,
        count(breach) AS breaches
    FROM coupling WHERE {_SPAN} GROUP BY ALL ORDER BY revenue DESC NULLS LAST, border"""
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


def price_lines(connection: Connection, first: date, last: date) -> dict[str, Any]:
    """Daily means, or over many years monthly ones. What is missing is a break in the line."""
    step = "day" if last - first < timedelta(days=1200) else "month"
    days = [
        day
        for day in each_day(first.replace(day=1) if step == "month" else first, last)
        if step == "day" or day.day == 1
    ]
    means: dict[str, dict[date, float]] = {}
    for zone, day, mean in connection.execute(_MEANS, [first, last, step]).fetchall():
        means.setdefault(zone, {})[day] = mean
    return {
        "step": step,
        "days": list(map(str, days)),
        "zones": [[zone, [own.get(day) for day in days]] for zone, own in means.items()],
    }


def heat_maps(connection: Connection, first: date, last: date) -> dict[str, Any]:
    """By clock hour. October's second 02:00 has a line of its own, and March's 02:00 stays empty."""
    cells: dict[str, dict[tuple[str, date], float]] = {}
    for zone, day, hour, is_repeat, price in connection.execute(_HOURS, [first, last]).fetchall():
        cells.setdefault(zone, {})[REPEATED_HOUR if is_repeat else f"{hour:02}", day] = price
    maps = []
    for zone, own in cells.items():
        days = list(each_day(min(day for _, day in own), max(day for _, day in own)))
        hours = [hour for hour in HOURS if hour != REPEATED_HOUR or any((hour, day) in own for day in days)]
        prices = [[own.get((hour, day)) for day in days] for hour in hours]
        maps.append({"zone": zone, "days": list(map(str, days)), "hours": hours, "prices": prices})
    return {"maps": maps}


def listings(connection: Connection, first: date, last: date) -> dict[str, list[dict[str, Any]]]:
    queries = {"borders": _BORDERS, "rejections": _REJECTIONS, "warnings": _WARNINGS, "revisions": _REVISIONS}
    return {name: fetch(connection, sql, [first, last]) for name, sql in queries.items()}
