"""What a load did, for the caller."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

from spotlake.model.ledger import Finding

FAILURES = ("rejected", "partly_rejected", "failed")
_ORDER = ("added", "revised", "completed", "removed", "rejected")

Progress = Callable[[set[str]], None]
"""Told the origins of the deliveries that have just been read."""


@dataclass(frozen=True)
class FileOutcome:
    name: str
    origin: str
    outcome: str
    """As in the table `publications`."""
    message: str | None = None
    rows_loaded: int = 0
    revised_series_days: int = 0
    tables_changed: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    lost_days: tuple[date, ...] = ()
    """After a rebuild: the days on which it gave a series that is now gone."""

    @classmethod
    def failed(cls, name: str, origin: str, reason: str) -> "FileOutcome":
        return cls(name, origin, "failed", reason, findings=(Finding("error", "unreadable_file", reason),))


@dataclass(frozen=True)
class Change:
    change: str
    """added, revised, completed (now final, more exact or with a column more), removed or rejected."""
    table_name: str | None
    source: str | None
    session: str | None
    delivery_day: date
    zones: tuple[str, ...]
    largest_difference: float | None = None

    @property
    def kind(self) -> tuple[int, str, str, str]:
        return _ORDER.index(self.change), self.table_name or "", self.source or "", self.session or ""


@dataclass
class LoadReport:
    files: list[FileOutcome] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    """Only a dry run and a rebuild work them out."""

    @property
    def ok(self) -> bool:
        return not any(file.outcome in FAILURES for file in self.files)

    @property
    def rows_loaded(self) -> int:
        return sum(file.rows_loaded for file in self.files)

    @property
    def tables_changed(self) -> list[str]:
        return sorted({table for file in self.files for table in file.tables_changed})

    def problems(self) -> list[str]:
        """A message for each refused file and each rejected day."""
        messages = []
        for file in self.files:
            days: dict[object, list[Finding]] = {}
            for finding in file.findings:
                if finding.severity == "error":
                    days.setdefault(finding.delivery_day, []).append(finding)
            for day, findings in days.items():
                first, places = findings[0], list(dict.fromkeys(each.zone for each in findings if each.zone))
                others = [place for place in places if place != first.zone]
                more = f" Also faulty: {', '.join(others[:30])}{', ...' * (len(others) > 30)}." if others else ""
                if not others and (count := len({each.message for each in findings})) > 1:
                    more = f" The table checks lists {count - 1} more."
                advice = " Day not loaded; correct it or download it again." if day else ""
                messages.append(f"{file.name}: {first.message}{more}{advice}")
        return messages
