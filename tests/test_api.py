"""The Python interface: days given as times, and loading from a notebook."""

import sys
from datetime import timedelta

import pandas as pd
import pytest

import spotlake
from tests.support import homes
from tests.support import publications as made
from tests.support.homes import LONG_SUNDAY
from tests.support.publications import DAY, curve


@pytest.fixture
def varied(tmp_path_factory):
    return homes.varied_home(tmp_path_factory.getbasetemp())


@pytest.mark.xdist_group("varied")
@pytest.mark.parametrize("tz", ["UTC", "Europe/Rome", "Europe/Bucharest"])
def test_a_frame_s_own_first_and_last_stamps_select_its_day(varied, tz):
    lake = spotlake.open_home(varied.home)
    day = lake.day_ahead("NORD", from_day=LONG_SUNDAY, to_day=LONG_SUNDAY, tz=tz)
    assert len(day) == 25 and lake.day_ahead("NORD", from_day=day.index[0], to_day=day.index[-1], tz=tz).equals(day)
    assert pd.Timestamp(spotlake.period_to_utc(day.index[0], 1)[0].item(), tz="UTC") == made.starts(LONG_SUNDAY)[0]


@pytest.mark.slow
@pytest.mark.xdist_group("varied")
def test_a_cursor_is_in_utc_whatever_the_host_s_zone(varied):
    code = "import spotlake; print(spotlake.open_home().connect().cursor().sql(\"SELECT current_setting('TimeZone')\").fetchall()[0][0])"
    assert varied.run_apart(program=[sys.executable, "-c", code], env={"TZ": "Asia/Tokyo"}).ok().out.strip() == "UTC"


def test_ingest_gives_a_row_per_file_and_warns_of_a_rejection(lake):
    own = spotlake.open_home(lake.home, create=True)
    files = [lake.write("good.xml", made.gme_prices()), lake.write("bad.xml", "nonsense")]
    with pytest.warns(UserWarning, match="bad.xml"):
        loaded = own.ingest(files).set_index("file_name")
    assert loaded["outcome"].to_dict() == {"good.xml": "loaded", "bad.xml": "rejected"}
    assert loaded["rows_loaded"]["good.xml"] == 24 * len(made.ITALY)
    assert own.day_ahead("SUD")["SUD"].tolist() == curve(DAY, zone="SUD")
    assert own.health().empty
    next((lake.home / "tables/prices").rglob("*.parquet")).unlink()
    problems = lake.json("health")
    assert problems and own.health()["message"].tolist() == [each["message"] for each in problems]
    with pytest.raises(spotlake.SpotlakeError, match="no such file"):
        own.ingest("nowhere.xml")


def test_a_correction_can_be_tried_and_taken_back(lake):
    own, first = spotlake.open_home(lake.home, create=True), curve(DAY, zone="SUD")
    own.ingest(lake.write("first.xml", made.gme_prices(SUD=first)))
    correction = lake.write("correction.xml", made.gme_prices(SUD=[first[0] + 5, *first[1:]]))
    (tried,) = own.ingest(correction, dry_run=True).itertuples()
    assert (tried.change, tried.zones, tried.largest_difference) == ("revised", ("SUD",), pytest.approx(5))
    assert own.day_ahead("SUD")["SUD"].tolist() == first
    own.ingest(correction)
    assert own.withdraw(correction)["change"].tolist() == ["revised"] and own.day_ahead("SUD")["SUD"].tolist() == first


def test_backfill_and_status_give_each_day_s_state(lake, exchanges, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "okte")
    own, next_day = spotlake.open_home(lake.home, create=True), DAY + timedelta(1)
    states = own.backfill(pd.Timestamp(DAY, tz="Europe/Rome"), str(next_day), "OKTE", "dam")
    assert states["state"].tolist() == ["loaded"] * 2 and states["delivery_day"].dt.date.tolist() == [DAY, next_day]
    assert own.status(DAY, next_day, "okte", "DAM").equals(states)
    assert own.day_ahead("SK", to_day=DAY)["SK"].tolist() == curve(DAY, zone="SK")
