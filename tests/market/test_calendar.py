from datetime import date
from itertools import pairwise

import pytest

from spotlake.market.sessions import calendar_sessions, publication_times, rules_of, rules_on
from tests.support.publications import utc


def sittings(day):
    return [rule.on(day) for rule in rules_on(day)]


def sitting(day, session, source="gme"):
    (found,) = (each for each in sittings(date.fromisoformat(day)) if (each.source, each.session) == (source, session))
    return found


def test_the_command_gives_mi3_across_midnight(lake):
    row = next(row for row in lake.json("calendar", "2019-06-12") if row["session"] == "MI3")
    assert (row["closes"], row["results_due"]) == ("2019-06-11T21:45:00Z", "2019-06-11T22:15:00Z")
    assert (row["first_hour"], row["last_hour"], row["preliminary_information"]) == (5, 24, "2019-06-11T21:45:00Z")
    assert not lake.home.exists()


@pytest.mark.parametrize(
    ("day", "session", "hours"),
    [
        ("2019-10-27", "MI4", (10, 25)),
        ("2019-03-31", "MI4", (8, 23)),
        ("2019-10-27", "MB1", (1, 5)),
        ("2019-03-31", "MB1", (1, 3)),
        ("2012-05-05", "MI3", (13, 24)),
        ("2016-05-05", "MI3", (9, 24)),
        ("2025-10-26", "MI-A3", (14, 25)),
    ],
)
def test_partial_sessions_keep_their_clock_hours_in_each_era(day, session, hours):
    assert (sitting(day, session).first_hour, sitting(day, session).last_hour) == hours


def test_mi2_is_looked_for_at_five_and_late_at_half_past():
    mi2 = sitting("2019-01-15", "MI2")
    assert (mi2.results_from, mi2.results_due) == (utc("2019-01-14T16:00Z"), utc("2019-01-14T16:30Z"))


def test_mgp_opens_nine_days_ahead_by_the_clock_of_that_day():
    mgp = sitting("2019-04-02", "MGP")
    assert (mgp.opens, mgp.preliminary_information) == (utc("2019-03-24T07:00Z"), utc("2019-04-01T09:30Z"))


def test_msd2_has_one_time_in_the_missing_and_in_the_repeated_hour():
    assert sitting("2019-03-31", "MSD2").results_from == utc("2019-03-31T01:15Z")
    assert sitting("2019-10-27", "MSD2").results_from == utc("2019-10-27T00:15Z")


def test_msd_is_due_when_its_last_phase_is():
    assert publication_times("gme", "MSD", date(2019, 6, 12)) == (utc("2019-06-11T19:45Z"), utc("2019-06-12T16:15Z"))


def test_the_seven_intraday_sessions_give_way_to_three():
    before, after = ({each.session for each in sittings(date(2021, 9, day))} for day in (21, 22))
    assert {"MI7", "MSD6"} <= before - after and {"MI-A1", "XBID", "MSD"} <= after - before


def test_no_two_eras_of_a_session_overlap():
    for key in calendar_sessions():
        assert all(earlier.last_day < later.first_day for earlier, later in pairwise(rules_of(*key))), key
