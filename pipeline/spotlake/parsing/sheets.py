"""Workbook sheets and delimited text, as one grid of cells."""

import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import takewhile, zip_longest
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError

from spotlake import limits
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text, fold

_HEADER_WITHIN_ROWS = 60
_NUMBER = re.compile(r" ?-?\d[\d.,]*")
_CELL_LIMIT = 10 * limits.ROWS


@dataclass
class Sheet:
    name: str
    rows: list[list[Any]]
    delimiter: str | None = None
    """None for a workbook's sheet."""
    lines: Sequence[int] | None = None
    """Each row's line in a text file."""
    ends_abruptly: bool = False
    headers: set[int] = field(default_factory=set, init=False)
    """The rows that were found to head a table, and so end the one before."""

    @cached_property
    def top(self) -> list[list[str]]:
        """The folded texts of the first rows."""
        return [_names(row) for row in self.rows[:_HEADER_WITHIN_ROWS]]

    @cached_property
    def _below_top(self) -> list[tuple[int, list[str]]]:
        """The later rows that have no number, as a header has none."""
        rows = enumerate(self.rows[_HEADER_WITHIN_ROWS:], _HEADER_WITHIN_ROWS)
        return [(number, _names(row)) for number, row in rows if row and type(row[0]) is str and _is_words(row)]

    @cached_property
    def is_taken(self) -> bytearray:
        """For each row, whether a reader has used it or knows it as something that is not kept."""
        return bytearray(len(self.rows))

    def take_all(self) -> None:
        self.is_taken[:] = b"\1" * len(self.rows)

    def header_row(self, is_header: Callable[[list[str]], bool]) -> int | None:
        """The first row near the top whose folded names pass the test."""
        return next((number for number, names in enumerate(self.top) if is_header(names)), None)

    def header_rows(self, is_header: Callable[[list[str]], bool]) -> list[int]:
        """The header of each table."""
        found: list[int] = []
        for number, names in (*enumerate(self.top), *self._below_top):
            if is_header(names) and not (found and self.goes_on_at(found[-1], number)):
                found.append(number)
        self.headers.update(found)
        return found

    def goes_on_at(self, header: int, row: int) -> bool:
        """Whether a row only repeats the header, straight after the rows before."""
        own, other = ([cell_text(cell).casefold() for cell in self.rows[each]] for each in (header, row))
        if any(a != b for a, b in zip_longest(own, other, fillvalue="")):
            return False
        before = self.rows[row - 1]
        return row == header + 1 or (_has_number(before) and _width(before) * 2 > _width(own))

    def lines_above(self, row: int) -> Iterator[str]:
        """The text of the rows above, nearest first, as far as the table before."""
        for number in takewhile(lambda number: not self.is_taken[number], reversed(range(row))):
            yield " ".join(filter(None, map(cell_text, self.rows[number])))

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"sheet {self.name!r} row {row + 1}"


def _names(row: Sequence[Any]) -> list[str]:
    return [fold(cell) for cell in row if isinstance(cell, str)]


def _width(row: Sequence[Any]) -> int:
    return sum(cell != "" for cell in row)


def _is_words(row: Sequence[Any]) -> bool:
    return any(row) and not _has_number(row)


def _has_number(row: Sequence[Any]) -> bool:
    return any(not isinstance(cell, str) or _NUMBER.fullmatch(cell) for cell in row)


def from_workbook(content: bytes) -> list[Sheet]:
    try:
        if content.startswith(b"PK"):
            _check_unpacked_size(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        found = []
        for name in book.sheet_names:
            sheet = book.get_sheet_by_name(name)
            rows, columns = sheet.end or (0, 0)
            if rows * columns > _CELL_LIMIT:
                raise Unreadable(f"sheet {name!r} spans more than {_CELL_LIMIT:,} cells, which is the limit.")
            found.append(Sheet(name, sheet.to_python(skip_empty_area=False) if sheet.end else []))
    except PasswordError:
        raise Unreadable("the workbook has a password. Save it without one.") from None
    except (Unreadable, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in the parser is not an Exception
        raise Unreadable(f"the workbook is broken or cut short ({error}). Download it again.") from None
    return found


def _check_unpacked_size(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as package:
        size = sum(member.file_size for member in package.infolist())
    if size > limits.WORKBOOK_BYTES or size > max(limits.RATIO_FREE_BYTES, limits.PACKING_RATIO * len(content)):
        raise Unreadable(f"the workbook unpacks to {limits.megabytes(size)}, which is past the limit.")


def from_text(text: str) -> Sheet:
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        raise Unreadable(f"it has more than {limits.ROWS:,} lines, which is the limit. Split it.")
    told = re.match(r'"?sep=(.)"?[\r\n]', text)
    try:
        delimiter = told[1] if told else max(";\t,|", key=lambda each: _regularity(text[:20_000], each))
        reader = _reader(text, delimiter)
        numbered = [(reader.line_num, row) for row in reader]
    except (csv.Error, ValueError) as error:
        raise Unreadable(f"it cannot be read as a table ({error}).") from None
    rows, lines = [row for _, row in numbered], [line for line, _ in numbered]
    return Sheet("", rows, delimiter, lines, ends_abruptly=text.count('"') % 2 == 1 and not text.endswith(("\n", "\r")))


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)


def _regularity(sample: str, delimiter: str) -> tuple[int, int]:
    """How many rows this delimiter cuts into the same number of cells, and how many cells that is."""
    widths = Counter(len(row) for row in _reader(sample, delimiter) if len(row) > 1)
    width, rows = widths.most_common(1)[0] if widths else (0, 0)
    # A decimal comma cuts the rows of a semicolon file as evenly as the semicolon does, but not its header.
    return (rows * 2 // 3 if delimiter == "," and ";" in sample else rows), width
