"""A file that was loaded before is not read again, unless reading it could change or say anything."""

import shutil

import pytest

from spotlake.loading import reader_pool
from tests.support import publications as made
from tests.support.publications import DAY, curve

pytestmark = pytest.mark.slow


@pytest.fixture
def reads(monkeypatch):
    """The names of the files that are read from now on."""
    names, read = [], reader_pool.ReaderPool._read

    def noted(pool, task, weight):
        names.extend(delivery.name for delivery, _ in task)
        return read(pool, task, weight)

    monkeypatch.setattr(reader_pool.ReaderPool, "_read", noted)
    return names


@pytest.fixture
def first(lake):
    path = lake.write("first.xml", made.gme_prices(DAY))
    lake.run("ingest", path).ok()
    return path


def outcomes(lake, *arguments):
    return [row["outcome"] for row in lake.json("ingest", *arguments)]


def test_a_known_file_is_unchanged_without_being_read(lake, first, reads):
    later = lake.write("later.xml", made.gme_prices(made.AUTUMN))
    assert outcomes(lake, first, later) == ["unchanged", "loaded"]
    assert outcomes(lake, first, later) == ["unchanged", "unchanged"]
    assert reads == ["later.xml"]


def test_it_is_read_again_with_another_flag_or_suite(lake, first, reads):
    assert outcomes(lake, first, "--session", "MGP") == ["unchanged"] and len(reads) == 1
    rule = '{"type": "expect_column_values_to_be_between", "kwargs": {"column": "price", "max_value": 1}}'
    (lake.home / "expectations").mkdir()
    (lake.home / "expectations/prices.json").write_text(f'{{"expectations": [{rule}]}}')
    lake.run("ingest", first).refused("Day not loaded")


def test_after_a_revision_it_says_that_the_later_file_stands(lake, first):
    lake.load(made.gme_prices(DAY, SUD=[price + 1 for price in curve(DAY, zone="SUD")])).ok()
    for _ in range(2):
        assert "spotlake withdraw" in lake.run("ingest", first).ok().err


def test_after_its_withdrawal_it_loads_again(lake, first):
    lake.run("withdraw", first).ok()
    assert outcomes(lake, first) == ["loaded"]


def test_a_note_that_has_outlived_its_rows_is_not_believed(lake, first):
    for part in ("raw", "tables"):
        shutil.rmtree(lake.home / part)
    lake.load(made.gme_prices(made.AUTUMN)).ok()
    assert outcomes(lake, first) == ["loaded"]


def test_what_was_not_understood_is_said_every_time(lake):
    sheet = [[*row, "Remarks" if at == 0 else 1.5] for at, row in enumerate(made.okte_table())]
    for _ in range(2):
        assert "not understood" in lake.load(made.delimited(sheet)).ok().err


def test_a_lost_catalog_is_made_again(lake, first, reads):
    (lake.home / "spotlake.duckdb").unlink()
    assert outcomes(lake, first) == ["unchanged"]
    assert (lake.home / "spotlake.duckdb").exists() and not reads
