"""What the files that participants type have in common: one table, and errors that name line and column."""

from collections.abc import Sequence
from datetime import datetime

from spotlake.parsing.dates import parse_instant
from spotlake.parsing.document import Document
from spotlake.parsing.records import Records, find_tables, from_sheet
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import fold

_FAULTS_SHOWN = 10


def typed_table(document: Document, columns: Sequence[str], keys: Sequence[str]) -> Records:
    """The table under the row that has most of `columns`, all of which it must have."""
    wanted = {fold(column) for column in columns}
    tables = find_tables(document, lambda names: 2 * len(wanted.intersection(names)) > len(wanted))
    if not tables:
        raise Unreadable(f"no row names the columns {', '.join(columns)}.")
    if len(tables) > 1:
        raise Unreadable(
            f"the sheets {tables[0][0].name!r} and {tables[1][0].name!r} both hold such a table. Keep one."
        )
    records = from_sheet(document, *tables[0], [fold(key) for key in keys], is_typed=True)
    for column in columns:
        records.require(fold(column), column)
    if not records.count:
        raise Unreadable("there are no rows under the column names.")
    return records


def instants(records: Records, name: str) -> list[datetime]:
    return records.codes(name, parse_instant, "a clear time like 2025-10-24T09:00+02:00").tolist()


def refuse_faults(records: Records) -> None:
    """A typed file is used whole or not at all."""
    faults = [f"{records.place(row)}: {cause}." for row, cause in sorted(records.faults)]
    if len(faults) > _FAULTS_SHOWN:
        faults[_FAULTS_SHOWN:] = [f"And {len(faults) - _FAULTS_SHOWN} more."]
    if faults:
        raise Unreadable("\n  ".join(faults))


def typed_periods(records: Records) -> list[int]:
    known_faults = len(records.faults)
    periods: list[int] = records.periods("period").tolist()
    unreadable = {row for row, _ in records.faults[known_faults:]}
    for row, period in enumerate(periods):
        if not 1 <= period <= 100 and row not in unreadable:
            records.fault(row, "period", "is not a period of any day")
    return periods
