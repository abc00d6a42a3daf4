"""Warnings that take more than one file to see: sources that disagree, broken coupling rules, odd shadow auctions."""

import dataclasses
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.market.clock import numbered_day
from spotlake.market.periods import periods_text
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.model.ledger import SERIES_DAYS, Finding
from spotlake.model.series_days import SeriesDays, flags
from spotlake.store import catalog
from spotlake.store.transaction import Transaction

_AUDITED = ("prices", "flows", "capacities", "shadow_auctions")
_DISAGREEMENTS = """
    SELECT delivery_day, zone, session, source, other_source, list(period) AS periods, max(abs(difference)) AS largest,
        currency
    FROM reconciliation WHERE NOT agrees AND delivery_day BETWEEN $1 AND $2 GROUP BY ALL ORDER BY 1, 2, 3, 4, 5"""
_BREACHES = """
    SELECT delivery_day, zone_a, zone_b, source, session, breach, list(period) AS periods
    FROM coupling WHERE breach IS NOT NULL AND delivery_day BETWEEN $1 AND $2 GROUP BY ALL ORDER BY 1, 2, 3, 6"""
_SHADOW_DOUBTS = """
    SELECT delivery_day, from_zone, to_zone, source, bool_or(is_decoupled) AS is_decoupled,
        list(period) FILTER (round(allocated_mw - coalesce(offered_mw, $3), 6) > 0.1) AS periods,
        arg_max([allocated_mw, offered_mw], allocated_mw - coalesce(offered_mw, $3)) AS worst
    FROM internal.shadow_capacity WHERE delivery_day BETWEEN $1 AND $2 GROUP BY ALL ORDER BY 1, 2, 3"""
_WIDEST_BORDER_MW = 10_000
"""No border offers more. It stands in for a capacity that is not loaded."""

Culprits = dict[tuple[date, str, str | None], int]
"""The publication that last changed a zone's day: by source, and under None by any source."""


def audit(transaction: Transaction, changed: Mapping[str, SeriesDays]) -> Iterator[tuple[int, Finding]]:
    """Each finding with the number of the publication that brought it about."""
    tables = [changed[name] for name in _AUDITED if name in changed]
    if not tables:
        return
    days = np.unique(np.concatenate([table.numbers("delivery_day") for table in tables]))
    stored = transaction.read_days(SERIES_DAYS, days)
    kinds, sources = stored["table_name"].cast(pa.string()), stored["source"].cast(pa.string())
    wanted = []
    if "prices" in changed and len(sources.filter(pc.equal(kinds, "prices")).unique()) > 1:
        wanted.append("reconciliation")
    if flags(pc.equal(kinds, "flows")).any():
        wanted.append("coupling")
    if {"shadow_auctions", "capacities"} & changed.keys() and flags(pc.equal(kinds, "shadow_auctions")).any():
        wanted.append("internal.shadow_capacity")
    if not wanted:
        return
    manifest, first, last = transaction.stage(), int(days[0]), int(days[-1])
    nearby = {name: [file for file in files if file.overlaps(first, last)] for name, files in manifest.files.items()}
    span = [numbered_day(first), numbered_day(last)]
    with catalog.staged(transaction.home, dataclasses.replace(manifest, files=nearby), wanted) as connection:
        if "reconciliation" in wanted:
            yield from _disagreements(catalog.fetch(connection, _DISAGREEMENTS, span), _culprits([changed["prices"]]))
        if "coupling" in wanted:
            yield from _breaches(catalog.fetch(connection, _BREACHES, span), _culprits(tables))
        if "internal.shadow_capacity" in wanted:
            rows = catalog.fetch(connection, _SHADOW_DOUBTS, [*span, _WIDEST_BORDER_MW])
            yield from _shadow_doubts(rows, changed)


def _culprits(tables: list[SeriesDays]) -> Culprits:
    found: Culprits = {}
    for table in tables:
        columns = (
            table.days[name].to_pylist() for name in ("delivery_day", "place", "source", "session", "publication")
        )
        for day, place, source, session, publication in zip(*columns, strict=True):
            found[day, place, source] = publication
            if session in DAY_AHEAD_SESSIONS:
                found[day, place, None] = max(publication, found.get((day, place, None), 0))
    return found


def _disagreements(rows: list[dict[str, Any]], culprits: Culprits) -> Iterator[tuple[int, Finding]]:
    for row in rows:
        day, zone, sources = row["delivery_day"], row["zone"], (row["source"], row["other_source"])
        involved = [(culprits[day, zone, source], source) for source in sources if (day, zone, source) in culprits]
        if involved:
            publication, source = max(involved)
            message = (
                f"{zone} on {day}, {periods_text(row['periods'])}: {sources[0]} and {sources[1]} differ by up to "
                f"{row['largest']:.2f} {row['currency']}."
            )
            yield (
                publication,
                Finding(
                    "warning",
                    "sources_disagree",
                    message,
                    day,
                    "prices",
                    source,
                    row["session"],
                    zone,
                    min(row["periods"]),
                ),
            )


def _breaches(rows: list[dict[str, Any]], culprits: Culprits) -> Iterator[tuple[int, Finding]]:
    for row in rows:
        day, a, b = row["delivery_day"], row["zone_a"], row["zone_b"]
        involved = [
            culprits[key] for place in (a, b, f"{a}>{b}", f"{b}>{a}") if (key := (day, place, None)) in culprits
        ]
        if involved:
            message = f"{a}-{b} on {day}, {periods_text(row['periods'])}: {row['breach'].replace('_', ' ')}."
            yield (
                max(involved),
                Finding(
                    "warning",
                    "coupling_breach",
                    message,
                    day,
                    "flows",
                    row["source"],
                    row["session"],
                    f"{a}-{b}",
                    min(row["periods"]),
                ),
            )


def _shadow_doubts(rows: list[dict[str, Any]], changed: Mapping[str, SeriesDays]) -> Iterator[tuple[int, Finding]]:
    auctions, capacities = (
        _culprits([changed[name]] if name in changed else []) for name in ("shadow_auctions", "capacities")
    )
    for row in rows:
        day, direction, source = row["delivery_day"], f"{row['from_zone']}>{row['to_zone']}", row["source"]
        where = (day, "shadow_auctions", source, "SHADOW", direction)
        own = auctions.get((day, direction, source))
        if own is not None and not row["is_decoupled"]:
            message = (
                f"{direction} on {day} has a shadow auction, but is not known to have been decoupled. "
                "Load the notice, or state it in the setting decoupled."
            )
            yield own, Finding("warning", "shadow_not_decoupled", message, *where)
        culprit = capacities.get((day, direction, None)) if own is None else own
        if culprit is not None and row["periods"]:
            allocated, offered = row["worst"]
            bound = "is offered on any border" if offered is None else f"the {offered:,g} MW that were offered"
            message = (
                f"{direction} on {day}, {periods_text(row['periods'])}: the shadow auction allocated "
                f"{allocated:,g} MW, more than {bound}."
            )
            yield culprit, Finding("warning", "shadow_above_capacity", message, *where, min(row["periods"]))
