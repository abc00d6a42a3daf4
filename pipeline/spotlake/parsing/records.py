"""Records with named columns, whether they came from a sheet, XML or JSON. Cells are parsed a column at a time."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, tzinfo
from functools import cached_property
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from spotlake import limits
from spotlake.market.clock import MARKET_ZONE, day_number, numbered_day
from spotlake.market.periods import Integers
from spotlake.model.ledger import Finding
from spotlake.model.rows import NO_DAY, Flags, Floats, Labels
from spotlake.parsing import markup
from spotlake.parsing.account import Column, is_figure
from spotlake.parsing.dates import Order, in_utc, serial_times, split_time
from spotlake.parsing.document import Document
from spotlake.parsing.lost_marks import CEILING_EUR_MWH, Habits
from spotlake.parsing.numbers import Spelling, marks_proved, parse_numbers, parse_plain, without_euro_signs
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text, fold, quoted
from spotlake.parsing.text_column import TextColumn

T = TypeVar("T")

_CEILING_IN_OTHER_MONEY = 1_000_000.0
_ODD_VALUES = 2
"""So many may be past a ceiling and yet be true."""
_OTHER_MONEY = re.compile(r"(?i)(?<![^\W\d_])(czk|k[cč]|ron|lei|huf|ft|pln|bgn|gbp)(?![^\W\d_])")
_OTHER_UNIT = re.compile(r"(?i)(?<![^\W\d_])[kg]wh?(?![^\W\d_])")
_SIGN = re.compile(r"[%+<>±]|^-|-\W*$")


class Records:
    """Columns are named by their folded title. A cell that cannot be read becomes a finding against its row's day."""

    def __init__(
        self,
        document: Document,
        titles: Sequence[str],
        columns: Sequence[Sequence[Any]],
        place: Callable[[int], str],
        decimal_marks: str,
        *,
        is_respelt: bool = False,
        where: str = "",
        ceiling: float = math.inf,
    ) -> None:
        """`decimal_marks` are those usual in the format; `is_respelt` says that a spreadsheet may have had its say."""
        self.document = document
        self.place = place
        self.count = len(columns[0]) if columns else 0
        self.usual_marks = decimal_marks
        self.ceiling = ceiling
        """Whole numbers of this size have lost a decimal mark. A column of prices has a ceiling of its own."""
        self._is_respelt = is_respelt
        names = _names(titles)
        self.titles = {name: title for name, title in zip(names, titles, strict=True) if name}
        entries = [Column(*each, at, where) for at, each in enumerate(zip(titles, columns, strict=True))]
        document.account.columns += entries
        self._columns = dict(zip(reversed(names), reversed(entries), strict=True))
        self.key_columns: set[str] = set()
        """Those that number or name the rows, and so say nothing on how values are written."""
        self._repeated = {name for name in self.titles if names.count(name) > 1} if len(set(names)) < len(names) else ()
        self.faults: list[tuple[int, str]] = []
        self.day: Integers | None = None
        self.period: Integers | None = None
        if self.count > limits.ROWS:
            raise Unreadable(f"it has more than {limits.ROWS:,} records, which is the limit. Split it.")
        document.finding_sources.append(self._findings)

    def add_column(self, title: str, cell: str) -> None:
        """For what the file says once, outside its rows."""
        self.titles[fold(title)], self._columns[fold(title)] = title, Column(title, [cell] * self.count, 0)

    def find(self, *names: str) -> str | None:
        return next((name for name in names if name in self.titles), None)

    def starting(self, *prefixes: str) -> str | None:
        return next(iter(self.all_starting(*prefixes)), None)

    def all_starting(self, *prefixes: str) -> list[str]:
        """Likeliest first. A column that a user has worked out may start alike, but is longer or in another unit."""
        found = [name for prefix in prefixes for name in sorted(self.titles, key=len) if name.startswith(prefix)]
        found = [name for name in dict.fromkeys(found) if not _OTHER_UNIT.search(self.titles[name])]
        return [name for name in found if "mw" in name or name in prefixes] or found

    def require(self, name: str | None, title: str) -> str:
        if name is None or name not in self.titles:
            raise Unreadable(f"it has no column {title!r}.")
        return name

    def cells(self, name: str) -> Sequence[Any]:
        if name in self._repeated:
            raise Unreadable(f"it has two columns named {quoted(self.titles[name])}. Remove one.")
        column = self._columns[self.require(name, name)]
        column.is_read = True
        return column.cells

    def has_figures(self, name: str) -> bool:
        return any(map(is_figure, self._columns[name].cells))

    def leave_all(self) -> None:
        """For a table that turns out to be of a known kind that is not kept."""
        for column in self._columns.values():
            column.is_read = True

    def blank_out(self, mark: str) -> Flags:
        """Empty the cells that hold a publisher's mark for "no value", and tell which rows had it."""
        marked = np.zeros(self.count, dtype=bool)
        for column in self._columns.values():
            if mark in column.cells:
                marked |= [cell == mark for cell in column.cells]
                column.cells = ["" if cell == mark else cell for cell in column.cells]
        return marked

    def fault(self, row: int | np.integer[Any], name: str, cause: str) -> None:
        self.faults.append(
            (int(row), f"{' '.join(self.titles[name].split())} {quoted(self.cells(name)[int(row)])} {cause}")
        )

    def numbers(self, name: str) -> Floats:
        cells = self.cells(name)
        if isinstance(cells, TextColumn) and self._mark == "." and (numbers := cells.plain_numbers()) is not None:
            return numbers
        plain = parse_plain(cells, self._mark if isinstance(cells[0], str) else None) if self.count else np.empty(0)
        if plain is None and self._is_respelt and np.all(self._may_be_euros(name)):
            cells = without_euro_signs(cells)
        spelling = Spelling(lambda: self._proved_marks, self._unopposed_marks, self._is_respelt)
        values, faults = parse_numbers(cells, spelling) if plain is None else (plain, {})
        if self._is_respelt and name not in self.key_columns:
            for row, was in self._mangled(name, cells, values).items():
                faults[row] = f"may be {was}, misread by a spreadsheet of another locale; use the file as it was"
        for row, cause in faults.items():
            self.fault(row, name, cause)
        return values

    def _may_be_euros(self, name: str) -> Flags | bool:
        if self.find("currency"):
            return np.array([cell_text(cell).upper() in ("EUR", "") for cell in self._columns["currency"].cells])
        return not _OTHER_MONEY.search(self.titles[name]) and self.document.hints.currency in (None, "EUR")

    def _are_too_large(self, name: str, values: Floats) -> bool:
        is_large = (np.abs(values) >= CEILING_EUR_MWH) & (values == np.floor(values))
        if self.ceiling == math.inf or not is_large.any():
            return False
        ceiling = CEILING_EUR_MWH if re.search("^price|euro?mwh", name) else self.ceiling
        ceilings = np.where(self._may_be_euros(name), ceiling, _CEILING_IN_OTHER_MONEY)
        return int(np.count_nonzero(is_large & (np.abs(values) >= ceilings))) > _ODD_VALUES

    def _mangled(self, name: str, cells: Sequence[Any], values: Floats) -> dict[int, str]:
        """What whole numbers may have been. Once one is known to have lost its decimal mark, none is trusted."""
        whole = np.flatnonzero((values != 0) & (values == np.floor(values)))
        large = whole[np.abs(values[whole]) >= 1000].tolist() if self._proved_marks else []
        found = {row: was for row in large if (was := self._habits.mangled(cells[row], values[row]))}
        if self._are_too_large(name, values) or (found and self._habits.lacks_three_decimals):
            return {row: f"{values[row] / 1000:.3f}, like others in its column" for row in whole.tolist()} | found
        return found

    def filled_numbers(self, name: str) -> Floats:
        """Numbers of which none may be left empty."""
        known_faults = len(self.faults)
        values = self.numbers(name)
        for row in set(np.flatnonzero(np.isnan(values)).tolist()) - {row for row, _ in self.faults[known_faults:]}:
            self.fault(row, name, "is not a number")
        return values

    def optional_numbers(self, name: str | None) -> Floats:
        return self.numbers(name) if name and name in self.titles else np.full(self.count, np.nan)

    def matrix(self, names: Sequence[str]) -> Floats:
        """Several number columns, one after the other."""
        if not self._is_respelt:
            plain = parse_plain(list(chain.from_iterable(map(self.cells, names))), self._mark)
            if plain is not None:
                return plain
        return np.concatenate([self.numbers(name) for name in names])

    def integers(self, name: str, empty: int | None = None) -> Integers:
        """Whole numbers. `empty` stands for an empty cell where one is allowed."""
        self.key_columns.add(name)
        values = self.filled_numbers(name) if empty is None else np.nan_to_num(self.numbers(name), nan=empty)
        whole = (values == np.floor(values)) & (np.abs(values) < 1e9)
        if whole.all():
            return values.astype(np.int64)
        for row in np.flatnonzero(~whole & ~np.isnan(values)):
            self.fault(row, name, "is not a whole number")
        return np.where(whole, values, 0).astype(np.int64)

    def periods(self, name: str) -> Integers:
        self.period = self.integers(name)
        return self.period

    def labels(self, name: str, convert: Callable[[str], Any] = str) -> Labels:
        """A text column, converting each distinct text once."""
        raw = self._distinct(name)
        return Labels(raw.codes, [convert(cell_text(cell)) for cell in raw.names])

    def _distinct(self, name: str) -> Labels:
        self.key_columns.add(name)
        cells = self.cells(name)
        try:
            return cells.labels() if isinstance(cells, TextColumn) else Labels.of(cells)
        except TypeError:  # a list or an object in JSON
            return Labels.of(map(cell_text, cells))

    def codes(self, name: str, convert: Callable[[str], Any], expected: str) -> Labels:
        """A text column in which `convert` gives None for what is not `expected`."""
        return self._checked(self.labels(name, convert), name, expected)

    def _checked(self, labels: Labels, name: str, expected: str) -> Labels:
        if None in labels.names:
            for row in np.flatnonzero(np.array([each is None for each in labels.names])[labels.codes]):
                self.fault(row, name, f"is not {expected}")
        return labels

    def keywords(self, name: str, meanings: Mapping[str, T]) -> Labels:
        return self.codes(name, lambda text: meanings.get(fold(text)), "one of " + ", ".join(filter(None, meanings)))

    def days(self, name: str, native: Order | None = None, *, may_be_empty: bool = False) -> Integers:
        """Days since 1970. The first column read this way is the rows' delivery day."""
        labels = self._distinct(name)
        settled = self.document.settle_days(
            labels.names, native, is_respelt=self._is_respelt, marks=lambda: self._proved_marks
        )
        numbers = [day_number(day) if (day := settled[text]) else NO_DAY for text in labels.names]
        days = np.array(numbers, dtype=np.int64)[labels.codes]
        if NO_DAY in numbers:
            for row in np.flatnonzero(days == NO_DAY):
                if cell_text(labels.names[labels.codes[row]]) or not may_be_empty:
                    self.fault(row, name, "is not a date")
        if self.day is None:
            self.day = days
        return days

    def clock_times(self, name: str) -> Labels:
        """Each row's day and time of day as written, or None. The dates settle each other's order."""
        labels = self._distinct(name)
        serials = serial_times(labels.names) if self._is_respelt else {}
        cells = [serials.get(cell, cell) for cell in labels.names]
        has_times = any(isinstance(cell, datetime) for cell in cells)
        # A spreadsheet's midnight is a plain date.
        parts = [(cell, time()) if type(cell) is date and has_times else split_time(cell) for cell in cells]
        days = self.document.settle_days({part[0]: None for part in parts if part}, is_respelt=self._is_respelt)
        return Labels(labels.codes, [(day, part[1]) if part and (day := days[part[0]]) else None for part in parts])

    def instants(self, name: str, zone: tzinfo = MARKET_ZONE) -> Labels:
        """Times in UTC. One without an offset is on the clock of `zone`, which must not skip or repeat it."""
        written = self.clock_times(name)
        moments = Labels(written.codes, [in_utc(each[0], each[1], zone) if each else None for each in written.names])
        return self._checked(moments, name, "a clear time like 2025-10-24T09:00+02:00")

    def on_day(self, day: int) -> Integers:
        """For a file that names its one day outside the table."""
        self.day = np.full(self.count, day, dtype=np.int64)
        return self.day

    @cached_property
    def _proved_marks(self) -> set[str]:
        columns = (column.cells[:2000] for column in self._columns.values())
        return marks_proved(
            {cell for cells in columns if str in set(map(type, cells)) for cell in cells if type(cell) is str}
        )

    @cached_property
    def _habits(self) -> Habits:
        return Habits.of(
            column.cells for name, column in self._columns.items() if name and name not in self.key_columns
        )

    def _unopposed_marks(self) -> str:
        return "" if self._is_respelt and self._habits.has_bare_whole else self.usual_marks

    @property
    def _mark(self) -> str | None:
        """The mark that is decimal beyond doubt, if there is one."""
        if not self._is_respelt:
            return self.usual_marks[0]
        return next(iter(self._proved_marks)) if len(self._proved_marks) == 1 else None

    def _findings(self) -> Iterator[Finding]:
        for row, cause in sorted(self.faults):
            day = None if self.day is None or self.day[row] == NO_DAY else numbered_day(self.day[row])
            period = None if self.period is None else int(self.period[row]) or None
            where = self.place(row) + (f", {day}" if day else "") + (f" period {period}" if period else "")
            yield Finding("error", "unreadable_value", f"{where}: {cause}.", day, period=period)


def _names(titles: Sequence[str]) -> list[str]:
    """Folded titles. Where folding would lose a title or make two alike, as `%`, `mw+` and `mw-`, signs are kept."""
    names = [fold(title) for title in titles]
    if len(set(names)) == len(names) and all(names):
        return names
    return [
        "".join(title.casefold().split()) if not name or (names.count(name) > 1 and _SIGN.search(title)) else name
        for name, title in zip(names, titles, strict=True)
    ]


def from_xml(document: Document, rows: Sequence[Any], decimal_marks: str) -> Records:
    titles, columns = markup.columns_of(rows)
    return Records(document, titles, columns, lambda row: f"line {rows[row].sourceline}", decimal_marks)


def from_json(document: Document, objects: Sequence[Any]) -> Records:
    for number, each in enumerate(objects, 1):
        if not isinstance(each, dict):
            raise Unreadable(f"record {number} is {quoted(each)}, not an object with fields.")
    titles = list(dict.fromkeys(chain.from_iterable(objects)))
    columns = [[each.get(title) for each in objects] for title in titles]
    return Records(document, titles, columns, lambda row: f"record {row + 1}", ".")


def first_object(objects: Any) -> set[str]:
    """The folded keys of a JSON list's first object, by which the list is recognised."""
    is_objects = isinstance(objects, list) and objects and isinstance(objects[0], dict)
    return {fold(key) for key in objects[0]} if is_objects else set()
