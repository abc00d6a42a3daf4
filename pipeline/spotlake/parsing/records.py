"""Records with named columns, whether they came from a sheet, XML or JSON. Cells are parsed a column at a time."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, zip_longest
from typing import Any, TypeVar

import numpy as np

from spotlake import limits
from spotlake.market.clock import day_number, numbered_day
from spotlake.market.periods import Integers
from spotlake.model.ledger import Finding
from spotlake.model.rows import NO_DAY, Floats, Labels
from spotlake.parsing import markup
from spotlake.parsing.dates import Order, settle_days
from spotlake.parsing.document import Document
from spotlake.parsing.numbers import Spelling, marks_proved, parse_numbers, parse_plain
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import cell_text, fold, quoted

T = TypeVar("T")

_TOTALS = {"total", "totals", "totale", "sum", "somma", "celkem", "spolu", "osszesen", "average", "mean", "media"}
_DIGIT = re.compile(r"\d")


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
    ) -> None:
        """`decimal_marks` are those usual in the format; `is_respelt` says that a spreadsheet may have had its say."""
        self.document = document
        self.place = place
        self.count = len(columns[0]) if columns else 0
        self._usual_marks = decimal_marks
        self._is_respelt = is_respelt
        names = [fold(title) for title in titles]
        self.titles = {name: title for name, title in zip(names, titles, strict=True) if name}
        self._columns = dict(zip(reversed(names), reversed(columns), strict=True))
        self._repeated = {name for name in self.titles if names.count(name) > 1} if len(set(names)) < len(names) else ()
        self.faults: list[tuple[int, str]] = []
        self.day: Integers | None = None
        self.period: Integers | None = None
        if self.count > limits.ROWS:
            raise Unreadable(f"it has more than {limits.ROWS:,} records, which is the limit. Split it.")
        document.finding_sources.append(self._findings)

    def add_column(self, title: str, cell: str) -> None:
        """For what the file says once, outside its rows."""
        self.titles[fold(title)], self._columns[fold(title)] = title, [cell] * self.count

    def find(self, *names: str) -> str | None:
        return next((name for name in names if name in self.titles), None)

    def starting(self, *prefixes: str) -> str | None:
        return next((name for prefix in prefixes for name in self.titles if name.startswith(prefix)), None)

    def require(self, name: str | None, title: str) -> str:
        if name is None or name not in self.titles:
            raise Unreadable(f"it has no column {title!r}.")
        return name

    def cells(self, name: str) -> Sequence[Any]:
        if name in self._repeated:
            raise Unreadable(f"it has two columns named {quoted(self.titles[name])}. Remove one.")
        return self._columns[self.require(name, name)]

    def fault(self, row: int | np.integer[Any], name: str, cause: str) -> None:
        self.faults.append(
            (int(row), f"{' '.join(self.titles[name].split())} {quoted(self.cells(name)[int(row)])} {cause}")
        )

    def numbers(self, name: str) -> Floats:
        cells = self.cells(name)
        plain = parse_plain(cells, self._mark if isinstance(cells[0], str) else None) if self.count else np.empty(0)
        if plain is not None:
            return plain
        values, faults = parse_numbers(cells, Spelling(lambda: self._proved_marks, self._usual_marks, self._is_respelt))
        for row, cause in faults.items():
            self.fault(row, name, cause)
        return values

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
        cells = self.cells(name)
        try:
            raw = Labels.of(cells)
        except TypeError:  # a list or an object in JSON
            raw = Labels.of(map(cell_text, cells))
        return Labels(raw.codes, [convert(cell_text(cell)) for cell in raw.names])

    def codes(self, name: str, convert: Callable[[str], Any], expected: str) -> Labels:
        """A text column in which `convert` gives None for what is not `expected`."""
        labels = self.labels(name, convert)
        if None in labels.names:
            for row in np.flatnonzero(np.array([each is None for each in labels.names])[labels.codes]):
                self.fault(row, name, f"is not {expected}")
        return labels

    def keywords(self, name: str, meanings: Mapping[str, T]) -> Labels:
        return self.codes(name, lambda text: meanings.get(fold(text)), "one of " + ", ".join(filter(None, meanings)))

    def days(self, name: str, native: Order | None = None, *, may_be_empty: bool = False) -> Integers:
        """Days since 1970. The first column read this way is the rows' delivery day."""
        labels = self.labels(name)
        settled = settle_days(labels.names, native, self.document.known_days)
        numbers = [day_number(day) if (day := settled[text]) else NO_DAY for text in labels.names]
        days = np.array(numbers, dtype=np.int64)[labels.codes]
        if NO_DAY in numbers:
            for row in np.flatnonzero(days == NO_DAY):
                if labels.names[labels.codes[row]] or not may_be_empty:
                    self.fault(row, name, "is not a date")
        if self.day is None:
            self.day = days
        return days

    def on_day(self, day: int) -> Integers:
        """For a file that names its one day outside the table."""
        self.day = np.full(self.count, day, dtype=np.int64)
        return self.day

    @cached_property
    def _proved_marks(self) -> set[str]:
        return marks_proved(chain.from_iterable(islice(column, 2000) for column in self._columns.values()))

    @property
    def _mark(self) -> str | None:
        """The mark that is decimal beyond doubt, if there is one."""
        if not self._is_respelt:
            return self._usual_marks[0]
        return next(iter(self._proved_marks)) if len(self._proved_marks) == 1 else None

    def _findings(self) -> Iterator[Finding]:
        for row, cause in sorted(self.faults):
            day = None if self.day is None or self.day[row] == NO_DAY else numbered_day(self.day[row])
            period = None if self.period is None else int(self.period[row]) or None
            where = self.place(row) + (f", {day}" if day else "") + (f" period {period}" if period else "")
            yield Finding("error", "unreadable_value", f"{where}: {cause}.", day, period=period)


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


def from_sheet(
    document: Document,
    sheet: Sheet,
    header: int,
    keys: Sequence[str],
    decimal_mark: str = "",
    *,
    titles: Sequence[str] | None = None,
    is_typed: bool = False,
) -> Records:
    """The table under a header row. Rows without a digit in any `keys` column are blanks, units or notes.

    In a file that `is_typed` by a person, a row may leave out its last cells, and any row with content counts.
    """
    titles = titles or [cell_text(cell) for cell in sheet.rows[header]]
    names = [fold(title) for title in titles]
    key_columns = [at for at, name in enumerate(names) if name in keys]
    numbers = [
        number
        for number, row in enumerate(sheet.rows[header + 1 :], header + 1)
        if (_is_typed_row(row, key_columns, names) if is_typed else _is_data_row(row, key_columns))
    ]
    if len(numbers) > 1 and _is_total(sheet.rows[numbers[-1]]) and not _is_total(sheet.rows[numbers[-2]]):
        numbers.pop()  # a row of sums, which has added up the periods too
    if is_typed and len(numbers) > 1 and not _DIGIT.search("".join(map(cell_text, sheet.rows[numbers[0]]))):
        numbers.pop(0)  # a row of units
    rows = [sheet.rows[number] for number in numbers]
    columns = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (len(titles) - len(columns))

    def place(row: int) -> str:
        return f"line {sheet.lines[numbers[row]]}" if sheet.lines else f"sheet {sheet.name!r} row {numbers[row] + 1}"

    marks = decimal_mark + "." * (sheet.delimiter == ",")
    records = Records(document, titles, columns[: len(titles)], place, marks, is_respelt=True)
    if sheet.delimiter and rows:
        _check_widths(records, rows, len(titles), is_typed)
        if sheet.ends_abruptly:
            records.faults.append((len(rows) - 1, "the file ends inside a quoted value, so it was cut short"))
    return records


def _is_data_row(row: Sequence[Any], key_columns: Sequence[int]) -> bool:
    keys = [row[at] for at in key_columns if at < len(row)]
    if keys and str not in map(type, keys):
        return True
    with_digits = sum(not isinstance(key, str) or _DIGIT.search(key) is not None for key in keys)
    if with_digits == len(key_columns):
        return True
    return with_digits > 0 and not _is_total(row)


def _is_typed_row(row: Sequence[Any], key_columns: Sequence[int], names: Sequence[str]) -> bool:
    texts = [cell_text(cell) for cell in row]
    if not any(texts) or [fold(text) for text in texts] == names or texts[0].startswith("#"):
        return False
    return not _is_total(row) or all(at < len(row) and _DIGIT.search(texts[at]) for at in key_columns)


def _is_total(row: Sequence[Any]) -> bool:
    return any(isinstance(cell, str) and fold(cell) in _TOTALS for cell in row)


def _check_widths(records: Records, rows: Sequence[Sequence[str]], width: int, is_typed: bool) -> None:
    """A cell too many or too few would put every value after it under the wrong name."""
    widths = Counter(map(len, rows))
    usual = widths.most_common(1)[0][0]
    if len(widths) == 1 and usual <= width:
        return
    for number, row in enumerate(rows):
        if any(cell.strip() for cell in row[width:]):
            records.faults.append((number, f"it has {len(row)} cells under {width} column names"))
        elif len(row) < min(usual, width) and not is_typed:
            records.faults.append((number, f"it has {len(row)} cells where the other lines have {usual}"))


def find_tables(document: Document, is_header: Callable[[list[str]], bool]) -> list[tuple[Sheet, int]]:
    """Each sheet that has such a header, with the header's row."""
    return [(sheet, row) for sheet in document.sheets if (row := sheet.header_row(is_header)) is not None]


def has_table(is_header: Callable[[list[str]], bool]) -> Callable[[Document], bool]:
    return lambda document: bool(find_tables(document, is_header))


def any_starts(names: Sequence[str], *prefixes: str) -> bool:
    return any(name.startswith(prefixes) for name in names)
