"""Backfill, nightly, status, alerts, and a scheduled run's looks."""

import json
import os
import threading
from datetime import date, timedelta

import pytest

from spotlake.home import Home
from spotlake.jobs.collect import look
from spotlake.settings import load_settings
from tests.support import publications as made
from tests.support.driver import finish, wait_for
from tests.support.publications import DAY, curve, utc

THREE_YEARS = ("--source", "okte", "--from", "2020-01-01", "--to", "2022-12-31")
SLOVAK = "SELECT count(*), round(sum(price), 2) FROM prices WHERE zone = 'SK'"
WEEK = ("--from", "2024-05-10", "--to", "2024-05-16")


def test_three_real_years_load_though_the_run_is_killed_half_way(lake, exchanges, samples):
    exchanges.serve_okte_samples(samples)
    release = threading.Event()
    exchanges.script = [None, lambda _: release.wait(120) and None]
    process = lake.start("backfill", *THREE_YEARS)
    wait_for((lake.home / "tables/manifest.json").exists, "the first year")
    process.kill()
    finish(process)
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


def test_nightly_starts_small_catches_corrections_and_fills_a_long_outage(lake, exchanges, set_clock):
    set_clock("2024-05-16T02:30Z")
    lake.run("nightly").ok()
    assert exchanges.okte_spans() == [("2024-05-09", "2024-05-16")]
    exchanges.okte = lambda day: made.okte_records(
        day, price=[55 if day == DAY else curve(day, zone="SK")[0], *curve(day, zone="SK")[1:]]
    )
    lake.run("nightly").ok()
    assert lake.rows("SELECT delivery_day, new_price FROM revisions") == [(DAY, 55)]
    set_clock("2024-07-01T02:30Z")
    lake.run("nightly").ok()
    assert set(lake.states("2024-05-09", "2024-07-01")) == {"loaded"}


def test_results_that_come_weeks_late_load_unaided_and_are_reported_once(lake, exchanges, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_WEBHOOK_URL", f"{exchanges.url}/hook/secret-path")
    exchanges.has_day, exchanges.broken = lambda day: day != DAY, {"hook": (500, "")}
    set_clock("2024-05-15T02:30Z")
    assert "secret-path" not in lake.run("nightly").refused("webhook failed").err
    exchanges.broken, exchanges.requests = {}, []
    for night in ("2024-05-16", "2024-05-17"):
        set_clock(f"{night}T02:30Z")
        lake.run("nightly").refused("2024-05-14 is late")
    (alert,) = (json.loads(each.body) for each in exchanges.requests if each.source == "hook")
    assert [(day["delivery_day"], day["state"]) for day in alert["days"]] == [("2024-05-14", "late")]
    exchanges.has_day = lambda day: True
    set_clock("2024-06-20T02:30Z")
    lake.run("nightly").ok()


def test_a_day_declared_not_traded_is_neither_asked_for_nor_late(lake, exchanges):
    lake.write("home/spotlake.toml", 'not_traded = [["okte", "DAM", 2024-05-14]]')
    lake.run("backfill", "--from", DAY, "--to", DAY).ok()
    assert (lake.states(DAY, DAY), exchanges.requests) == (["not_traded"], [])


def test_nightly_sorts_the_inbox_compacts_and_clears_only_after_the_grace_period(lake):
    lake.load(made.gme_prices()).ok()
    lake.write("home/inbox/sub/good.xml", made.gme_prices(made.SPRING))
    lake.write("home/inbox/bad.xml", made.gme_prices(made.AUTUMN, periods=range(1, 25)))
    lake.write("home/inbox/coming.xml.part", "<New")
    lake.run("nightly").refused("bad.xml")
    inbox = {str(path.relative_to(lake.home / "inbox")) for path in (lake.home / "inbox").rglob("*.*")}
    assert inbox == {"loaded/sub/good.xml", "rejected/bad.xml", "coming.xml.part"}
    before = lake.rows("FROM prices ORDER BY ALL")
    lake.run("nightly").ok()
    assert len(list(lake.home.glob("tables/prices/*.parquet"))) == 3
    for path in lake.home.rglob("*"):
        os.utime(path, (0, 0))
    lake.run("nightly").ok()
    assert len(list(lake.home.glob("tables/prices/*.parquet"))) == 1 and lake.rows("FROM prices ORDER BY ALL") == before
    lake.run("verify").ok()


def test_status_has_a_state_for_each_moment(lake, set_clock):
    def state(moment, session="MGP"):
        set_clock(moment)
        return lake.states(DAY, DAY, "--source", "gme", "--session", session)[0]

    assert [state(f"2024-05-13T{time}+02:00") for time in ("12:00", "12:50", "13:00")] == ["not_due", "waiting", "late"]
    assert state("2024-05-13T13:00Z", "MI7") == "not_traded"
    lake.load(made.gme_prices(PUN=curve(DAY))).ok()
    assert state("2024-05-13T13:00Z") == "late"
    lake.load(made.gme_prices()).ok()
    lake.run("status", "--from", DAY, "--to", DAY, "--check").ok()


def verdicts(lake, set_clock, source, session, day, *moments):
    found = []
    for moment in moments:
        set_clock(moment)
        home = Home(lake.home)
        found.append(look(home, load_settings(home), source, session, day, utc(moments[0]), "run").verdict)
    return found


def test_a_run_takes_provisional_results_and_then_final_ones(lake, exchanges, set_clock):
    exchanges.script = [(200, "[]"), (503, ""), (200, made.okte_json(DAY, "preliminary", price=1.5))]
    assert verdicts(lake, set_clock, "okte", "DAM", DAY, "2024-05-13T10:45Z", "2024-05-13T10:50Z") == ["wait", "wait"]
    assert lake.states(DAY, DAY) == ["provisional"]
    assert verdicts(lake, set_clock, "okte", "DAM", DAY, "2024-05-13T16:30+02:00") == ["done"]
    assert lake.column("SELECT price FROM prices WHERE status = 'final' ORDER BY period") == curve(DAY, zone="SK")


def test_gme_s_results_are_provisional_until_their_final_time(lake, exchanges, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme")
    assert verdicts(lake, set_clock, "gme", "MGP", DAY, "2024-05-13T12:50+02:00", "2024-05-13T12:58+02:00") == [
        "wait",
        "done",
    ]
    assert lake.rows("SELECT DISTINCT status, (SELECT count(*) > 0 FROM volumes) FROM prices") == [("final", True)]


def test_a_run_fails_when_results_stay_late_and_later_after_a_decoupling(lake, exchanges, set_clock):
    exchanges.has_day, moments = lambda day: False, ("2020-03-09T11:40+01:00", "2020-03-09T17:45+01:00")
    assert verdicts(lake, set_clock, "okte", "DAM", date(2020, 3, 10), *moments) == ["wait", "fail"]
    lake.write("home/inbox/notice.eml", made.mail("Full Decoupling and Shadow Auction"))
    assert verdicts(lake, set_clock, "okte", "DAM", date(2020, 3, 10), *moments, "2020-03-09T19:45+01:00") == [
        "wait",
        "wait",
        "fail",
    ]


def test_a_source_that_is_not_set_up_is_skipped_unless_the_inbox_has_the_day(lake, set_clock):
    assert verdicts(lake, set_clock, "gme", "MGP", DAY, "2024-05-13T11:00Z") == ["skip"]
    lake.write("home/inbox/prices.xml", made.gme_prices())
    assert verdicts(lake, set_clock, "gme", "MGP", DAY, "2024-05-13T11:00Z") == ["done"]


def test_each_msd_phase_asks_again_for_the_one_file(lake, exchanges, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme")
    for session in ("MSD1", "MSD2"):
        assert verdicts(lake, set_clock, "gme", session, date(2019, 6, 12), "2019-06-12T01:00Z") == ["done"]
    assert sum(b"ExAnte" in each.body for each in exchanges.requests) == 2


def test_a_session_that_is_fed_by_hand_is_waited_for_but_never_failed(lake, set_clock):
    lake.load(made.gme_prices(DAY - timedelta(1))).ok()
    assert verdicts(lake, set_clock, "gme", "MGP", DAY, "2024-05-13T11:00Z", "2024-05-13T18:00Z") == ["wait", "skip"]
