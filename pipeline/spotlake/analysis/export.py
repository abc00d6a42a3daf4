"""Writes a table, view or query as Parquet, CSV or XLSX."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from pathlib import Path

import duckdb

from spotlake.analysis.cells import FORMULA_START, inert
from spotlake.analysis.local_times import has_local_start, offset_sql, with_delivery_start
from spotlake.analysis.query import quote_name, select, sql_errors
from spotlake.analysis.wide import widen
from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.store import catalog
from spotlake.store.quoting import literal

Relation = duckdb.DuckDBPyRelation
_SHEET_ROWS = 1_048_575
_FRACTIONAL = re.compile(r"DOUBLE|FLOAT|DECIMAL\(.*\)")


@dataclass(frozen=True)
class CsvDialect:
    separator: str = ","
    decimal: str = "."

    @classmethod
    def of(cls, separator: str | None, decimal: str | None) -> "CsvDialect":
        """Spreadsheets with a decimal comma expect semicolons."""
        if decimal not in (None, ".", ","):
            raise UsageError(f"--decimal {decimal!r} is neither a point nor a comma.")
        if separator is None:
            separator = ";" if decimal == "," else ","
        separator = "\t" if separator.lower() in ("tab", r"\t") else separator
        if not re.fullmatch(r"[,;|:\t ]", separator):
            raise UsageError(f"--separator {separator!r} is not one of , ; | : a space or tab.")
        return cls(separator, decimal or ".")


@dataclass(frozen=True)
class Exported:
    rows: int
    rows_without_offset: int = 0
    """Those of October's repeated hour for which the query does not say which of the two it is."""


def export(
    home: Home,
    name_or_sql: str,
    output: Path,
    first: date | None = None,
    last: date | None = None,
    zones: Sequence[str] = (),
    *,
    wide: bool = False,
    dialect: CsvDialect | None = None,
) -> Exported:
    """The file appears whole or not at all."""
    kind = _kind_of(home, output, dialect)
    home.require()
    with catalog.connect(home) as connection, sql_errors():
        relation, longer = select(connection, name_or_sql, first, last, zones), None
        lacks_start = kind != ".parquet" and has_local_start(relation) and "delivery_start" not in relation.columns
        if lacks_start and (longer := with_delivery_start(connection, name_or_sql)):
            relation = select(connection, longer, first, last, zones)
        table = relation.to_arrow_table()
        connection.execute("SET TimeZone = 'UTC'")
        relation = connection.from_df(widen(table.to_pandas())) if wide else connection.from_arrow(table)
        count, unsettled = _count(relation), 0
        if kind == ".xlsx" and count > _SHEET_ROWS:
            raise SpotlakeError(f"{count:,} rows do not fit a sheet. Narrow them with --from, --to, --zone or --wide.")
        if kind != ".parquet" and has_local_start(relation):
            unsettled = _count(relation.filter(f"local_start IS NOT NULL AND {offset_sql(relation.columns)} IS NULL"))
        hidden = "delivery_start" if longer else None
        with replacing(output) as aside:
            if kind == ".parquet":
                relation.write_parquet(str(aside))
            elif kind == ".xlsx":
                _write_xlsx(_for_spreadsheets(relation, hidden), aside)
            else:
                dialect = dialect or CsvDialect()
                _for_spreadsheets(relation, hidden, dialect).write_csv(str(aside), header=True, sep=dialect.separator)
    return Exported(count, unsettled)


def _kind_of(home: Home, output: Path, dialect: CsvDialect | None) -> str:
    kind = output.suffix.lower()
    if kind not in (".parquet", ".csv", ".xlsx"):
        raise UsageError(f"{output}: the name must end in .parquet, .csv or .xlsx.")
    if dialect and kind != ".csv":
        raise UsageError(f"--separator and --decimal are for .csv files; a {kind} file holds numbers as numbers.")
    if {home.tables, home.raw} & set(output.resolve().parents):
        raise UsageError(f"{output} is inside the home's own files. Choose another place.")
    return kind


def _count(relation: Relation) -> int:
    return int(relation.count("*").fetchall()[0][0])


def _for_spreadsheets(relation: Relation, hidden: str | None, csv: CsvDialect | None = None) -> Relation:
    """A spreadsheet has no time zones, so instants are text, and local time gets its offset.

    A CSV has no types either, so there no text may look like a formula.
    """
    columns = []
    for name, kind in zip(relation.columns, map(str, relation.types), strict=True):
        value = quote_name(name)
        if name == hidden:
            continue
        if name == "local_start" and kind == "TIMESTAMP":
            value = f"strftime(local_start, '%Y-%m-%dT%H:%M:%S') || coalesce({offset_sql(relation.columns)}, '')"
        elif kind == "TIMESTAMP WITH TIME ZONE":
            value = f"replace(replace({value}::VARCHAR, ' ', 'T'), '+00', 'Z')"
        elif csv and csv.decimal != "." and _FRACTIONAL.fullmatch(kind):
            value = f"replace({value}::VARCHAR, '.', {literal(csv.decimal)})"
        elif csv and kind.startswith(("VARCHAR", "ENUM")) and not kind.endswith("]"):
            value = f"CASE WHEN regexp_matches({value}, {literal(FORMULA_START)}) THEN '''' ELSE '' END || {value}"
        columns.append(f"{value} AS {quote_name(inert(name) if csv else name)}")
    return relation.project(", ".join(columns))


def _write_xlsx(relation: Relation, path: Path) -> None:
    import xlsxwriter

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
