"""Warnings that take more than one file to see: sources that disagree, and broken coupling rules."""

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

_AUDITED = ("prices", "flows", "capacities")
_DISAGREEMENTS = """
    SELECT delivery_day, zone, session, source, other_source, list(period) AS periods, max(abs(difference)) AS largest,
        currency
    FROM reconciliation WHERE NOT agrees AND delivery_day BETWEEN $1 AND $2 GROUP BY ALL ORDER BY 1, 2, 3, 4, 5"""
_BREACHES = """
    SELECT delivery_day, zone_a, zone_b, source, session, breach, list(period) AS periods
    FROM coupling WHERE breach IS NOT NULL AND delivery_day BETWEEN $1 AND $2 GROUP BY ALL ORDER BY 1, 2, 3, 6"""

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
    if not wanted:
        return
    manifest, first, last = transaction.stage(), int(days[0]), int(days[-1])
    nearby = {name: [file for file in files if file.overlaps(first, last)] for name, files in manifest.files.items()}
    span = [numbered_day(first), numbered_day(last)]
    with catalog.in_memory(transaction.home, dataclasses.replace(manifest, files=nearby), wanted) as connection:
        if "reconciliation" in wanted:
            yield from _disagreements(catalog.fetch(connection, _DISAGREEMENTS, span), _culprits([changed["prices"]]))
        if "coupling" in wanted:
            yield from _breaches(catalog.fetch(connection, _BREACHES, span), _culprits(tables))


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
