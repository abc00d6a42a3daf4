"""Opens a catalog for writing. Starting DuckDB is half the cost of a small one, so a process does it once."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb

from spotlake.store.quoting import literal

OLDEST_DUCKDB = "1.4.0"
"""Analysts' own drivers open the catalog, so its storage and its views keep to what this version has."""
_ONE_AT_A_TIME = threading.Lock()


@cache
def _engine() -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "storage_compatibility_version": f"v{OLDEST_DUCKDB}",
            "default_block_size": 16384,
            "fsync_mode": "none",  # a catalog is written aside, and synced once before it is renamed
            "enable_external_file_cache": False,
        }
    )


def _close() -> None:
    if _engine.cache_info().currsize:
        _engine().close()
        _engine.cache_clear()


def _before_fork() -> None:
    """The child would wait for ever on DuckDB's threads, which it does not get."""
    _ONE_AT_A_TIME.acquire()
    _close()


os.register_at_fork(before=_before_fork, after_in_parent=_ONE_AT_A_TIME.release, after_in_child=_ONE_AT_A_TIME.release)


@contextmanager
def writing(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """One transaction. After it the file is whole and closed."""
    with _ONE_AT_A_TIME:
        try:
            with _engine().cursor() as connection:
                connection.execute(f"ATTACH {literal(path)} AS written; USE written; BEGIN")
                yield connection
                connection.execute("COMMIT; CHECKPOINT written; USE memory; DETACH written")
        except BaseException:
            _close()
            raise
