"""The manifest lists every table's current files. Renaming it into place commits all tables at once.

Delta Lake commits one table at a time, so the Delta logs and the catalog are brought in line with it afterwards.
"""

import dataclasses
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from spotlake.files import read_json, write_json
from spotlake.home import Home


@dataclass(frozen=True)
class DataFile:
    """A Parquet file, which never changes. Its days are counted from 1970."""

    name: str
    rows: int
    size: int
    first_day: int | None = None
    last_day: int | None = None

    def overlaps(self, first_day: Any, last_day: Any) -> Any:
        """For one span of days, or for arrays of them."""
        if self.first_day is None or self.last_day is None:
            return True
        return (self.first_day <= last_day) & (first_day <= self.last_day)


def file_path(home: Home, table: str, file: DataFile) -> Path:
    return home.tables / table / file.name


@dataclass(frozen=True)
class Manifest:
    commit: str = ""
    receipts: int = 0
    """The last receipt of the archive that these tables include."""
    last_received_at: str = ""
    files: dict[str, list[DataFile]] = field(default_factory=dict)

    def of(self, table: str) -> list[DataFile]:
        return self.files.get(table, [])

    @staticmethod
    def path(home: Home) -> Path:
        return home.tables / "manifest.json"

    @classmethod
    def read(cls, home: Home) -> "Manifest":
        stored = read_json(cls.path(home), {"files": {}}, "Run `spotlake rebuild`.")
        return cls(
            **{
                **stored,
                "files": {table: [DataFile(*each) for each in files] for table, files in stored["files"].items()},
            }
        )

    def write(self, home: Home) -> None:
        files = {table: [dataclasses.astuple(each) for each in files] for table, files in self.files.items()}
        write_json(self.path(home), {**vars(self), "files": files})
