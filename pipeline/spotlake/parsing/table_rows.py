"""Which rows under a header are its table's data, which are totals, units or comments, and where the table ends."""

import re
from collections.abc import Sequence
from typing import Any

from spotlake.parsing.account import NotKept, is_figure
from spotlake.parsing.dates import day_readings
from spotlake.parsing.numbers import Spelling, parse_numbers
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import cell_text, fold

_TOTALS = re.compile(
    r"(sub)?total[esi]?|sum|somma|risultato|result|celkem|celkovy|soucet|spolu|sucet|osszesen|osszeg"
    r"|average|avg|mean|media|prumer|priemer|atlag|medie"
)
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d]{5,}|[a-z]{2,}")
_ERROR_VALUE = re.compile(r"#(?:#+|[^\s\d]+[!?]|DIV/0!|N/[AD]|NV|NENÍ_\w+|HIÁNYZIK|NEDOSTUPNÝ)")
_LAST_PERIOD = 100
_NUMBERS = (float, int)

Row = Sequence[Any]


def data_rows(
    sheet: Sheet, header: int, names: Sequence[str], keys: Sequence[str], not_kept: NotKept, *, is_typed: bool
) -> list[int]:
    """A row with the keys of a data row is one, whatever else it says. Marks as taken all the rows that it knows.

    In a file that `is_typed` by a person, so is any other row with content that is no total, comment or row of units.
    """
    key_columns = [at for at, name in enumerate(names) if name in keys]
    is_plain = sheet.delimiter is None and len(key_columns) == 2 and not not_kept.rows
    first, last = key_columns if is_plain else (0, 0)
    found: list[int] = []
    if header >= 0:
        sheet.is_taken[header] = True
    for number, row in enumerate(sheet.rows[header + 1 :], header + 1):
        if number in sheet.headers:
            break
        if is_plain and type(row[first]) in _NUMBERS and type(row[last]) in _NUMBERS:
            found.append(number)  # as nearly every row of a long workbook is
            continue
        cells = [row[at] for at in key_columns if at < len(row)]
        with_digits = sum(not isinstance(cell, str) or _DIGIT.search(cell) is not None for cell in cells)
        if (not_kept.rows and not_kept.has_row(row)) or (with_digits == 1 and _is_title(row, is_typed)):
            continue
        if with_digits == len(key_columns):
            found.append(number)
        elif not any(map(cell_text, row)) or (header >= 0 and sheet.goes_on_at(header, number)):
            continue
        elif _is_total(row, cells):
            sheet.is_taken[number] = any(map(is_figure, row))
        elif _is_header(row, cells, keys, has_rows=bool(found), is_typed=is_typed):
            break
        elif with_digits or (is_typed and not _is_remark(row, len(names), is_first=not found)):
            found.append(number)
    for number in found:
        sheet.is_taken[number] = True
    # A row of sums may have added up the periods too.
    while found and _is_total(row := sheet.rows[found[-1]], [row[at] for at in key_columns if at < len(row)]):
        found.pop()
    return found


def _is_title(row: Row, is_typed: bool) -> bool:
    """A line of words by itself, with a date or a number in it. A typed row may be short, so it needs more words."""
    if len(row) - row.count("") != 1:
        return False
    cell = next(cell for cell in row if cell != "")
    is_words = isinstance(cell, str) and len(_WORD.findall(cell)) > is_typed
    return is_words and not is_figure(cell) and not day_readings(cell)


def says_total(cell: Any) -> bool:
    return isinstance(cell, str) and any(_TOTALS.fullmatch(fold(word)) for word in cell.split())


def _is_key(cell: Any) -> bool:
    """Whether it could be a day, a period or a time."""
    if not _DIGIT.search(cell_text(cell)):
        return False
    values, faults = parse_numbers([cell], Spelling())
    return bool(faults or day_readings(cell) or (values[0].is_integer() and values[0] <= _LAST_PERIOD))


def _is_total(row: Row, keys: Row) -> bool:
    if any(map(says_total, keys)):
        return True
    words = [cell for cell in row if cell_text(cell) and not is_figure(cell)]
    if len(words) == 1 and says_total(words[0]) and not all(map(cell_text, keys)):  # its periods may be summed too
        return True
    return not any(map(_is_key, keys)) and any(map(says_total, row))


def _is_header(row: Row, cells: Row, keys: Sequence[str], *, has_rows: bool, is_typed: bool) -> bool:
    """Whether the rows below stand under other names, be they known or not."""
    words = [fold(cell) for cell in row if isinstance(cell, str) and not is_figure(cell) and fold(cell)]
    if len(words) > 1 and not set(keys).isdisjoint(words) and not cell_text(row[0]).startswith("# "):
        return True
    is_wide = len(words) > 2 and not any(map(is_figure, row))
    return has_rows and not is_typed and is_wide and any(map(cell_text, cells))


def _is_remark(row: Row, width: int, *, is_first: bool) -> bool:
    """A comment, or the units under the header."""
    texts = [cell_text(cell) for cell in row]
    if any(map(_ERROR_VALUE.fullmatch, texts)) or any(map(is_figure, row[1:])):
        return False
    if texts[0].startswith("#"):
        return texts[0].startswith("# ") or 2 * sum(map(bool, texts)) <= width
    return is_first and not _DIGIT.search("".join(texts))
