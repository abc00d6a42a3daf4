"""The account of a file's figures. Each is read, is a known thing that is not kept, or is named as not understood."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import cell_text, fold, quoted

_FIGURE = re.compile(r"[-+−(€$ ]*(?:\d[\d.,'’ \xa0\u202f]*|[.,]\d+)(?:e[-+]?\d+)?[ \xa0]?(?:[%€)]|[^\W\d]{1,4})?", re.I)
_DOTTED_DATE = re.compile(r"\d\d?\. ?\d\d?\. ?\d{4}|\d{4}\. ?\d\d?\. ?\d\d?\.?")
_MOST_NAMED = 20


def is_figure(cell: Any) -> bool:
    """A number, as a cell or as text; or a whole line of them, which another separator has left in one cell."""
    if isinstance(cell, list | dict):
        return any(map(is_figure, cell.values() if isinstance(cell, dict) else cell))
    if not isinstance(cell, str):
        return type(cell) in (int, float)
    if _FIGURE.fullmatch(cell.strip()):
        return not _DOTTED_DATE.fullmatch(cell.strip())
    parts = re.split(r"[;,|\t]", cell)
    return len(parts) > 1 and any(_FIGURE.fullmatch(part.strip('"')) and part[0] != " " for part in parts[1:])


@dataclass(frozen=True)
class NotKept:
    """What a format is known to hold and spotlake does not store. Each pattern must match a whole folded name."""

    columns: str = ""
    sheets: str = ""
    rows: str = ""
    """By a row's first filled cell."""

    def has_column(self, title: str) -> bool:
        return bool(self.columns and re.fullmatch(self.columns, fold(title)))

    def has_sheet(self, name: str) -> bool:
        return bool(self.sheets and re.fullmatch(self.sheets, fold(name)))

    def has_row(self, row: Sequence[Any]) -> bool:
        first = next((cell for cell in row if cell != ""), None) if self.rows else None
        return isinstance(first, str) and bool(re.fullmatch(self.rows, fold(first)))


@dataclass
class Column:
    title: str
    cells: Sequence[Any]
    position: int
    where: str = ""
    is_read: bool = False

    @property
    def numbers_rows(self) -> bool:
        """As the index that pandas writes does."""
        if fold(self.title) not in ("", "unnamed0", "index"):
            return False
        texts = [cell_text(cell) for cell in self.cells]
        return all(map(str.isdecimal, texts)) and {abs(int(text) - int(texts[0])) for text in texts} == {
            *range(len(texts))
        }


class Account:
    def __init__(self) -> None:
        self.not_kept = NotKept()
        self.columns: list[Column] = []
        self.columns_not_kept: set[str] = set()
        self._remarks: dict[str, None] = {}

    def remark(self, what: str) -> None:
        self._remarks[f"{what[0].upper()}{what[1:]} holds figures that were not understood and are not stored."] = None

    def settle_columns(self) -> None:
        """Judge the columns so far, and let go of their cells."""
        for column in self.columns:
            if column.is_read:
                continue
            if self.not_kept.has_column(column.title):
                self.columns_not_kept.add(column.title)
            elif any(map(is_figure, column.cells)) and not column.numbers_rows:
                name = quoted(column.title) if column.title else f"{column.position + 1}, which has no title,"
                self.remark(f"{column.where}column {name}")
        self.columns.clear()

    def close(self, sheets: Iterable[Sheet]) -> list[str]:
        self.settle_columns()
        for sheet in sheets:
            if any(sheet.is_taken) or not self.not_kept.has_sheet(sheet.name):
                for what in self._rows_left(sheet):
                    self.remark(what)
        remarks = list(self._remarks)
        if len(remarks) > _MOST_NAMED:
            remarks[_MOST_NAMED:] = [f"{len(remarks) - _MOST_NAMED:,} more places hold figures that are not stored."]
        return remarks

    def _rows_left(self, sheet: Sheet) -> Iterator[str]:
        left = (
            number
            for number, is_taken in enumerate(sheet.is_taken)
            if not is_taken and any(map(is_figure, row := sheet.rows[number])) and not self.not_kept.has_row(row)
        )
        if sheet.name and not any(sheet.is_taken):
            yield from [f"sheet {sheet.name!r}"] * (next(left, None) is not None)
            return
        for _, run in groupby(enumerate(left), lambda each: each[1] - each[0]):
            numbers = [number for _, number in run]
            start = quoted(" ".join(filter(None, map(cell_text, sheet.rows[numbers[0]]))))
            more = f", with the {len(numbers) - 1:,} after it," if len(numbers) > 1 else ""
            yield f"{sheet.place(numbers[0])} ({start}){more}"
