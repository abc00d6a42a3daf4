"""The table `publications` as a load consults it: what came before, from where, and what has been withdrawn."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property

import pyarrow as pa
import pyarrow.compute as pc

from spotlake.model.ledger import PUBLICATIONS, WITHDRAWN
from spotlake.store.transaction import Transaction


@dataclass(frozen=True)
class Line:
    publication_id: str
    sequence: int
    received_at: datetime
    file_name: str
    origin: str
    channel: str
    loaded_by: str | None
    sha256: str
    archive_sha256: str
    answers: str
    format: str | None
    source: str | None
    outcome: str = ""
    message: str | None = None
    rows_loaded: int = 0
    tables_changed: str | None = None

    @property
    def content(self) -> tuple[str, str]:
        """The same bytes with other answers are another file."""
        return self.sha256, self.answers

    @property
    def mark(self) -> str:
        return mark_of(self.received_at, self.sha256, self.file_name)


def mark_of(received_at: datetime, sha256: str, name: str) -> str:
    """Names a publication in a receipt. Unlike its id, this does not depend on what a reader makes of it."""
    return f"{received_at.astimezone(UTC).isoformat(timespec='microseconds')} {sha256} {name}"


def publication_id(*identity: object) -> str:
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:16]


class Ledger:
    """As it was when the transaction began."""

    def __init__(self, transaction: Transaction) -> None:
        self._transaction = transaction
        self._lines: dict[str, Line] = {}

    def __len__(self) -> int:
        return sum(file.rows for file in self._transaction.manifest.of(PUBLICATIONS.name))

    @cached_property
    def _rows(self) -> pa.Table:
        return self._transaction.read_columns(PUBLICATIONS, PUBLICATIONS.arrow_schema.names)

    def where(self, column: str, values: Iterable[str | None]) -> list[Line]:
        """In the order of loading."""
        wanted = pa.array(list(values), pa.string())
        if column == "sha256":  # asked by every load, and nearly always in vain
            hashes = self._transaction.read_columns(PUBLICATIONS, [column])[column]
            if not pc.any(pc.is_in(hashes.cast(pa.string()), wanted)).as_py():
                return []
        found = self._rows.filter(pc.is_in(self._rows[column].cast(pa.string()), wanted))
        return sorted((Line(**row) for row in found.to_pylist()), key=lambda line: line.sequence)

    def line(self, publication_id: str) -> Line:
        if publication_id not in self._lines:
            self._lines[publication_id] = Line(**self._rows.slice(self._positions[publication_id], 1).to_pylist()[0])
        return self._lines[publication_id]

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {each: at for at, each in enumerate(self._rows["publication_id"].cast(pa.string()).to_pylist())}

    def file_names(self) -> list[str]:
        return list(self._rows["file_name"].cast(pa.string()).unique().to_pylist())

    def standing(self, lines: Iterable[Line]) -> list[Line]:
        """Without withdrawals, and without the files that they took back."""
        return [line for line in lines if line.sequence > self._withdrawals.get(line.content, 0)]

    @cached_property
    def _withdrawals(self) -> dict[tuple[str, str], int]:
        return {line.content: line.sequence for line in self.where("outcome", [WITHDRAWN])}
