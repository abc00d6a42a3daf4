"""spotlake.duckdb: views over the tables' current files. It is built aside and renamed, so readers never block it."""

import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb

from spotlake.errors import SpotlakeError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.model.schema import SERIES_DAY_ID, Table
from spotlake.store import engine, views
from spotlake.store.manifest import DataFile, Manifest
from spotlake.store.public_holidays import PUBLIC_HOLIDAYS, RESTS_ON, loaded_holidays
from spotlake.store.published import stamp
from spotlake.store.quoting import literal

Connection = duckdb.DuckDBPyConnection
References = tuple[tuple[Table, tuple[tuple[Any, ...], ...]], ...]
_OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}


def _folder_macro(home: Home) -> str:
    """DuckDB has no relative paths, but names its temporary folder after the open file. A moved home uses that."""
    own = literal(f"{home.catalog.name}.tmp")
    # In a path with a question mark, it puts the ending before that.
    named = r"regexp_replace(current_setting('temp_directory'), '\.tmp(\?.*)$', '\1.tmp')"
    folder = f"""CASE WHEN parse_filename({named}) = {own}
        THEN left({named}, -length({own})) ELSE {literal(f"{home.tables.parent}/")} END"""
    return rf"CREATE MACRO internal.home() AS regexp_replace({folder}, '([\[*?])', '[\1]', 'g')"


def _stored_rows(table: Table, files: Sequence[DataFile]) -> str:
    if files:
        names = ", ".join(literal(file.name) for file in files)
        paths = f"[internal.home() || 'tables/{table.name}/' || name FOR name IN [{names}]]"
        rows = f"FROM read_parquet({paths}, hive_partitioning = false)"
    else:
        rows = "SELECT " + ", ".join(f"NULL::{column.type} AS {column.name}" for column in table.columns) + " LIMIT 0"
    return f"CREATE OR REPLACE VIEW internal.{table.name} AS {rows}"


def _table_views(table: Table, files: Sequence[DataFile]) -> Iterator[str]:
    yield _stored_rows(table, files)
    shown = f"* EXCLUDE ({SERIES_DAY_ID.name})" if table.is_replaced_by_day else "*"
    yield f"CREATE VIEW {table.name} AS SELECT {shown} FROM internal.{table.name}"


def _comments(kind: str, table: Table) -> Iterator[str]:
    yield f"COMMENT ON {kind} {table.name} IS {literal(table.description)}"
    for column in table.columns:
        # A superseded table's columns are those of its twin, and each comment costs every load time.
        if column != SERIES_DAY_ID and not table.name.startswith("superseded_"):
            yield f'COMMENT ON COLUMN {table.name}."{column.name}" IS {literal(column.comment)}'


def _reference_table(table: Table, rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    yield f"CREATE TABLE {table.name} (" + ", ".join(f'"{column.name}" {column.type}' for column in table.columns) + ")"
    yield from _insertion(table, rows)


def _insertion(table: Table, rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    if values := ", ".join(f"({', '.join(map(literal, row))})" for row in rows):
        yield f"INSERT INTO {table.name} VALUES {values}"


def _references(home: Home) -> References:
    from spotlake.settings import readable_settings  # here, so that opening a current catalog is quick

    settings = readable_settings(home)
    return _references_for(tuple(settings.tso_shares.items()), tuple(settings.decoupled))


@lru_cache(maxsize=4)
def _references_for(tso_shares: tuple[tuple[str, float], ...], decoupled: tuple[tuple[str, date], ...]) -> References:
    from spotlake.store.reference import reference_tables

    tables = reference_tables(dict(tso_shares), decoupled)
    return tuple((table, tuple(map(tuple, rows))) for table, rows in tables)


def _statements(references: References, manifest: Manifest, needed: set[str] | None) -> Iterator[str]:
    """They create what is `needed`, or else everything, with its comments."""

    def is_needed(name: str) -> bool:
        return needed is None or name in needed or f"internal.{name}" in needed

    for table in (table for table in TABLES.values() if is_needed(table.name)):
        yield from (*_table_views(table, manifest.of(table.name)), *(() if needed else _comments("VIEW", table)))
    for table, rows in (*references, (PUBLIC_HOLIDAYS, ())):
        if is_needed(table.name):
            yield from (*_reference_table(table, rows), *(() if needed else _comments("TABLE", table)))
    yield from (each.sql for each in views.definitions().values() if is_needed(each.name))


def _run(connection: Connection, *statements: str) -> None:
    connection.execute(";\n".join(statements))


def prepare(home: Home) -> None:
    """Start on the next catalog in the background."""
    _empty_catalog(_references(home))


@lru_cache(maxsize=4)
def _empty_catalog(references: References) -> Future[bytes]:
    """Most of a catalog is the same after every load, so a process makes that part once."""
    threads = ThreadPoolExecutor(1)
    building = threads.submit(_build_empty, references)
    threads.shutdown(wait=False)
    return building


def _build_empty(references: References) -> bytes:
    with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
        path = Path(folder, "empty.duckdb")
        with engine.writing(path) as connection:
            _run(connection, "CREATE SCHEMA internal", *_statements(references, Manifest(), None))
            _describe_views(connection)
        return path.read_bytes()


def _describe_views(connection: Connection) -> None:
    public = {name: each for name, each in views.definitions().items() if each.is_public}
    statements = [
        f"COMMENT ON {'MACRO TABLE' if 'AS TABLE' in each.sql else each.kind} {name} IS {literal(each.description)}"
        for name, each in public.items()
    ]
    columns = connection.execute("SELECT table_name, column_name FROM duckdb_columns() WHERE schema_name = 'main'")
    for view, column in columns.fetchall():
        if view in public:
            note = public[view].column_notes.get(column) or views.shared_notes().get(column)
            statements.append(f'COMMENT ON COLUMN {view}."{column}" IS {literal(note)}')
    connection.execute(";".join(statements))


def _build(path: Path, home: Home, manifest: Manifest) -> None:
    try:
        if (empty := _empty_catalog(_references(home))).exception():
            _empty_catalog.cache_clear()
        path.write_bytes(empty.result())
        stored = (_stored_rows(table, files) for table in TABLES.values() if (files := manifest.of(table.name)))
        derived = (each.sql.replace("CREATE", "CREATE OR REPLACE", 1) for each in views.derived_tables())
        stamped = f"CREATE MACRO internal.stamp() AS {literal(stamp(home, manifest))}"
        with engine.writing(path) as connection:
            _run(connection, _folder_macro(home), *stored, *derived, stamped)
            _run(connection, *_insertion(PUBLIC_HOLIDAYS, loaded_holidays(connection)))
    except duckdb.Error as error:
        advice = "" if "No space" in str(error) else " If a table's file is missing or damaged, run `spotlake rebuild`."
        raise SpotlakeError(
            f"The catalog of {home.path} cannot be built: {str(error).splitlines()[0]}.{advice}"
        ) from None
    finally:
        Path(f"{path}.wal").unlink(missing_ok=True)


def replace(home: Home, manifest: Manifest) -> None:
    with replacing(home.catalog) as aside:
        if "?" in str(aside):  # DuckDB would put its log's ending before it, as in a URL
            with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
                _build(built := Path(folder, aside.name), home, manifest)
                shutil.copyfile(built, aside)
        else:
            _build(aside, home, manifest)
        # An analyst's unsaved changes to the old file must not be replayed into the new one.
        Path(f"{home.catalog}.wal").unlink(missing_ok=True)


def _prepared(connection: Connection) -> Connection:
    """A cursor is a connection of its own, which takes only the global settings."""
    connection.execute("SET GLOBAL TimeZone = 'UTC'; SET enable_progress_bar = false")
    return connection


def _latest(home: Home) -> Manifest:
    manifest = Manifest.read(home)
    if not manifest.commit and any((home.raw / "receipts").glob("*/*.json")) and home.catalog.exists():
        raise SpotlakeError(f"The tables of {home.path} are missing. Run `spotlake rebuild`.")
    return manifest


def connect(home: Home, only: Iterable[str] | None = None) -> Connection:
    """For users' SQL: read-only, at the latest commit, in UTC. It never waits for a load, and never holds one up.

    Naming the `only` views that will be used makes it quicker where the catalog is not at hand.
    """
    manifest = _latest(home)
    with suppress(duckdb.Error):
        connection = duckdb.connect(home.catalog, read_only=True, config=_OFFLINE)
        if _stamp_of(connection) == stamp(home, manifest):
            return _prepared(connection)
        connection.close()
    # The catalog is missing, behind, or held by someone who opened it for writing: use one of our own.
    if only is not None:
        return in_memory(home, manifest, only)
    with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
        _build(Path(folder, "current.duckdb"), home, manifest)
        spill = {"temp_directory": f"{folder}.tmp"}
        return _prepared(duckdb.connect(Path(folder, "current.duckdb"), read_only=True, config=_OFFLINE | spill))


@contextmanager
def kept_open(home: Home) -> Iterator[Connection | None]:
    """The catalog as it is, if it can be opened. Readings inside share this opening, which is most of their cost."""
    with ExitStack() as held:
        connection = None
        with suppress(duckdb.Error):
            connection = held.enter_context(engine.reading(home.catalog)) if home.catalog.exists() else None
        yield connection


@contextmanager
def current(home: Home) -> Iterator[Connection | None]:
    """The catalog, unless it is behind or cannot be opened."""
    with kept_open(home) as connection:
        is_current = False
        with suppress(duckdb.Error):
            is_current = connection is not None and _stamp_of(connection) == stamp(home, _latest(home))
        yield connection if is_current else None


def _unreadable(home: Home, error: duckdb.Error) -> SpotlakeError:
    return SpotlakeError(
        f"The tables of {home.path} cannot be read: {str(error).splitlines()[0]}. Run `spotlake rebuild`."
    )


@contextmanager
def reading(home: Home, only: Iterable[str]) -> Iterator[Connection]:
    """For spotlake's own queries of the views named, which can fail to read only where a file is damaged."""
    try:
        with ExitStack() as held:
            yield held.enter_context(current(home)) or held.enter_context(staged(home, _latest(home), only))
    except (duckdb.IOException, duckdb.InvalidInputException) as error:
        raise _unreadable(home, error) from None


def is_behind(home: Home, manifest: Manifest) -> bool:
    """Looks at a copy, since someone may hold the catalog itself open for writing."""
    with tempfile.TemporaryDirectory(prefix="spotlake-") as folder:
        try:
            with engine.reading(Path(shutil.copy(home.catalog, folder))) as connection:
                return _stamp_of(connection).split()[0] != manifest.commit
        except (FileNotFoundError, duckdb.Error):
            return True


def _stamp_of(connection: Connection) -> str:
    return str(connection.execute("SELECT internal.stamp()").fetchall()[0][0])


def _with_views(connection: Connection, home: Home, manifest: Manifest, only: Iterable[str]) -> Connection:
    needed = views.needed_by(only)
    has_holidays = PUBLIC_HOLIDAYS.name in needed
    try:
        statements = _statements(_references(home), manifest, needed.union(RESTS_ON if has_holidays else ()))
        _run(connection, "BEGIN", "CREATE SCHEMA internal", _folder_macro(home), *statements)
        _run(connection, *_insertion(PUBLIC_HOLIDAYS, loaded_holidays(connection) if has_holidays else ()), "COMMIT")
    except duckdb.Error as error:
        raise _unreadable(home, error) from None
    return connection


def in_memory(home: Home, manifest: Manifest, only: Iterable[str]) -> Connection:
    """Some views in a DuckDB of their own."""
    return _with_views(_prepared(duckdb.connect(config=_OFFLINE)), home, manifest, only)


@contextmanager
def staged(home: Home, manifest: Manifest, only: Iterable[str]) -> Iterator[Connection]:
    """For spotlake's own queries: some views over a manifest that need not be committed."""
    with engine.scratch() as connection:
        yield _with_views(connection, home, manifest, only)


def fetch(connection: Connection, sql: str, parameters: Sequence[Any] = ()) -> list[dict[str, Any]]:
    cursor = connection.execute(sql, parameters)
    names = [column[0] for column in cursor.description]
    return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]
