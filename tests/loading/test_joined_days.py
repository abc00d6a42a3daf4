"""Files that are cut at UTC midnight."""

from datetime import date

import pytest

from tests.support import publications as made

pytestmark = pytest.mark.slow
DAYS = made.days(date(2024, 10, 26), date(2024, 10, 28))
CUT = made.utc("2024-10-27T00:00Z")


def halves(lake):
    before = made.entsoe_extract(DAYS, keep=lambda start, _: start < CUT)
    after = made.entsoe_extract(DAYS, keep=lambda start, _: start >= CUT)
    return lake.write("before.csv", before), lake.write("after.csv", after)


def stored(lake):
    return lake.column("SELECT price FROM prices WHERE zone = 'HU' ORDER BY delivery_start")


def curves(days):
    return [price for day in days for price in made.curve(day, zone="HU")]


@pytest.mark.parametrize("step", [1, -1])
def test_neighbouring_files_loaded_together_give_the_day_between_them(lake, step):
    assert lake.run("ingest", *halves(lake)[::step]).ok().err == ""
    assert stored(lake) == curves(DAYS)


def test_the_day_waits_for_the_other_file_and_goes_when_either_is_withdrawn(lake):
    before, after = halves(lake)
    assert "continues in another file" in lake.run("ingest", before).ok().err
    assert stored(lake) == curves(DAYS[:1])
    assert lake.run("ingest", after).ok().err == ""
    assert stored(lake) == curves(DAYS)
    assert "2 unchanged" in lake.run("ingest", before, after).ok().out
    lake.run("withdraw", before).ok()
    assert stored(lake) == curves(DAYS[2:])
    lake.run("rebuild").ok()
    assert stored(lake) == curves(DAYS[2:])


def test_a_hole_in_one_zone_of_an_extract_rejects_only_that_zone_s_day(lake):
    before, _ = halves(lake)
    hole = made.utc("2024-10-27T09:00Z")
    after = made.entsoe_extract(DAYS, keep=lambda start, zone: start >= CUT and (start, zone) != (hole, "CZ"))
    lake.run("ingest", before, lake.write("after.csv", after)).refused("CZ has 24 hours")
    assert stored(lake) == curves(DAYS)
    assert lake.one("SELECT count(DISTINCT delivery_day) FROM prices WHERE zone = 'CZ'") == 2
