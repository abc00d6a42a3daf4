"""Takes a batch through the gate, before any lock is held."""

from collections import defaultdict
from datetime import date

import numpy as np

from spotlake.home import Home
from spotlake.loading.reading import Batch
from spotlake.market.clock import day_number
from spotlake.market.zones import zones
from spotlake.model.ledger import Finding
from spotlake.model.series_days import with_day
from spotlake.quality import gate

Warnings = dict[str, list[tuple[int, Finding]]]
"""For each table, its warnings with the number of their series-day."""


def _reading_order(finding: Finding) -> tuple[date, int, str]:
    """By day; then a cell that could not be read, before its consequences; then zones as listed, indices last."""
    listed = [code for code, zone in zones().items() if not zone.is_index]
    rank = -1 if finding.zone is None else listed.index(finding.zone) if finding.zone in listed else len(listed)
    return finding.delivery_day or date.min, rank, finding.zone or ""


def pass_gate(home: Home, batch: Batch) -> Warnings:
    """Take each file's faulty days out of the batch, in all its tables, and note why on the publication."""
    warnings: Warnings = defaultdict(list)
    for name, table in batch.tables.items():
        publication = table.numbers("publication")
        for number, finding in gate.check(table, home.expectations):
            if finding.severity == "error":
                batch.publications[publication[number]].findings.append(finding)
            else:
                warnings[name].append((number, finding))
    for each in batch.publications:
        each.findings.sort(key=_reading_order)
    rejected = [
        with_day(number, day_number(finding.delivery_day))
        for number, publication in enumerate(batch.publications)
        for finding in publication.findings
        if finding.severity == "error" and finding.delivery_day
    ]
    for name, table in batch.tables.items():
        keep = ~np.isin(table.publication_days(), rejected)
        renumbered = np.cumsum(keep) - 1
        warnings[name] = [(int(renumbered[number]), finding) for number, finding in warnings[name] if keep[number]]
        batch.tables[name] = table.select(keep)
    return warnings
