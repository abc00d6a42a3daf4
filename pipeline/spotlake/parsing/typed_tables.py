"""What the files that participants type have in common: one table, and errors that name line and column."""

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import accumulate

from spotlake.parsing.account import is_figure
from spotlake.parsing.document import Document
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.tables import find_tables, from_sheet
from spotlake.parsing.text import fold

_FAULTS_SHOWN = 10


def typed_table(document: Document, columns: Sequence[str], keys: Sequence[str]) -> Records:
    """The table under the row that has most of `columns`, all of which it must have."""
    wanted = {fold(column) for column in columns}
    return typed_table_where(
        document,
        lambda names: 2 * len(wanted.intersection(names)) > len(wanted),
        keys,
        f"the columns {', '.join(columns)}",
        required=columns,
    )


def typed_table_where(
    document: Document,
    is_header: Callable[[list[str]], bool],
    keys: Sequence[str],
    wanted: str,
    required: Sequence[str] = (),
) -> Records:
    """The table under a header that passes the test. `wanted` says in a message what such a header has."""
    tables = find_tables(document, is_header)
    if not tables:
        raise Unreadable(f"no row names {wanted}.")
    if other := next((sheet for sheet, _ in tables if sheet is not tables[0][0]), None):
        raise Unreadable(f"the sheets {tables[0][0].name!r} and {other.name!r} both hold such a table. Keep one.")
    parts: list[Records] = []
    for sheet, header in tables:
        if not sheet.is_taken[header]:
            parts.append(from_sheet(document, sheet, header, [fold(key) for key in keys], is_typed=True))
            for column in required:
                parts[-1].require(fold(column), column)
    left = (row for row in range(tables[0][1], len(sheet.rows)) if not sheet.is_taken[row])
    if stray := next((row for row in left if any(map(is_figure, sheet.rows[row][1:]))), None):
        raise Unreadable(f"{sheet.place(stray)} stands under another header, which lacks {wanted}.")
    records = parts[0] if len(parts) == 1 else _joined(document, parts)
    if not records.count:
        raise Unreadable("there are no rows under the column names.")
    return records


def _joined(document: Document, parts: Sequence[Records]) -> Records:
    """Tables that follow each other, each under its own header, as one."""
    titles = {name: title for part in parts for name, title in part.titles.items()}
    columns = [
        [cell for part in parts for cell in (part.cells(name) if part.find(name) else [""] * part.count)]
        for name in titles
    ]
    places = [part.place(row) for part in parts for row in range(part.count)]
    joined = Records(
        document, list(titles.values()), columns, places.__getitem__, parts[0].usual_marks, is_respelt=True
    )
    joined.key_columns = parts[0].key_columns
    for start, part in zip(accumulate((part.count for part in parts), initial=0), parts, strict=False):
        joined.faults += [(start + row, cause) for row, cause in part.faults]
    return joined


def instants(records: Records, name: str) -> list[datetime]:
    return records.instants(name).tolist()


def refuse_faults(records: Records) -> None:
    """A typed file is used whole or not at all."""
    faults = [f"{records.place(row)}: {cause}." for row, cause in sorted(records.faults)]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"And {len(faults) - _FAULTS_SHOWN} more."]
    if faults:
        raise Unreadable("\n  ".join(faults))


def typed_periods(records: Records, name: str = "period") -> list[int]:
    known_faults = len(records.faults)
    periods: list[int] = records.periods(name).tolist()
    unreadable = {row for row, _ in records.faults[known_faults:]}
    for row, period in enumerate(periods):
        if not 1 <= period <= 100 and row not in unreadable:
            records.fault(row, name, "is not a period of any day")
    return periods
