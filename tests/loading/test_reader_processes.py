"""Loads in a row share a process that reads their files."""

import gzip
import subprocess
import sys
from datetime import timedelta

import psutil

from tests.support import publications as made
from tests.support.publications import DAY


def readers():
    living = (each for each in psutil.Process().children() if each.status() != psutil.STATUS_ZOMBIE)
    return [each for each in living if "spotlake.loading.reader_process" in each.cmdline()]


def packed_day(number):
    return gzip.compress(made.gme_prices(DAY + timedelta(number)).encode())


def test_the_next_load_has_the_same_reader_or_a_new_one_if_that_has_died(lake):
    lake.load(packed_day(0)).ok()
    (first,) = readers()
    lake.load(packed_day(1)).ok()
    assert readers() == [first]
    first.kill()
    lake.load(packed_day(2)).ok()
    assert readers() not in ([], [first])
    assert lake.one("SELECT count(DISTINCT delivery_day) FROM prices") == 3


def test_a_kept_reader_finds_a_file_named_from_another_folder(lake, monkeypatch):
    lake.load(packed_day(0)).ok()
    monkeypatch.chdir(lake.write("elsewhere/day.gz", packed_day(1)).parent)
    assert {row["delivery_day"] for row in lake.json("ingest", "day.gz", "--dry-run")} == {str(DAY + timedelta(1))}


def test_no_reader_outlives_the_run_of_loads():
    script = """
from spotlake.loading import reader_process
with reader_process.kept_between_loads():
    with reader_process.kept_between_loads():
        reader_process.keep(process := reader_process.ready())
    print(process.poll())
print(process.poll())"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["None", "-9"]
