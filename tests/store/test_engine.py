"""A DuckDB that is used again shows nothing of its last use."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pytest

from spotlake.home import Home
from spotlake.store import catalog
from spotlake.store.engine import reading, scratch, writing
from spotlake.store.manifest import Manifest
from tests.support import publications as made
from tests.support.driver import Driver

FORK = """
import os, signal, sys
from pathlib import Path
from spotlake.store.engine import writing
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


def written(path, value):
    with writing(path) as connection:
        connection.execute(f"CREATE TABLE t AS SELECT {value} AS value")
    return path


def read(path):
    with reading(path) as connection:
        return connection.execute("FROM t").fetchall()[0][0]


def test_a_file_that_was_read_is_let_go_and_its_replacement_is_seen(tmp_path):
    path = written(tmp_path / "file", 1)
    assert read(path) == 1
    subprocess.run([sys.executable, "-c", "import duckdb, sys; duckdb.connect(sys.argv[1])", path], check=True)
    written(tmp_path / "next", 2).replace(path)
    assert read(path) == 2


def test_readings_nest_run_in_threads_and_survive_each_other_s_failure(tmp_path):
    first, second = written(tmp_path / "first", 1), written(tmp_path / "second", 2)
    with reading(first) as outer, ThreadPoolExecutor(4) as threads:
        assert [read(second), read(first), *threads.map(read, [first, second] * 10)] == [2, 1, *[1, 2] * 10]
        with pytest.raises(duckdb.Error), reading(first) as inner:
            inner.execute("FROM missing")
        assert outer.execute("FROM t").fetchall() == [(1,)]


def test_a_scratch_database_starts_empty_and_in_utc():
    for _ in range(2):
        with scratch() as connection:
            assert connection.execute("CREATE TABLE t AS SELECT current_setting('TimeZone'); FROM t").fetchall() == [
                ("UTC",)
            ]


def test_a_duckdb_that_has_spilled_does_not_lend_its_folder_to_the_next_file(tmp_path):
    first, second = written(tmp_path / "first", 1), written(tmp_path / "second", 2)
    with reading(first) as connection:
        connection.execute("SET memory_limit = '8MB'; SET threads = 1")
        connection.execute("CREATE TEMP TABLE big AS SELECT hash(range) FROM range(2_000_000)")
        assert (tmp_path / "first.tmp").is_dir()
    with reading(second) as connection:
        assert connection.execute("SELECT current_setting('temp_directory')").fetchall() == [(f"{second}.tmp",)]


def test_a_copy_of_a_home_reads_its_own_files_and_the_next_home_does_too(lake):
    lake.load(made.gme_prices()).ok()
    copy, other = Driver(lake.folder / "copy"), Driver(lake.folder / "other")
    other.load(made.gme_prices(made.AUTUMN)).ok()
    shutil.copytree(lake.home, copy.home)
    shutil.rmtree(lake.home)
    days = "SELECT DISTINCT delivery_day FROM prices"
    with catalog.reading(Home(copy.home), ["prices"]) as connection:
        assert connection.execute(days).fetchall() == [(made.DAY,)]
    with catalog.staged(home := Home(other.home), Manifest.read(home), ["prices"]) as connection:
        assert connection.execute(days).fetchall() == [(made.AUTUMN,)]
