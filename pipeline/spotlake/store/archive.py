"""The raw archive: each file's bytes under their hash, and receipts that say what came when. All else follows."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from spotlake.errors import SpotlakeError
from spotlake.files import flush, read_json, replacing, write_json
from spotlake.home import Home

WITHDRAW = "withdraw"
"""The channel of an entry that takes files back. It has no file of its own."""
_RESTORE = "Restore it from a backup."


@dataclass(frozen=True)
class Delivery:
    """One archived file, or a slice of a large zip's members, with all that is needed to read it again."""

    sha256: str
    name: str
    origin: str
    channel: str
    hints: dict[str, str] = field(default_factory=dict)
    part: tuple[int, int] | None = None
    asked_for: tuple[str, str] | None = None
    """The first and last day of the request. Other days in the reply are left out."""
    provisional_days: tuple[str, ...] = ()
    loaded_by: str | None = None
    received_at: str | None = None
    """Set when it is committed."""
    days: tuple[str, ...] | None = None
    """The first and last day that it gave, if any. Receipts of 1.0.0 do not say."""
    folder: str | None = None
    """The folder that it was loaded with."""
    since: str | None = None
    """When the last file before its load was received."""
    withdraws: tuple[str, ...] = ()
    path: str | None = None
    """Where it is, in a dry run, which archives nothing."""


def hash_of(stream: IO[bytes]) -> str:
    return hashlib.file_digest(stream, "sha256").hexdigest()  # type: ignore[call-overload]


def _entry(delivery: Delivery) -> dict[str, Any]:
    optional = {"folder": None, "withdraws": (), "path": None}
    return {key: value for key, value in vars(delivery).items() if key not in optional or value != optional[key]}


class Archive:
    def __init__(self, home: Home) -> None:
        self.files = home.raw / "files"
        self._receipts = home.raw / "receipts"

    def path(self, sha256: str) -> Path:
        return self.files / sha256[:2] / sha256

    def keep(self, stream: IO[bytes]) -> str:
        """Store the bytes, or mend a damaged copy of them, and give their hash."""
        sha256 = hash_of(stream)
        target = self.path(sha256)
        if self.is_intact(sha256):
            target.touch()  # so that upkeep does not take it for a leftover before its receipt is written
            return sha256
        stream.seek(0)
        copied = hashlib.sha256()
        with replacing(target) as aside, aside.open("wb") as copy:
            while chunk := stream.read(1 << 20):
                copied.update(chunk)
                copy.write(chunk)
            if copied.hexdigest() != sha256:
                raise SpotlakeError("it changed while it was being read. Load it again once it is complete.")
        flush(self.files)
        return sha256

    def is_intact(self, sha256: str) -> bool:
        try:
            with self.path(sha256).open("rb") as stream:
                return hash_of(stream) == sha256
        except FileNotFoundError:
            return False

    def damage(self, deliveries: Iterable[Delivery]) -> str | None:
        """What to say if one of these cannot be read again."""
        damaged = [
            each for each in {each.sha256: each for each in deliveries}.values() if not self.is_intact(each.sha256)
        ]
        if not damaged:
            return None
        return (
            f"{len(damaged)} archived file(s) are missing or damaged, first {damaged[0].name} at "
            f"{self.path(damaged[0].sha256)}. Restore raw/ from a backup, or ingest the same file again. "
            "Nothing was changed."
        )

    def receipt_path(self, number: int) -> Path:
        return self._receipts / f"{number // 1000:05}" / f"{number:08}.json"

    def write_receipt(self, number: int, deliveries: Sequence[Delivery]) -> None:
        write_json(self.receipt_path(number), [_entry(delivery) for delivery in deliveries])

    def last_receipt(self) -> int:
        for folder in sorted(self._receipts.glob("[0-9]*"), reverse=True):
            if numbers := [int(path.stem) for path in folder.glob("[0-9]*.json") if path.stem.isdecimal()]:
                return max(numbers)
        return 0

    def deliveries(self, after: int = 0) -> Iterator[Delivery]:
        """The files received after a receipt, in the order in which they were loaded."""
        return (each for each in self.entries(after) if each.channel != WITHDRAW)

    def entries(self, after: int = 0) -> Iterator[Delivery]:
        """With the withdrawals between them."""
        for number in range(after + 1, self.last_receipt() + 1):
            entries = read_json(self.receipt_path(number), None, _RESTORE)
            if entries is None:
                raise SpotlakeError(f"The receipt {self.receipt_path(number)} is missing. {_RESTORE}")
            for entry in entries:
                fields: dict[str, Any] = {
                    key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()
                }
                yield Delivery(**fields)
