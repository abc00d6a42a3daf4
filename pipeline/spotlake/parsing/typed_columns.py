"""What holds across the columns of a file that a participant typed."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from spotlake.model.rows import Floats
from spotlake.parsing.account import is_figure
from spotlake.parsing.dates import day_readings, split_time
from spotlake.parsing.document import Document
from spotlake.parsing.records import Records
from spotlake.parsing.text import cell_text, quoted


def share_date_order(records: Records, names: Iterable[str | None]) -> None:
    """A `13/02/2026` in one of these columns settles the `10/02/2026` in another."""
    cells = {cell for name in names if name for cell in records.cells(name)}
    readings = (day_readings(parts[0] if (parts := split_time(cell)) else cell) for cell in cells)
    proved = {order for each in readings if len(each) == 1 for order in each}
    if len(proved) == 1:
        document = records.document
        document.hints = replace(document.hints, date_order="dmy" if "day_first" in proved else "mdy")


def doubt_lost_marks(records: Records, name: str, values: Floats) -> None:
    """A spreadsheet of another locale makes 1125 of `1.125`, and leaves `6.5` alone.

    Such a number is whole and does not end in 0, and it is far above the column's decimals, of which none has three.
    """
    sizes = np.abs(values)
    decimals = sizes[sizes % 1 > 0]
    if decimals.size and (decimals.round(2) == decimals).all():
        rows = np.flatnonzero((sizes % 1 == 0) & (sizes % 10 > 0) & (sizes > max(1000, 100 * decimals.max())))
        if rows.size:
            more = f" The same goes for {rows.size - 1} more." * (rows.size > 1)
            records.document.warn(
                "lost_decimal_mark",
                f"{records.place(int(rows[0]))}: {records.titles[name]} {values[rows[0]]:.0f} is taken as it stands, "
                f"but may have been {values[rows[0]] / 1000:.3f} before a spreadsheet of another locale read it.{more}",
            )


def note_unused_columns(document: Document) -> None:
    """Once all is read, names the columns of text that nothing took. The document's account names those of figures."""
    for column in document.account.columns:
        if not column.is_read and any(map(cell_text, column.cells)) and not any(map(is_figure, column.cells)):
            name = quoted(column.title) if column.title else f"{column.position + 1}, which has no title,"
            document.warn("unused_column", f"The column {name} is not one that spotlake knows, and is not used.")
