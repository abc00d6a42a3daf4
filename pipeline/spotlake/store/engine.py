"""DuckDB for spotlake's own SQL. Starting it costs more than most of that SQL, so an idle one is used again.

Users' SQL may change a DuckDB's settings, and never runs here.
"""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import duckdb

from spotlake.store.quoting import literal

Connection = duckdb.DuckDBPyConnection

OLDEST_DUCKDB = "1.4.0"
"""Analysts' own drivers open the catalog, so its storage and its views keep to what this version has."""
_DEFAULT_SPILL = ".tmp"
_WRITING = threading.Lock()
_idle: list[Connection] = []
_read: dict[tuple[int, Path], Connection] = {}
"""The DuckDB in which a thread has a file open for reading."""


def _close_idle() -> None:
    with suppress(IndexError):
        while True:
            _idle.pop().close()


def _before_fork() -> None:
    """The child would wait for ever on DuckDB's threads, which it does not get."""
    _WRITING.acquire()
    _close_idle()


def _in_child() -> None:
    _read.clear()
    _WRITING.release()


os.register_at_fork(before=_before_fork, after_in_parent=_WRITING.release, after_in_child=_in_child)


def _ready(spill: str) -> Connection:
    with suppress(IndexError):
        engine = _idle.pop()
        try:
            return engine.execute(f"SET temp_directory = {literal(spill)}")
        except duckdb.Error:  # it has spilled, and keeps to that folder
            engine.close()
    config: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "fsync_mode": "none",  # a catalog is written aside, and synced once before it is renamed
        "enable_external_file_cache": False,
        "temp_directory": spill,
    }
    return duckdb.connect(config=config).execute("SET GLOBAL TimeZone = 'UTC'")


@contextmanager
def _attached(database: Path | str, options: str = "", spill: str = _DEFAULT_SPILL) -> Iterator[Connection]:
    """A DuckDB that has nothing else open. It is not used again after a failure."""
    engine = _ready(spill)
    try:
        yield engine.execute(f"ATTACH {literal(database)} AS lake {options}")
        engine.execute("DETACH lake")
    except BaseException:
        engine.close()
        raise
    _idle.append(engine)


def _cursor(engine: Connection) -> Connection:
    return engine.cursor().execute("USE lake; SET enable_progress_bar = false")


@contextmanager
def scratch() -> Iterator[Connection]:
    """An empty database in memory."""
    with _attached(":memory:") as engine, _cursor(engine) as connection:
        yield connection


@contextmanager
def reading(path: Path) -> Iterator[Connection]:
    """As if DuckDB had opened the file itself. A reading inside another of the same path shares its opening."""
    key = (threading.get_ident(), path)
    if key in _read:
        with _cursor(_read[key]) as connection:
            yield connection
        return
    with _attached(path, "(READ_ONLY)", f"{path}.tmp") as engine, _cursor(engine) as connection:
        _read[key] = engine
        try:
            yield connection
        finally:
            _read.pop(key, None)


@contextmanager
def writing(path: Path) -> Iterator[Connection]:
    """One transaction. After it the file is whole and closed."""
    options = f"(STORAGE_VERSION 'v{OLDEST_DUCKDB}', BLOCK_SIZE 16384)"
    with _WRITING, _attached(path, options) as engine, _cursor(engine) as connection:
        yield connection.execute("BEGIN")
        connection.execute("COMMIT; CHECKPOINT lake")
