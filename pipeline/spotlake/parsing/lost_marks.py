"""A spreadsheet of another locale makes 8395 of `8,395`. These are the signs that it leaves."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from spotlake.parsing.numbers import marks_proved, readings

CEILING_MW, CEILING_EUR_MWH = 100_000.0, 10_000.0
"""Above any zone's load, and above any market's price limit."""
_WHOLE = re.compile(r"-?\d{1,15}", re.ASCII)
_DECIMALS = re.compile(r"[.,](\d+)$")
_THREE_DECIMALS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_DECIMALS_OF_NOISE = 10
"""`2308,8000000000002` has one decimal, and what is left of a binary fraction."""
_DATE_SERIALS = range(20_000, 60_000)


@dataclass(frozen=True)
class Habits:
    """How the value columns of a table that has been through a spreadsheet write their numbers."""

    has_bare_whole: bool
    """Some text is a whole number with no mark, as `210` is beside a `16,960` that was only given its thousands."""
    largest_text: float
    """Among the texts with decimals."""
    lacks_three_decimals: bool
    """Texts have three decimals or more, yet none looks like `8,395`: a spreadsheet may have made 8395 of those."""
    keeps_zeros: bool
    marks: frozenset[str]
    """The decimal marks of the texts that the spreadsheet left alone."""

    @classmethod
    def of(cls, columns: Iterable[Sequence[Any]]) -> "Habits":
        texts = {
            cell.strip() for column in columns if str in set(map(type, column)) for cell in column if type(cell) is str
        }
        sizes = {text: abs(each[0] or each[1] or 0) for text in texts if (each := readings(text)).count(None) == 1}
        marks = marks_proved(sizes)
        if len(marks) > 1:  # the spreadsheet has written its whole numbers with its own mark
            sizes = {text: size for text, size in sizes.items() if size % 1}
            marks = marks_proved(sizes)
        decimals = [match[1] for text in sizes if (match := _DECIMALS.search(text))]
        return cls(
            any(_WHOLE.fullmatch(text) and int(text) for text in texts),
            max(sizes.values(), default=0),
            any(3 <= len(each) < _DECIMALS_OF_NOISE for each in decimals)
            and not any(map(_THREE_DECIMALS.fullmatch, texts)),
            any(each.endswith("0") for each in decimals),
            frozenset(marks),
        )

    def mangled(self, cell: Any, value: float) -> str | None:
        """What a whole number may have been before a spreadsheet of another locale read it."""
        if isinstance(cell, str) and not _WHOLE.fullmatch(cell.strip()) and marks_proved([cell]) <= self.marks:
            return None
        stands_out = 0 < 10 * self.largest_text < abs(value)
        if self.lacks_three_decimals and abs(value) < 1e6 and (stands_out or self.keeps_zeros or type(cell) is float):
            return f"{value / 1000:.3f}"
        return "a number that was taken for a date" if stands_out and int(value) in _DATE_SERIALS else None
