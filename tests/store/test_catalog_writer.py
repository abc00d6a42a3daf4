"""One DuckDB writes all of a process's catalogs."""

import subprocess
import sys

import duckdb
import pytest

from spotlake.store.catalog_writer import writing

FORK = """
import os, signal, sys
from pathlib import Path
from spotlake.store.catalog_writer import writing
with writing(Path(sys.argv[1], "parent")) as connection:
    connection.execute(f"COPY (FROM range(3)) TO '{sys.argv[1]}/rows.parquet'")
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
signal.alarm(60)
with writing(Path(sys.argv[1], "child")) as connection:
    connection.execute(f"CREATE TABLE t AS FROM '{sys.argv[1]}/rows.parquet'")
"""


def rows(path):
    with duckdb.connect(path, read_only=True) as connection:
        return connection.execute("FROM t").fetchall()


def test_a_failed_catalog_leaves_nothing_in_the_next(tmp_path):
    with pytest.raises(duckdb.Error), writing(tmp_path / "first") as connection:
        connection.execute("CREATE TABLE t AS SELECT 1; FROM missing")
    with writing(tmp_path / "d'altro") as connection:
        connection.execute("CREATE TABLE t AS SELECT 2")
    assert rows(tmp_path / "d'altro") == [(2,)]


def test_a_forked_process_writes_its_own_and_ends(tmp_path):
    subprocess.run([sys.executable, "-c", FORK, tmp_path], check=True)
    assert rows(tmp_path / "child") == [(0,), (1,), (2,)]
