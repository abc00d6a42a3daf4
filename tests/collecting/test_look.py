"""A scheduled run's looks."""

from datetime import date, timedelta

import pytest

from spotlake.collecting.look import look
from spotlake.home import Home
from spotlake.settings import load_settings
from tests.support import publications as made
from tests.support.publications import DAY, curve, utc

pytestmark = pytest.mark.slow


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
