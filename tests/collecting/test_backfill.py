import json
import threading
from datetime import date, timedelta

import pytest

from tests.support import publications as made
from tests.support.driver import wait_for
from tests.support.publications import DAY, curve
from tests.support.warm import WARM, WarmCommand

pytestmark = pytest.mark.slow
THREE_YEARS = ("--source", "okte", "--from", "2020-01-01", "--to", "2022-12-31")
SLOVAK = "SELECT count(*), round(sum(price), 2) FROM prices WHERE zone = 'SK'"
WEEK = ("--from", "2024-05-10", "--to", "2024-05-16")


@WARM
def test_three_real_years_load_though_the_run_is_killed_half_way(lake, exchanges, samples):
    exchanges.serve_okte_samples(samples)
    release = threading.Event()
    exchanges.script = [None, lambda _: release.wait(120) and None]
    process = WarmCommand(lake, "backfill", *THREE_YEARS)
    wait_for((lake.home / "tables/manifest.json").exists, "the first year")
    process.kill()
    release.set()
    exchanges.requests.clear()
    lake.run("backfill", *THREE_YEARS).ok()
    lake.run("backfill", *THREE_YEARS).ok()
    assert lake.one(SLOVAK) == (26_304, 3_519_653.20)
    assert exchanges.okte_spans() == [("2021-01-01", "2022-01-01"), ("2022-01-02", "2022-12-31")]


def test_an_omitted_day_is_late_and_the_next_run_asks_only_for_it(lake, exchanges):
    exchanges.has_day = lambda day: day != DAY
    lake.run("backfill", *WEEK).refused("okte DAM 2024-05-14 is late", "nothing yet")
    assert lake.states(*WEEK[1::2]) == ["loaded"] * 4 + ["late"] + ["loaded"] * 2
    lake.run("status", *WEEK, "--check").refused("2024-05-14 is late")
    exchanges.has_day, exchanges.requests = lambda day: True, []
    lake.run("backfill", *WEEK).ok()
    lake.run("status", *WEEK, "--check").ok()
    assert exchanges.okte_spans() == [("2024-05-14", "2024-05-14")]


def test_a_range_that_is_silently_cut_is_asked_for_until_it_is_whole(lake, exchanges):
    def three_days(request):
        first = date.fromisoformat(request.query["deliveryDayFrom"])
        return 200, json.dumps(
            [record for day in made.days(first, first + timedelta(2)) for record in made.okte_records(day)]
        )

    exchanges.script = [three_days] * 3
    lake.run("backfill", *WEEK).ok()
    assert lake.one("SELECT count(*) FROM prices") == 7 * 24


def test_a_dry_run_knows_eras_and_first_days_and_asks_nothing(lake, exchanges, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme,okte")
    plan = lake.json("backfill", "--from", "2000-01-01", "--to", "2099-01-01", "--session", "MI7,DAM", "--dry-run")
    spans = {key: [row for row in plan if row["session"] == key] for key in ("MI7", "DAM")}
    assert (spans["MI7"][0]["first_day"], spans["MI7"][-1]["last_day"], spans["DAM"][0]["first_day"]) == (
        "2017-02-01",
        "2021-09-21",
        "2010-01-01",
    )
    assert spans["DAM"][-1]["last_day"] < "2099" and exchanges.requests == [] and not lake.home.exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--source", "epex"], "not a source"),
        (["--session", "MI9"], "not a session"),
        (["--source", "ote"], "not set up"),
        (["--to", "2024-01-01"], "is after"),
    ],
)
def test_a_wrong_backfill_call_exits_2(lake, exchanges, flags, words):
    lake.run("backfill", *WEEK, *flags).refused(words, code=2)


def test_a_fresh_download_is_the_newest_word_even_if_its_bytes_are_old(lake, exchanges):
    for price in (50, 55, 50):
        exchanges.okte = lambda day, price=price: made.okte_records(day, price=[price, *curve(day)[1:]])
        lake.run("backfill", "--from", DAY, "--to", DAY, "--refresh").ok()
    lake.run("rebuild").ok()
    assert lake.rows("SELECT old_price, new_price FROM revisions ORDER BY revised_at") == [(50, 55), (55, 50)]


def test_a_day_declared_not_traded_is_neither_asked_for_nor_late(lake, exchanges):
    lake.write("home/spotlake.toml", 'not_traded = [["okte", "DAM", 2024-05-14]]')
    lake.run("backfill", "--from", DAY, "--to", DAY).ok()
    assert (lake.states(DAY, DAY), exchanges.requests) == (["not_traded"], [])
