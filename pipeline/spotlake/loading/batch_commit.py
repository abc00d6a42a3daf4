"""Applies one checked batch to the tables and writes its ledger rows. Runs under the write lock."""

import dataclasses
import hashlib
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.home import Home
from spotlake.loading import audits, confirmations, positions
from spotlake.loading.gating import Warnings
from spotlake.loading.outcomes import FileOutcome
from spotlake.loading.reading import Batch, Publication
from spotlake.loading.rejections import CONFIRMED
from spotlake.model.ledger import CHECKS, PUBLICATIONS, Finding
from spotlake.model.results import MPEG_SESSIONS
from spotlake.model.series_days import SeriesDays
from spotlake.quality import gate
from spotlake.store import revisions
from spotlake.store.archive import Delivery
from spotlake.store.manifest import Manifest
from spotlake.store.parquet import from_records
from spotlake.store.revisions import Effect
from spotlake.store.transaction import Transaction


@dataclass
class Entry:
    """A publication's line in the ledger, while it is being worked out."""

    publication: Publication
    received_at: str
    publication_id: str
    first_seen: int
    is_repeat: bool
    rows_loaded: int = 0
    revised: int = 0
    passed: int = 0
    tables: list[str] = field(default_factory=list)

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.publication.findings if finding.severity == "error"]

    def outcome(self) -> tuple[str, str | None]:
        if self.publication.refusal:
            return self.publication.refusal
        if self.errors:
            return "partly_rejected" if self.passed else "rejected", self.errors[0].message
        if not self.passed:
            return "no_data", "it has no values."
        return "revised" if self.revised else "loaded" if self.tables else "unchanged", None

    def is_recorded(self) -> bool:
        """A known file that changes nothing leaves no trace, and neither does a download's "nothing yet"."""
        is_empty_reply = self.publication.delivery.channel == "download" and self.outcome()[0] == "no_data"
        confirms = any(each.check_name == CONFIRMED for each in self.publication.findings)
        return bool(self.tables) or confirms or not (self.is_repeat or is_empty_reply)


class BatchCommit:
    def __init__(self, home: Home, manifest: Manifest, batch: Batch, now: str) -> None:
        self._home, self._batch = home, batch
        self._transaction = Transaction(home, manifest)
        self._ledger = self._transaction.read_columns(PUBLICATIONS, ["publication_id", "sequence", "sha256", "answers"])
        self._sequences: dict[str, int] = {}
        self._changed: dict[str, SeriesDays] = {}
        self.entries = self._open_entries(now)

    def _open_entries(self, now: str) -> list[Entry]:
        hashes = pa.array([each.sha256 for each in self._batch.publications])
        earlier = self._ledger.filter(pc.is_in(self._ledger["sha256"].cast(pa.string()), hashes)).sort_by(
            [("sequence", "descending")]
        )
        first_seen = {(row["sha256"], row["answers"]): row["sequence"] for row in earlier.to_pylist()}
        entries = []
        for sequence, each in enumerate(self._batch.publications, len(self._ledger) + 1):
            key, received_at = (each.sha256, each.answers), each.delivery.received_at or now
            is_repeat = key in first_seen
            identity = (*key, received_at, each.name, each.position) if is_repeat else key
            publication_id = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
            first_seen.setdefault(key, sequence)
            self._sequences.setdefault(publication_id, sequence)
            precedence = sequence if each.delivery.channel == "download" else first_seen[key]
            entries.append(Entry(each, received_at, publication_id, precedence, is_repeat))
        return entries

    def _sequence_of(self, publication_id: str) -> int:
        if publication_id not in self._sequences:
            self._sequences |= zip(
                self._ledger["publication_id"].to_pylist(), self._ledger["sequence"].to_pylist(), strict=True
            )
        return self._sequences[publication_id]

    def stage(self, warnings: Warnings) -> Manifest | None:
        """The manifest that holds the batch, or None if there is nothing to record."""
        for name, table in self._batch.tables.items():
            self._apply(table, warnings[name])
        if MPEG_SESSIONS.name in self._changed:
            ids = [entry.publication_id for entry in self.entries]
            if registered := positions.register(self._transaction, self._changed[MPEG_SESSIONS.name], ids):
                self._apply(registered, gate.check(registered, self._home.expectations), is_derived=True)
        confirmations.confirm(self._transaction, self._batch, self._changed, [each.is_repeat for each in self.entries])
        recorded = [entry for entry in self.entries if entry.is_recorded()]
        if not recorded:
            return None
        for number, finding in audits.audit(self._transaction, self._changed):
            self.entries[number].publication.findings.append(finding)
        lines = [_publication_row(entry, sequence) for sequence, entry in enumerate(recorded, len(self._ledger) + 1)]
        checks = [_check_row(entry, finding) for entry in recorded for finding in _findings(entry)]
        self._transaction.add(PUBLICATIONS, from_records(PUBLICATIONS, lines))
        self._transaction.add(CHECKS, from_records(CHECKS, checks))
        return dataclasses.replace(
            self._transaction.stage(), last_received_at=max(entry.received_at for entry in recorded)
        )

    def _apply(self, table: SeriesDays, warnings: list[tuple[int, Finding]], *, is_derived: bool = False) -> None:
        if not len(table):
            return
        owner = table.numbers("publication")
        first_seen = np.array([1 << 62 if is_derived else entry.first_seen for entry in self.entries])
        table = table.with_column("first_seen", first_seen[owner])
        table = table.with_column(
            "publication_id", pa.array([entry.publication_id for entry in self.entries]).take(owner)
        )
        effects = revisions.apply(self._transaction, table, self._sequence_of)
        changed = effects != Effect.NONE
        weights = (None, changed, changed * table.numbers("row_count"), effects == Effect.REVISED)
        counts = (np.bincount(owner, each, len(self.entries)).astype(int).tolist() for each in weights)
        for entry, passed, changes, rows, revised in zip(self.entries, *counts, strict=True):
            entry.passed += passed
            entry.rows_loaded += rows
            entry.revised += revised
            entry.tables += [table.result.name] * (changes > 0)
        for number, finding in warnings:
            if changed[number]:
                self.entries[owner[number]].publication.findings.append(finding)
        if changed.any():
            self._changed[table.result.name] = table.select(changed)

    def receipt(self) -> list[Delivery]:
        """The deliveries that a rebuild must replay, each once."""
        recorded = {id(entry.publication.delivery): entry for entry in self.entries if entry.is_recorded()}
        return [
            dataclasses.replace(entry.publication.delivery, received_at=entry.received_at)
            for entry in recorded.values()
        ]

    def outcomes(self) -> list[FileOutcome]:
        return [
            FileOutcome(
                entry.publication.name,
                entry.publication.delivery.origin,
                *entry.outcome(),
                entry.rows_loaded,
                entry.revised,
                tuple(entry.tables),
                tuple(_findings(entry)),
            )
            for entry in self.entries
        ]


def _findings(entry: Entry) -> list[Finding]:
    """With a refusal of the whole file as an error. A reply to a request for one day is held against that day."""
    publication = entry.publication
    if not publication.refusal or publication.refusal[0] not in ("rejected", "failed"):
        return publication.findings
    asked = publication.delivery.asked_for
    day = date.fromisoformat(asked[0]) if asked and asked[0] == asked[1] else None
    session = publication.delivery.hints.get("session") if day else None
    return [
        Finding("error", "unreadable_file", publication.refusal[1], day, source=publication.source, session=session)
    ]


def _publication_row(entry: Entry, sequence: int) -> dict[str, Any]:
    publication, delivery = entry.publication, entry.publication.delivery
    outcome, message = entry.outcome()
    return {
        "publication_id": entry.publication_id,
        "sequence": sequence,
        "received_at": datetime.fromisoformat(entry.received_at),
        "file_name": publication.name,
        "origin": delivery.origin,
        "channel": delivery.channel,
        "loaded_by": delivery.loaded_by,
        "sha256": publication.sha256,
        "archive_sha256": delivery.sha256,
        "answers": publication.answers,
        "format": publication.format,
        "source": publication.source,
        "outcome": outcome,
        "message": message,
        "rows_loaded": entry.rows_loaded,
        "tables_changed": ",".join(entry.tables) or None,
    }


def _check_row(entry: Entry, finding: Finding) -> dict[str, Any]:
    return {"publication_id": entry.publication_id, "file_name": entry.publication.name, **vars(finding)}
