"""Takes a batch through the gate, before any lock is held."""

from collections import defaultdict
from datetime import date

import numpy as np

from spotlake.home import Home
from spotlake.loading.reading import Batch
from spotlake.market.clock import day_number
from spotlake.market.zones import zones
from spotlake.model.ledger import Finding
from spotlake.model.rows import Flags
from spotlake.model.series_days import SeriesDays, with_day
from spotlake.quality import gate, padding

Warnings = dict[str, list[tuple[int, Finding]]]
"""For each table, its warnings with the number of their series-day."""


def _reading_order(finding: Finding) -> tuple[date, int, str]:
    """By day; then a cell that could not be read, before its consequences; then zones as listed, indices last."""
    listed = [code for code, zone in zones().items() if not zone.is_index] if finding.zone else []
    rank = -1 if finding.zone is None else listed.index(finding.zone) if finding.zone in listed else len(listed)
    return finding.delivery_day or date.min, rank, finding.zone or ""


def pass_gate(home: Home, batch: Batch) -> Warnings:
    """Take each file's faulty days out of the batch, in all its tables, and note why on the publication."""
    warnings: Warnings = defaultdict(list)
    for name, table in batch.tables.items():
        if (unheld := padding.is_not_held(table)).any():
            for number, finding in padding.not_held_findings(table, unheld):
                batch.publications[number].findings.append(finding)
            batch.tables[name] = table.select(~unheld)
    for name, table in batch.tables.items():
        publication = table.numbers("publication")
        for number, finding in gate.check(table, home.expectations) if len(table) else ():
            if finding.severity == "error":
                batch.publications[publication[number]].findings.append(finding)
            else:
                warnings[name].append((number, finding))
    rejected: dict[int, set[str | None]] = defaultdict(set)
    for number, each in enumerate(batch.publications):
        each.findings.sort(key=_reading_order)
        for finding in each.findings:
            if finding.severity == "error" and finding.delivery_day:
                zone = finding.zone if each.zones_stand_alone else None
                rejected[with_day(number, day_number(finding.delivery_day))].add(zone)
    for name, table in batch.tables.items():
        keep = ~_is_rejected(table, rejected)
        renumbered = np.cumsum(keep) - 1
        warnings[name] = [(int(renumbered[number]), finding) for number, finding in warnings[name] if keep[number]]
        batch.tables[name] = table.select(keep)
    return warnings


def _is_rejected(table: SeriesDays, rejected: dict[int, set[str | None]]) -> Flags:
    """`rejected` has the faulty zones of each file's day, where None stands for all."""
    days = table.publication_days()
    found = np.isin(days, list(rejected))
    pairs = zip(days[found].tolist(), table.days["place"].filter(found).to_pylist(), strict=True)
    found[found] = [not rejected[day].isdisjoint((None, place)) for day, place in pairs]
    return found
