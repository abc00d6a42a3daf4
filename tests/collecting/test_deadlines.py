"""Postponed closings, and closings that a coupling notice moves."""

from datetime import date

import pytest

from tests.collecting.test_look import verdicts
from tests.participant.test_standing_offers import offers_file, ranks
from tests.support.publications import mail, utc

DAY = date(2020, 3, 10)


def postpone(lake, closes, source="gme", session="MGP"):
    lake.write("home/spotlake.toml", f'postponed = [["{source}", "{session}", {DAY}, {closes}]]')


def times(lake, source, session, day=DAY):
    (row,) = (row for row in lake.json("calendar", day) if (row["source"], row["session"]) == (source, session))
    return utc(row["closes"]), utc(row["results_due"])


@pytest.mark.parametrize("closes", ['"12:30"', "12:30:00", '"D-1 12:30"', '"2020-03-09T11:30Z"', "2020-03-09T12:30:00"])
def test_the_calendar_follows_a_postponed_closing_on_that_day_and_in_that_session_alone(lake, closes):
    postpone(lake, closes)
    assert times(lake, "gme", "MGP") == (utc("2020-03-09T12:30+01:00"), utc("2020-03-09T13:25+01:00"))
    assert times(lake, "gme", "MI1")[0] == utc("2020-03-09T15:00+01:00")
    assert times(lake, "gme", "MGP", "2020-03-11")[0] == utc("2020-03-10T12:00+01:00")


def test_a_closing_may_be_postponed_past_midnight(lake):
    postpone(lake, '"00:10"', session="MI3")
    assert times(lake, "gme", "MI3") == (utc("2020-03-10T00:10+01:00"), utc("2020-03-10T00:40+01:00"))


@pytest.mark.parametrize(
    ("session", "closes", "cause"),
    [
        ("MGP", "11:30", "closes at 2020-03-09 12:00"),
        ("MGP", "noon", "is not a time"),
        ("MI-A1", "15:30", "has no session MI-A1"),
        ("MSD2", "03:00", "has no closing"),
    ],
)
def test_a_postponement_that_cannot_be_is_refused(lake, session, closes, cause):
    postpone(lake, f'"{closes}"', session=session)
    lake.run("calendar", DAY).refused("postponed", cause, code=2)


@pytest.mark.slow
def test_a_postponed_session_is_not_late_until_its_moved_deadline(lake, set_clock):
    lake.load(mail("Update of ATC values")).ok()
    set_clock("2020-03-09T12:10+01:00")
    assert lake.states(DAY, DAY, "--source", "okte") == ["late"]
    postpone(lake, '"11:45"', "okte", "DAM")
    assert lake.states(DAY, DAY, "--source", "okte") == ["not_due"]
    set_clock("2020-03-09T12:26+01:00")
    assert lake.states(DAY, DAY, "--source", "okte") == ["late"]


def test_a_waiting_run_waits_longer_by_as_much_as_the_closing_was_postponed(lake, exchanges, set_clock):
    exchanges.has_day = lambda day: False
    postpone(lake, '"12:00"', "okte", "DAM")
    moments = (f"2020-03-09T{clock}+01:00" for clock in ("11:40", "18:35", "18:45"))
    assert verdicts(lake, set_clock, "okte", "DAM", DAY, *moments) == ["wait", "wait", "fail"]


def test_an_offer_counts_until_the_postponed_closing(lake):
    path = offers_file(
        lake, "standing,predefined,U,sell,8,50,1,2020-01-05T10:00", "late,session,U,sell,8,70,1,2020-03-09T12:20"
    )
    assert ranks(lake, path, DAY) == {"standing": (1, 1)}
    postpone(lake, '"12:30"')
    assert ranks(lake, path, DAY) == {"late": (1, 1)}


@pytest.mark.parametrize(
    ("title", "closes"),
    [
        ("Reopening of the Order Books", "12:00"),
        ("Full Decoupling and Shadow Auction", "13:05"),
        ("Early Decoupling and Shadow Auction", "11:00"),
        ("Delay in Market Coupling Results publication", "11:00"),
    ],
)
def test_order_books_that_reopen_move_the_closing(lake, title, closes):
    lake.load(mail(title)).ok()
    expected = utc(f"2020-03-09T{closes}+01:00")
    assert [times(lake, source, "DAM")[0] for source in ("ote", "opcom")] == [expected] * 2
    assert lake.one(f"SELECT closes FROM coupling_days WHERE delivery_day = '{DAY}'") == expected
    assert times(lake, "gme", "MGP")[0] == utc("2020-03-09T12:00+01:00")
