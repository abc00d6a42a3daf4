"""Applies one checked batch to the tables and writes its ledger rows. Runs under the write lock."""

import dataclasses
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa

from spotlake.home import Home
from spotlake.loading import audits, confirmations, joined_days, levels, positions, rivals
from spotlake.loading.entries import open_entries
from spotlake.loading.gating import Warnings
from spotlake.loading.ledger import Ledger, Line
from spotlake.loading.outcomes import FileOutcome
from spotlake.loading.reading import Batch
from spotlake.market.clock import numbered_day
from spotlake.model.ledger import CHECKS, PUBLICATIONS, Finding
from spotlake.model.results import MPEG_SESSIONS, PRICES
from spotlake.model.series_days import SeriesDays
from spotlake.quality import gate
from spotlake.store import revisions
from spotlake.store.archive import Delivery
from spotlake.store.manifest import Manifest
from spotlake.store.parquet import from_records
from spotlake.store.revisions import Effect
from spotlake.store.transaction import Transaction


class BatchCommit:
    def __init__(
        self, home: Home, manifest: Manifest, batch: Batch, now: str, earlier: Callable[[], Iterable[Delivery]]
    ) -> None:
        """`earlier` gives the deliveries that the manifest holds, in case one must be read again."""
        self._home, self._batch, self._earlier = home, batch, earlier
        self._transaction = Transaction(home, manifest)
        self._ledger = Ledger(self._transaction)
        self._changed: dict[str, SeriesDays] = {}
        self.entries = open_entries(self._ledger, batch.publications, now)
        self._lines = {entry.line.publication_id: entry.line for entry in reversed(self.entries)}

    def _line(self, publication_id: str) -> Line:
        return self._lines.get(publication_id) or self._ledger.line(publication_id)

    def _precedence(self, number: int, publication_id: str) -> int:
        entry, holder = self.entries[number], self._line(publication_id)
        return 1 if entry.came_with(holder) else int(np.sign(entry.first_seen - holder.sequence))

    def stage(self, warnings: Warnings) -> Manifest | None:
        """The manifest that holds the batch, or None if there is nothing to record."""
        joined_days.add(self._transaction, self._ledger, self._earlier, self._batch, warnings)
        for name, table in self._batch.tables.items():
            self._apply(table, warnings[name], self._precedence)
        if MPEG_SESSIONS.name in self._changed:
            ids = [entry.line.publication_id for entry in self.entries]
            if registered := positions.register(self._transaction, self._changed[MPEG_SESSIONS.name], ids):
                self._apply(registered, gate.check(registered, self._home.expectations), lambda *_: 1)
        confirmations.confirm(self._transaction, self._batch, self._changed, [each.is_repeat for each in self.entries])
        recorded = [entry for entry in self.entries if entry.is_recorded()]
        if not recorded:
            return None
        lines = [entry.closed_line(sequence) for sequence, entry in enumerate(recorded, len(self._ledger) + 1)]
        suspect = levels.suspect_currencies(self._transaction, self._changed.get(PRICES.name))
        for number, finding in (*suspect, *audits.audit(self._transaction, self._changed)):
            self.entries[number].publication.findings.append(finding)
        self._transaction.add(PUBLICATIONS, from_records(PUBLICATIONS, [vars(line) for line in lines]))
        self._transaction.add(CHECKS, from_records(CHECKS, [row for entry in recorded for row in entry.check_rows()]))
        return dataclasses.replace(
            self._transaction.stage(), last_received_at=max(entry.received_at for entry in recorded)
        )

    def _apply(self, table: SeriesDays, warnings: list[tuple[int, Finding]], precedence: revisions.Precedence) -> None:
        if not len(table):
            return
        owner = table.numbers("publication")
        ids = pa.array([entry.line.publication_id for entry in self.entries])
        table = table.with_column("publication_id", ids.take(owner))
        effects = revisions.apply(self._transaction, table, precedence)
        changed = effects.kinds > Effect.NONE
        weights = (None, changed, changed * table.numbers("row_count"), effects.kinds == Effect.REVISED)
        counts = (np.bincount(owner, each, len(self.entries)).astype(int).tolist() for each in weights)
        for entry, passed, changes, rows, revised in zip(self.entries, *counts, strict=True):
            entry.passed += passed
            entry.rows_loaded += rows
            entry.revised += revised
            entry.tables += [table.result.name] * (changes > 0)
        for number, finding in warnings:
            if changed[number]:
                self.entries[owner[number]].publication.findings.append(finding)
        rivals.explain(table, effects, self.entries, self._line)
        if changed.any():
            self._changed[table.result.name] = table.select(changed)

    def receipt(self) -> list[Delivery]:
        """The deliveries that a rebuild must replay, each once."""
        recorded = {id(entry.publication.delivery): entry for entry in self.entries if entry.is_recorded()}
        days: dict[int, list[int]] = {key: [] for key in recorded}
        for publication in self._batch.publications:
            days.get(id(publication.delivery), []).extend(publication.days)
        return [
            dataclasses.replace(
                entry.publication.delivery,
                received_at=entry.received_at,
                days=tuple(str(numbered_day(end(days[key]))) for end in (min, max) if days[key]),
            )
            for key, entry in recorded.items()
        ]

    def outcomes(self) -> list[FileOutcome]:
        return [entry.file_outcome() for entry in self.entries]
