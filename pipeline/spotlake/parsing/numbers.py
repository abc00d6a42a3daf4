"""Numbers in any usual spelling. A value that could be read in two ways is never guessed."""

import math
import re
import struct
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa

from spotlake.model.rows import Floats
from spotlake.parsing.text import cell_text

_EMPTY = {"", "null", "-", "n/a", "n/e"}
_SPACED = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_SHAPE = re.compile(r"[+-]?(?=[.,]?\d)([\d.,]+)([eE][+-]?\d+)?", re.ASCII)
_EURO = re.compile(r"\s*(?:€|EUR\b)\s*")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?") for mark, group in (".,", ",.")}


@lru_cache(maxsize=65536)
def readings(text: str) -> tuple[float | None, float | None]:
    """The value if the decimal mark is a point, and if it is a comma; None where that cannot be."""
    clean = _SPACED.sub("", unicodedata.normalize("NFKC", cell_text(text)).replace("−", "-").strip())
    if clean.startswith("(") and clean.endswith(")"):  # as accountants write a negative number
        clean = f"-{clean[1:-1].strip()}"
    if clean.casefold() in _EMPTY:
        return math.nan, math.nan
    shape = _SHAPE.fullmatch(clean)
    if not shape:
        return None, None
    values: list[float | None] = []
    for mark, group in (".,", ",."):
        digits = shape[1]
        fits = (not shape[2] and _GROUPED[mark].fullmatch(digits)) if group in digits else digits.count(mark) < 2
        value = float(clean.replace(group, "").replace(mark, ".")) if fits else math.inf
        values.append(value if math.isfinite(value) else None)
    return values[0], values[1]


def marks_proved(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some cell can only be read with."""
    proved = set()
    for cell in cells:
        if isinstance(cell, str):
            point, comma = readings(_EURO.sub("", cell) if "€" in cell or "EUR" in cell else cell)
            if (point is None) != (comma is None):
                proved.add("." if comma is None else ",")
    return proved


def without_euro_signs(cells: Sequence[Any]) -> Sequence[Any]:
    """A spreadsheet writes one in each cell that is formatted as money, where it may also write a dash for 0."""
    joined = "".join(cell for cell in cells if type(cell) is str)
    if "€" not in joined and "EUR" not in joined:
        return cells
    plain = [_EURO.sub("", cell) if type(cell) is str else cell for cell in cells]
    return ["0" if new != old and new.strip() == "-" else new for old, new in zip(cells, plain, strict=True)]


def parse_plain(cells: Sequence[Any], mark: str | None) -> Floats | None:
    """The quick way, for a column of number cells or of plain digits with the known mark. None if it is neither."""
    try:
        if cells and isinstance(cells[0], str):
            joined = "\n".join(cells).encode()
            if joined.translate(None, b"0123456789-\n" + (mark or "").encode()):
                return None
            numbers = _floats(joined.replace(b",", b"."), len(cells))
        elif set(map(type, cells)) <= {float, int}:
            numbers = np.empty(len(cells))
            struct.pack_into(f"{len(cells)}d", numbers.data, 0, *cells)  # a third of the time of np.array
        else:
            return None
    except (TypeError, ValueError, struct.error):
        return None
    return numbers if len(numbers) == len(cells) and np.isfinite(numbers).all() else None


def _floats(lines: bytes, count: int) -> Floats:
    """Arrow parses many times faster than Python, but a call costs as much as two hundred numbers."""
    if count < 200:
        return np.fromiter(map(float, lines.split(b"\n")), np.float64)
    breaks = np.flatnonzero(np.frombuffer(b"\n" + lines + b"\n", np.uint8) == ord("\n"))
    offsets = (breaks - np.arange(len(breaks))).astype(np.int32)
    texts = pa.StringArray.from_buffers(
        len(offsets) - 1, pa.py_buffer(offsets), pa.py_buffer(lines.replace(b"\n", b""))
    )
    return np.frombuffer(texts.cast(pa.float64()).buffers()[1], np.float64, len(texts))


@dataclass(frozen=True)
class Spelling:
    """What settles `1.234` where the other cells of its column do not."""

    file_marks: Callable[[], set[str]] = set
    """The decimal marks that the rest of the file proves."""
    usual_marks: Callable[[], str] = lambda: ".,"
    """Those that are taken as decimal where nothing is proved. A thousands mark is never assumed."""
    may_group: bool = True
    """Whether the file can have thousands marks at all."""


def _settled(text: str, marks: set[str], spelling: Spelling) -> float | None:
    point, comma = readings(text)
    if point is None or comma is None or not abs(point - comma) > 0:
        return comma if point is None else point
    own = "." if "." in unicodedata.normalize("NFKC", text) else ","
    as_decimal, as_thousands = (point, comma) if own == "." else (comma, point)
    if marks == {own} or (not marks and own in spelling.usual_marks()):
        return as_decimal
    return as_thousands if len(marks) == 1 and spelling.may_group else None


def parse_numbers(cells: Sequence[Any], spelling: Spelling) -> tuple[Floats, dict[int, str]]:
    """The values, with NaN for empty cells, and why each unreadable cell is so."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    marks = marks_proved(texts) or spelling.file_marks()
    settled = {text: _settled(text, marks, spelling) for text in texts}
    values, faults = [], {}
    for row, cell in enumerate(cells):
        value: float | None = None
        if isinstance(cell, str):
            value = settled[cell]
            if value is None and None not in (both := readings(cell)):
                faults[row] = (
                    f"could be {both[0]:.10g} or {both[1]:.10g}; write it without a thousands mark or with more digits"
                )
        elif cell is None:
            value = math.nan
        elif type(cell) in (int, float) and abs(cell) < 1e300:
            value = float(cell)
        if value is None:
            faults.setdefault(row, "is not a number")
        values.append(math.nan if value is None else value)
    return np.array(values, dtype=np.float64), faults
