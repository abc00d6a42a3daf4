"""Finds a sheet's tables by their headers, and makes records of each."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import Any

from spotlake.parsing.account import is_figure
from spotlake.parsing.document import Document
from spotlake.parsing.lost_marks import CEILING_MW
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import NoResults, Refusal, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.table_rows import data_rows
from spotlake.parsing.text import cell_text, fold, quoted

_DASHES = {"-", "- ", "-  ", "-   "}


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
    """The table under a header row. The `keys` are the columns that tell a row of data from any other.

    In a file that `is_typed` by a person, a row may leave out its last cells, and any row with content counts.
    """
    titles = titles or [cell_text(cell) for cell in sheet.rows[header]]
    names = [fold(title) for title in titles]
    numbers = data_rows(sheet, header, names, keys, document.account.not_kept, is_typed=is_typed)
    rows = [sheet.rows[number] for number in numbers]
    columns = list(zip_longest(*rows, fillvalue=""))
    columns += [("",) * len(rows)] * (len(titles) - len(columns))
    marks = decimal_mark + "." * (sheet.delimiter == ",")
    where = f"sheet {sheet.name!r} " if sheet.name else ""
    records = Records(
        document,
        titles,
        columns[: len(titles)],
        lambda row: sheet.place(numbers[row]),
        marks,
        is_respelt=True,
        where=where,
        ceiling=math.inf if is_typed else CEILING_MW,  # what a person types may be in kWh, or a sum of money
    )
    records.key_columns.update(keys)
    if not is_typed:
        _note_dashes(document, titles, columns, [at for at, name in enumerate(names) if name and name not in keys])
    if sheet.delimiter and rows:
        _check_widths(records, rows, len(titles), is_typed)
        if sheet.ends_abruptly:
            records.faults.append((len(rows) - 1, "the file ends inside a quoted value, so it was cut short"))
    return records


def _note_dashes(document: Document, titles: Sequence[str], columns: Sequence[Sequence[Any]], own: list[int]) -> None:
    """Publishers write a dash for "no value", and an accounting format writes one for 0."""
    for at in own:
        cells = columns[at]
        may_have = "-" in cells or (bool(cells) and type(cells[0]) is str and not _DASHES.isdisjoint(cells))
        rows = (row for row, cell in enumerate(cells) if cell in _DASHES) if may_have else ()
        if any(is_figure(columns[other][row]) for row in rows for other in own):
            document.warn(
                "dash_for_zero",
                f"The dashes in the column {quoted(titles[at])} are taken as no value. "
                "If a spreadsheet wrote them for 0, save the file with plain numbers.",
            )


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
    """Each table that has such a header: its sheet, and the header's row."""
    return [(sheet, row) for sheet in document.sheets for row in sheet.header_rows(is_header)]


def filled_tables(
    document: Document, is_header: Callable[[list[str]], bool], keys: Sequence[str], decimal_mark: str = ""
) -> list[Records]:
    """Each table that has such a header and any rows."""
    tables = [from_sheet(document, *table, keys, decimal_mark) for table in find_tables(document, is_header)]
    if not any(records.count for records in tables):
        raise no_rows(document)
    return [records for records in tables if records.count]


def no_rows(document: Document) -> Refusal:
    """A header alone says "nothing yet", but not if there are figures that it does not explain."""
    left = document.not_understood()
    return (
        Unreadable(f"no row has the keys of a row of data. {left[0]}") if left else NoResults("the table has no rows.")
    )


def has_table(is_header: Callable[[list[str]], bool]) -> Callable[[Document], bool]:
    return lambda document: any(sheet.header_row(is_header) is not None for sheet in document.sheets)


def any_starts(names: Sequence[str], *prefixes: str) -> bool:
    return any(name.startswith(prefixes) for name in names)
