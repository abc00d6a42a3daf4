"""Running an analyst's SQL without letting it change anything, and selecting from a table or view."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from itertools import chain
from typing import Any

import duckdb

from spotlake.errors import SpotlakeError, UsageError
from spotlake.market.clock import check_span
from spotlake.store.catalog import Connection
from spotlake.store.quoting import literal

_HARMLESS = {"SELECT", "EXPLAIN", "SET", "VARIABLE_SET", "PRAGMA", "MULTI"}  # MULTI is a PIVOT
_WRITES_ANYWAY = re.compile(
    r"(?is)\b(copy|export|attach|secret|install|profil\w*_output|log_query_path|logging_storage\w*)\b"
)
_CHUNK_ROWS = 10_000
_ZONE_COLUMNS = ("zone", "from_zone", "to_zone", "zone_a", "zone_b")
_TIME_ORDER = ("delivery_start", "delivery_day", "rate_day", "month", "span")
_SERIES_ORDER = (*_ZONE_COLUMNS, "source", "session", "resolution_minutes")
_DAYS_OF_A_ROW = {
    "delivery_day": ("delivery_day", "delivery_day"),
    "delivery_start": ("market_time(delivery_start)::DATE", "market_time(delivery_start)::DATE"),
    "local_start": ("local_start::DATE", "local_start::DATE"),
    "rate_day": ("rate_day", "rate_day"),
    "month": ("month", "last_day(month)"),
    "span": ("first_day", "(first_day + ('1 ' || span)::INTERVAL)::DATE - 1"),
}
"""The first and last day that a row concerns, by the first of these columns that it has."""


def quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@contextmanager
def sql_errors() -> Iterator[None]:
    try:
        yield
    except duckdb.IOException as error:
        advice = " If a table's file is missing, run `spotlake rebuild`." * ("tables/" in str(error))
        raise SpotlakeError(f"{error}{advice}") from None
    except duckdb.InterruptException:
        raise KeyboardInterrupt from None
    except duckdb.Error as error:
        raise SpotlakeError(str(error)) from None


def read_only(connection: Connection, sql: str) -> str:
    """The SQL, if it can change nothing."""
    statements = connection.extract_statements(sql)
    if not statements:
        raise UsageError("There is no SQL to run.")
    for statement in statements:
        kind = statement.type.name
        if kind not in _HARMLESS or (
            kind != "SELECT" and _WRITES_ANYWAY.search(re.sub(r"'[^']*'", "", statement.query))
        ):
            raise SpotlakeError(f"Queries are read-only, so this {kind} was not run. `spotlake export` writes files.")
    return sql


def stream(connection: Connection, sql: str) -> tuple[list[str], Iterator[tuple[Any, ...]]]:
    """The last statement's columns and rows. An early error comes before any row."""
    cursor = connection.execute(read_only(connection, sql))
    first = cursor.fetchmany(_CHUNK_ROWS)
    later = chain.from_iterable(iter(lambda: cursor.fetchmany(_CHUNK_ROWS), []))
    return [column[0] for column in cursor.description], chain(first, later)


def select(
    connection: Connection,
    name_or_sql: str,
    first: date | None = None,
    last: date | None = None,
    zones: Sequence[str] = (),
) -> duckdb.DuckDBPyRelation:
    """A table or view in order of time, or a query in its own order, narrowed to delivery days and zones."""
    is_name = re.fullmatch(r"\s*\w+\s*", name_or_sql) is not None
    sql = f"FROM {quote_name(name_or_sql.strip())}" if is_name else name_or_sql
    relation = connection.sql(read_only(connection, sql))
    if relation is None:
        raise UsageError("The SQL gives no rows; it should end with a SELECT.")
    columns = relation.columns
    check_span(first, last)
    if first or last:
        start, end = next((days for column, days in _DAYS_OF_A_ROW.items() if column in columns), (None, None))
        if start is None:
            raise UsageError(f"Days can be chosen only where there is a column {' or '.join(_DAYS_OF_A_ROW)}.")
        relation = relation.filter(f"{end} >= {literal(first or date.min)} AND {start} <= {literal(last or date.max)}")
    if zones:
        listed = ", ".join(literal(zone.strip().upper()) for each in zones for zone in each.split(","))
        tests = [f"{column} IN ({listed})" for column in _ZONE_COLUMNS if column in columns]
        if not tests:
            raise UsageError(f"Zones can be chosen only where there is a column {' or '.join(_ZONE_COLUMNS)}.")
        relation = relation.filter(" OR ".join(tests))
    order = [
        column for column in (*_TIME_ORDER, *["first_day"] * ("span" in columns), *_SERIES_ORDER) if column in columns
    ]
    return relation.order(", ".join(order)) if is_name and order else relation
