"""Writes a table, view or query as Parquet, CSV or XLSX."""

import math
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from pathlib import Path

import duckdb

from spotlake.analysis.cells import FORMULA_START, inert
from spotlake.analysis.query import quote_name, select, sql_errors
from spotlake.analysis.wide import widen
from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.store import catalog

Relation = duckdb.DuckDBPyRelation
_SHEET_ROWS = 1_048_575
_LOCAL_WITH_OFFSET = (
    "strftime(market_time(delivery_start), '%Y-%m-%dT%H:%M:%S') || "
    "printf('+%02d:00', date_diff('hour', timezone('UTC', delivery_start), market_time(delivery_start)))"
)


def export(
    home: Home,
    name_or_sql: str,
    output: Path,
    first: date | None = None,
    last: date | None = None,
    zones: Sequence[str] = (),
    *,
    wide: bool = False,
) -> int:
    """Gives the number of rows. The file appears whole or not at all."""
    writers = {".parquet": _write_parquet, ".csv": _write_csv, ".xlsx": _write_xlsx}
    if output.suffix.lower() not in writers:
        raise UsageError(f"{output}: the name must end in .parquet, .csv or .xlsx.")
    if {home.tables, home.raw} & set(output.resolve().parents):
        raise UsageError(f"{output} is inside the home's own files. Choose another place.")
    home.require()
    with catalog.connect(home) as connection, sql_errors():
        table = select(connection, name_or_sql, first, last, zones).to_arrow_table()
        connection.execute("SET TimeZone = 'UTC'")
        relation = connection.from_df(widen(table.to_pandas())) if wide else connection.from_arrow(table)
        count = int(relation.count("*").fetchall()[0][0])
        if output.suffix.lower() == ".xlsx" and count > _SHEET_ROWS:
            raise SpotlakeError(f"{count:,} rows do not fit a sheet. Narrow them with --from, --to, --zone or --wide.")
        with replacing(output) as aside:
            writers[output.suffix.lower()](relation, aside)
    return count


def _write_parquet(relation: Relation, path: Path) -> None:
    relation.write_parquet(str(path))


def _with_times_as_text(relation: Relation, *, guard_formulas: bool) -> Relation:
    """A spreadsheet has no time zones, so instants are text. Local time gets its offset, for the repeated hour."""
    columns = []
    for name, kind in zip(relation.columns, map(str, relation.types), strict=True):
        value = quote_name(name)
        if name == "local_start" and "delivery_start" in relation.columns:
            value = _LOCAL_WITH_OFFSET
        elif kind == "TIMESTAMP WITH TIME ZONE":
            value = f"replace(replace({value}::VARCHAR, ' ', 'T'), '+00', 'Z')"
        elif guard_formulas and kind.startswith(("VARCHAR", "ENUM")) and not kind.endswith("]"):
            value = (
                f"CASE WHEN regexp_matches({value}, {catalog.literal(FORMULA_START)}) THEN '''' ELSE '' END || {value}"
            )
        columns.append(f"{value} AS {quote_name(inert(name) if guard_formulas else name)}")
    return relation.project(", ".join(columns))


def _write_csv(relation: Relation, path: Path) -> None:
    _with_times_as_text(relation, guard_formulas=True).write_csv(str(path), header=True)


def _write_xlsx(relation: Relation, path: Path) -> None:
    import xlsxwriter

    relation = _with_times_as_text(relation, guard_formulas=False)
    with path.open("wb") as stream, xlsxwriter.Workbook(stream, {"constant_memory": True}) as book:
        sheet, bold, as_day = (
            book.add_worksheet("spotlake"),
            book.add_format({"bold": True}),
            book.add_format({"num_format": "yyyy-mm-dd"}),
        )
        sheet.freeze_panes(1, 0)
        for column, name in enumerate(relation.columns):
            sheet.set_column(column, column, 25 if name.endswith(("_start", "_end", "_at")) else max(len(name) + 2, 12))
            sheet.write_string(0, column, name, bold)
        for number, row in enumerate(relation.fetchall(), 1):
            for column, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(number, column, value)
                elif isinstance(value, int | float | Decimal) and math.isfinite(value):
                    sheet.write_number(number, column, value)
                elif type(value) is date:
                    sheet.write_datetime(number, column, value, as_day)
                elif value is not None:
                    sheet.write_string(number, column, str(value))
