"""The raw archive: each file's bytes under their hash, and receipts that say what came when. All else follows."""

import dataclasses
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from io import BufferedIOBase
from pathlib import Path
from typing import Any

from spotlake.errors import SpotlakeError
from spotlake.files import flush, read_json, replacing, write_json
from spotlake.home import Home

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


class Archive:
    def __init__(self, home: Home) -> None:
        self.files = home.raw / "files"
        self._receipts = home.raw / "receipts"

    def path(self, sha256: str) -> Path:
        return self.files / sha256[:2] / sha256

    def keep(self, stream: BufferedIOBase) -> str:
        """Store the bytes, or mend a damaged copy of them, and give their hash."""
        sha256 = hashlib.file_digest(stream, "sha256").hexdigest()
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
                return hashlib.file_digest(stream, "sha256").hexdigest() == sha256
        except FileNotFoundError:
            return False

    def receipt_path(self, number: int) -> Path:
        return self._receipts / f"{number // 1000:05}" / f"{number:08}.json"

    def write_receipt(self, number: int, deliveries: Sequence[Delivery]) -> None:
        write_json(self.receipt_path(number), [dataclasses.asdict(delivery) for delivery in deliveries])

    def last_receipt(self) -> int:
        for folder in sorted(self._receipts.glob("[0-9]*"), reverse=True):
            if numbers := [int(path.stem) for path in folder.glob("[0-9]*.json") if path.stem.isdecimal()]:
                return max(numbers)
        return 0

    def deliveries(self, after: int = 0) -> Iterator[Delivery]:
        """Everything received after a receipt, in the order in which it was loaded."""
        for number in range(after + 1, self.last_receipt() + 1):
            entries = read_json(self.receipt_path(number), None, _RESTORE)
            if entries is None:
                raise SpotlakeError(f"The receipt {self.receipt_path(number)} is missing. {_RESTORE}")
            for entry in entries:
                fields: dict[str, Any] = {
                    key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()
                }
                yield Delivery(**fields)
