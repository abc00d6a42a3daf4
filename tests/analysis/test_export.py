"""CSV for spreadsheets of other locales, and local times that keep their offset."""

import pytest

from tests.support.homes import LONG_SUNDAY

pytestmark = pytest.mark.xdist_group("varied")
NORD = f"FROM day_ahead_prices WHERE zone = 'NORD' AND delivery_day = '{LONG_SUNDAY}' AND period IN (3, 4)"
ODD = "SELECT 125.465::DOUBLE AS price, -0.5 AS other, 1000 AS whole, 'a.b;c' AS name"


def exported(lake, path, *arguments):
    said = lake.run("export", *arguments, "--output", path / "out.csv").ok().err
    return (path / "out.csv").read_text().splitlines()[1:], said


@pytest.mark.parametrize(
    ("flags", "line"),
    [
        (["--decimal", ","], '125,465;-0,5;1000;"a.b;c"'),
        (["--decimal", ",", "--separator", ","], '"125,465","-0,5",1000,a.b;c'),
        (["--separator", "tab"], "125.465\t-0.5\t1000\ta.b;c"),
    ],
)
def test_only_numbers_get_the_decimal_mark(varied, tmp_path, flags, line):
    assert exported(varied, tmp_path, ODD, *flags)[0] == [line]


def test_a_dialect_is_for_csv_only(varied, tmp_path):
    varied.run("export", ODD, "--decimal", ",", "--output", tmp_path / "a.xlsx").refused("for .csv", code=2)


def test_local_start_keeps_its_offset_without_delivery_start(varied, tmp_path):
    lines, _ = exported(varied, tmp_path, f"SELECT local_start {NORD} ORDER BY period")
    assert lines == ["2020-10-25T02:00:00+02:00", "2020-10-25T02:00:00+01:00"]


def test_an_offset_that_the_query_leaves_open_is_not_guessed(varied, tmp_path):
    lines, said = exported(varied, tmp_path, f"SELECT DISTINCT local_start {NORD}")
    assert lines == ["2020-10-25T02:00:00"] and "Select delivery_start too" in said
