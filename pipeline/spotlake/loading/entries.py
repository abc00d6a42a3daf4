"""A batch's lines in the ledger, while they are being worked out."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import PurePath
from typing import Any

from spotlake.loading.ledger import Ledger, Line, publication_id
from spotlake.loading.outcomes import FAILURES, FileOutcome
from spotlake.loading.reading import Publication
from spotlake.loading.rejections import CONFIRMED, NOT_UNDERSTOOD
from spotlake.model.ledger import Finding
from spotlake.quality.padding import NOT_HELD

LATER_STANDS = "later_file_stands"


@dataclass
class Entry:
    publication: Publication
    received_at: str
    line: Line
    """Without its outcome. Its sequence is at least the one that it will get."""
    first_seen: int
    """It replaces only what came before this sequence: the file's first, or its own if it is a fresh word."""
    is_repeat: bool
    has_remarks: bool
    """Whether it has findings that loading it again would bring up again."""
    rows_loaded: int = 0
    revised: int = 0
    passed: int = 0
    tables: list[str] = field(default_factory=list)

    def _found(self, check_name: str) -> str | None:
        return next((each.message for each in self.publication.findings if each.check_name == check_name), None)

    def outcome(self) -> tuple[str, str | None]:
        if self.publication.refusal:
            return self.publication.refusal
        if error := next((each for each in self.publication.findings if each.severity == "error"), None):
            return "partly_rejected" if self.passed else "rejected", error.message
        if not self.passed:
            return "no_data", "it has no whole day of values." if self.publication.findings else "it has no values."
        if not self.tables:
            return "unchanged", self._found(LATER_STANDS)
        return "revised" if self.revised else "loaded", None

    def is_recorded(self) -> bool:
        """A known file that changes nothing leaves no trace, and neither does a download's "nothing yet"."""
        if self.tables or self._found(CONFIRMED):
            return True
        is_empty_reply = self.publication.delivery.channel == "download" and self.outcome()[0] == "no_data"
        return not self.is_repeat and (not is_empty_reply or bool(self._found(NOT_HELD)))

    def is_unsettling(self) -> bool:
        """Whether files that were loaded before may have something to say to it."""
        return bool(self.revised or self.outcome()[0] in FAILURES or self._found(NOT_UNDERSTOOD))

    def came_with(self, other: Line) -> bool:
        """Whether an earlier publication came in this one's zip, or in this load of its folder."""
        delivery = self.publication.delivery
        if other.received_at != self.line.received_at and (
            delivery.since is None or (delivery.since and other.received_at <= datetime.fromisoformat(delivery.since))
        ):
            return False
        if other.archive_sha256 == delivery.sha256:
            return other.sha256 != self.line.sha256
        return delivery.folder is not None and PurePath(other.origin).is_relative_to(delivery.folder)

    def findings(self) -> list[Finding]:
        """With a refusal of the whole file as an error. A reply to a request for one day is held against that day."""
        publication = self.publication
        if not publication.refusal or publication.refusal[0] not in ("rejected", "failed"):
            return publication.findings
        asked = publication.delivery.asked_for
        day = date.fromisoformat(asked[0]) if asked and asked[0] == asked[1] else None
        session = publication.delivery.hints.get("session") if day else None
        return [
            Finding("error", "unreadable_file", publication.refusal[1], day, source=publication.source, session=session)
        ]

    def closed_line(self, sequence: int) -> Line:
        outcome, message = self.outcome()
        tables = ",".join(self.tables) or None
        return dataclasses.replace(
            self.line,
            sequence=sequence,
            outcome=outcome,
            message=message,
            rows_loaded=self.rows_loaded,
            tables_changed=tables,
        )

    def check_rows(self) -> list[dict[str, Any]]:
        own = {"publication_id": self.line.publication_id, "file_name": self.line.file_name}
        return [own | vars(finding) for finding in self.findings()]

    def file_outcome(self) -> FileOutcome:
        line, (outcome, message), findings = self.line, self.outcome(), tuple(self.findings())
        return FileOutcome(
            line.file_name, line.origin, outcome, message, self.rows_loaded, self.revised, tuple(self.tables), findings
        )


def open_entries(ledger: Ledger, publications: Sequence[Publication], now: str) -> list[Entry]:
    earlier = ledger.where("sha256", {each.sha256 for each in publications})
    known = {line.content for line in earlier}
    first_seen = {line.content: line.sequence for line in reversed(ledger.standing(earlier))}
    entries = []
    for sequence, each in enumerate(publications, len(ledger) + 1):
        delivery, content = each.delivery, (each.sha256, each.answers)
        received_at, is_repeat = delivery.received_at or now, content in first_seen
        identity = (*content, received_at, each.name, each.position) if content in known else content
        known.add(content)
        first_seen.setdefault(content, sequence)
        line = Line(
            publication_id(*identity),
            sequence,
            datetime.fromisoformat(received_at),
            each.name,
            delivery.origin,
            delivery.channel,
            delivery.loaded_by,
            each.sha256,
            delivery.sha256,
            each.answers,
            each.format,
            each.source,
        )
        rank = sequence if delivery.channel == "download" else first_seen[content]
        entries.append(Entry(each, received_at, line, rank, is_repeat, bool(each.findings)))
    return entries
