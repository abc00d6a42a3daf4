"""An open problem, and the kinds that there are."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date

from spotlake.market.clock import day_runs, span_text

DAY_KINDS = ("late", "hole", "rejected", "incomplete", "provisional")
"""A day has at most one of these at a time."""
LEDGER_KINDS = (*DAY_KINDS, "rejected_correction", "rejected_file", "not_understood")
"""These can be judged only while the settings and the tables can be read."""
KINDS = ("bad_settings", "damaged_file", "failed_run", "no_nightly", "failed_backup", *LEDGER_KINDS)
"""In the order in which they are listed."""
COLUMNS = ("kind", "source", "session", "delivery_day", "message")


@dataclass(frozen=True)
class Problem:
    kind: str
    source: str | None
    session: str | None
    delivery_day: date | None
    message: str
    subject: str = field(default="", repr=False)
    """The file or run that it is about, where kind, source, session and day do not tell it from others."""

    @property
    def key(self) -> str:
        """The same while the problem lasts, though its message changes, or a late day becomes a rejected one."""
        family = "day" if self.kind in DAY_KINDS else self.kind
        return "|".join(
            str(part or "") for part in (family, self.source, self.session, self.delivery_day, self.subject)
        )

    def is_still(self, kind: str | None) -> bool:
        """A hole that is then asked for in vain is the same missing day."""
        return kind == self.kind or {kind, self.kind} == {"hole", "late"}

    def is_meant_by(self, word: str) -> bool:
        """`all`, a kind, a delivery day, or the name of a file that the message has."""
        if word.lower() in ("all", *KINDS):
            return word.lower() in ("all", self.kind)
        name = re.escape(word.rpartition("/")[2])
        is_named = "." in word and re.search(rf"(?<![\w.-]){name}(?![\w-]|\.\w)", self.message)
        return bool(is_named) or word in (self.delivery_day and str(self.delivery_day), self.subject or None)

    @property
    def order(self) -> tuple[int, str]:
        return KINDS.index(self.kind), self.key


def summary(problems: Iterable[Problem]) -> list[str]:
    """A line for each problem, or for each run of days with the same kind."""
    lines: list[str] = []
    by_day: dict[tuple[str, str | None, str | None], dict[date, str]] = defaultdict(dict)
    for each in problems:
        if each.delivery_day:
            by_day[each.kind, each.source, each.session][each.delivery_day] = each.message
        else:
            lines.append(each.message)
    for messages in by_day.values():
        for first, last in day_runs(messages):
            lines.append(messages[first] + f" Likewise each day of {span_text(first, last)}." * (first < last))
    return lines
