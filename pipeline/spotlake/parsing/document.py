"""One file as a reader sees it, and the interface that all readers share."""

import json
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, partial
from typing import IO, Any

from spotlake import limits
from spotlake.model.ledger import Finding
from spotlake.model.rows import Rows
from spotlake.parsing import markup, sheets
from spotlake.parsing.account import Account, NotKept
from spotlake.parsing.date_order import Clues, settle_days
from spotlake.parsing.dates import Order, days_in_name
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import decode

HEAD_BYTES = 8192
_ORDERS: dict[str, Order] = {"dmy": "day_first", "mdy": "month_first"}
_PLAIN_ROOT = re.compile(rb"(?:<\?xml[^>]*>\s*)?(?:<!--[^>]*-->\s*)?<(\w+)[\s>]")
_MAIL_HEADER = re.compile(r"(?im)^(subject|from|date|received|mime-version|message-id):")


@dataclass(frozen=True)
class Hints:
    """What a file may not say, given by flags or by the request that fetched it. The file's own word wins."""

    day: date | None = None
    currency: str | None = None
    session: str | None = None
    zone: str | None = None
    date_order: str | None = None
    """dmy or mdy."""


class Document:
    def __init__(self, name: str, stream: IO[bytes], size: int, hints: Hints = Hints()) -> None:
        self.name = name
        self.size = size
        self.hints = hints
        self._stream = stream
        self.head = stream.read(HEAD_BYTES)
        self.answers: dict[str, str] = {}
        """What a reader took from the hints or the name. The same bytes with other answers are another file."""
        self.findings: list[Finding] = []
        self.finding_sources: list[Callable[[], Iterable[Finding]]] = []
        """Asked once reading has ended, when each faulty row's day is known."""
        self.account = Account()

    @property
    def base_name(self) -> str:
        return self.name.rpartition("/")[2]

    def open(self) -> IO[bytes]:
        self._stream.seek(0)
        return self._stream

    @cached_property
    def content(self) -> bytes:
        if self.size > limits.PARSED_BYTES:
            raise Unreadable(too_large(self.size, limits.PARSED_BYTES))
        return self.open().read()

    @cached_property
    def text(self) -> str:
        return decode(self.content)

    @cached_property
    def syntax(self) -> str:
        """workbook, xml, html, json, mail, binary, or text."""
        if self.head.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return "workbook"
        if self.head.startswith(b"<?xml") and b"html" not in self.head[:1000].lower():
            return "xml"
        start = re.sub(r"\A\s*(```\w*\s*)?", "", decode(self.head))
        if start.startswith("<"):
            return "html" if re.search(r"(?i)<(!doctype html|html|body)[\s>]", start[:1000]) else "xml"
        if re.match(r'\{\s*["}]|\[\s*[{\]]', start):
            return "json"
        if len(re.findall(r"[\x00-\x08]", start[:1000])) > 20:
            return "binary"
        return "mail" if re.match(r"[\w-]+: |From ", start) and len(_MAIL_HEADER.findall(start)) > 1 else "text"

    @cached_property
    def xml(self) -> Any:
        return markup.parse(self.content)

    @cached_property
    def xml_root(self) -> str | None:
        if self.syntax != "xml":
            return None
        plain = _PLAIN_ROOT.match(self.head)
        return plain[1].decode() if plain else markup.local_name(self.xml)

    @cached_property
    def json(self) -> Any:
        if self.syntax != "json":
            return None
        try:
            return json.loads(self.text, parse_constant=str, strict=False)
        except json.JSONDecodeError as error:
            raise Unreadable(
                f"the JSON is broken or cut short at line {error.lineno}, column {error.colno} ({error.msg}). "
                "Download it again."
            ) from None
        except (RecursionError, ValueError):
            raise Unreadable("the JSON is nested too deeply or has an endless number, so it is no result.") from None

    @cached_property
    def sheets(self) -> list[sheets.Sheet]:
        if self.syntax == "workbook":
            return sheets.from_workbook(self.content)
        return [sheets.from_text(self.text)] if self.syntax in ("text", "mail") else []

    def not_understood(self) -> list[str]:
        """Once reading has ended: a sentence on each sheet, column and run of rows whose figures nothing took."""
        return self.account.close(self.__dict__.get("sheets", ()))

    def answer(self, question: str, answer: object) -> None:
        self.answers[question] = str(answer)

    def warn(self, check_name: str, message: str) -> None:
        self.findings.append(Finding("warning", check_name, message))

    def known_days(self) -> set[date]:
        """Days that the file is known to hold, from outside it."""
        return {self.hints.day} if self.hints.day else self._named_days()

    def _named_days(self) -> set[date]:
        readings = (set(each.values()) for each in days_in_name(self.base_name))
        return {days.pop() for days in readings if len(days) == 1}

    def settle_days(
        self,
        cells: Iterable[Any],
        native: Order | None = None,
        *,
        is_respelt: bool = True,
        marks: Callable[[], set[str]] = set,
    ) -> dict[Any, date | None]:
        """The day of each distinct cell of a column.

        `native` is the order in which the publisher writes, and `marks` gives the decimal marks of the table's texts.
        """
        order = _ORDERS.get(self.hints.date_order or "")
        warn = partial(self.warn, "unconfirmed_dates")
        clues = Clues(order, self.hints.day, self._named_days, native, is_respelt, lambda: "," in marks(), warn)
        days, from_outside = settle_days(cells, clues)
        if from_outside:
            self.answer("date_order", from_outside)
        return days

    def outside_day(self) -> date:
        """The delivery day of a file that does not give it."""
        days = self.known_days()
        if len(days) != 1:
            raise Unreadable(
                "the file does not give its delivery day, and its name does not give one beyond doubt. "
                "Load it with --day YYYY-MM-DD."
            )
        self.answer("day", day := days.pop())
        return day

    def outside(self, question: str, example: str) -> str:
        """The currency, session or zone of a file that does not give it."""
        answer: str | None = getattr(self.hints, question)
        if not answer:
            raise Unreadable(f"the file does not give its {question}. Load it with --{question} {example}.")
        self.answer(question, answer)
        return answer

    def flag_or_name(self, question: str, named: str | None, example: str) -> str:
        """What a flag gives, or else the file's name. Where the two differ, that is said."""
        flagged = getattr(self.hints, question)
        if named and not flagged:
            self.answer(question, named)
            return named
        if named and named != flagged and question not in self.answers:
            self.warn("flag_against_name", f"Its name says {named}, but it was loaded as --{question} {flagged}.")
        return self.outside(question, example)


def too_large(size: int, limit: int) -> str:
    return f"it has {limits.megabytes(size)}, and the limit for such a file is {limits.megabytes(limit)}. Split it."


@dataclass(frozen=True)
class Wrapper:
    """A reply that carries a zip inside its JSON."""

    marker: bytes
    """Stands near the start of every such reply."""
    unwrap: Callable[[Document], bytes | None]
    """The zip, or None if this is some other JSON."""


@dataclass(frozen=True)
class Reader:
    format: str
    source: str
    recognises: Callable[[Document], bool]
    read: Callable[[Document], Iterable[Rows]]
    streams: Callable[[bytes], bool] | None = None
    """For a format too large to parse whole: tells it by its first bytes. It is asked first, as the others parse."""
    is_loose: bool = False
    """Its test may also pass another publisher's file, so it is asked last."""
    wrapper: Wrapper | None = None
    not_kept: NotKept = field(default_factory=NotKept)
    titles: tuple[str, ...] = ()
    """Its usual headers, with `;` between the columns, by which a file that just misses it is told."""
    other_kind: Callable[[Document], str | None] | None = None
    """Names a file of its publisher that no reader recognises, if it is of a known kind."""
    stamp: Callable[[IO[bytes]], datetime | None] | None = None
    """When a file of this format says that it was published. It is given any file, and must be quick."""
    zones_stand_alone: bool = False
    """Its zones come from different exchanges, so a fault in one does not reject the others' day."""
