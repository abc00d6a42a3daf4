from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import spotlake
from tests.support.publications import days, starts, utc


def clock_times(first_hour, last_hour, minutes):
    return [f"{hour:02}:{minute:02}" for hour in range(first_hour, last_hour) for minute in range(0, 60, minutes)]


@pytest.mark.parametrize(("minutes", "count"), [(15, 92), (30, 46), (60, 23)])
def test_march_table_of_rule_01_skips_two_o_clock(minutes, count):
    periods = spotlake.periods_of_day(date(2025, 3, 30), minutes)
    assert [each.period for each in periods] == list(range(1, count + 1))
    assert [f"{each.local_start:%H:%M}" for each in periods] == clock_times(0, 2, minutes) + clock_times(3, 24, minutes)


@pytest.mark.parametrize(("minutes", "count"), [(15, 100), (30, 50), (60, 25)])
def test_october_table_of_rule_01_repeats_two_o_clock(minutes, count):
    periods = spotlake.periods_of_day(date(2025, 10, 26), minutes)
    assert len({each.delivery_start for each in periods}) == count
    assert [f"{each.local_start:%H:%M}" for each in periods] == clock_times(0, 3, minutes) + clock_times(2, 24, minutes)


@pytest.mark.parametrize(
    ("day", "period", "minutes", "start"),
    [
        ("2024-10-27", 3, 60, "2024-10-27T00:00"),
        ("2024-10-27", 4, 60, "2024-10-27T01:00"),
        ("2024-10-27", 25, 60, "2024-10-27T22:00"),
        ("2025-03-30", 3, 60, "2025-03-30T01:00"),
        ("2025-10-26", 9, 15, "2025-10-26T00:00"),
        ("2025-10-26", 13, 15, "2025-10-26T01:00"),
        ("2025-10-26", 100, 15, "2025-10-26T22:45"),
        ("2025-07-01", 1, 60, "2025-06-30T22:00"),
    ],
)
def test_a_period_is_an_ordinal_and_not_a_clock_hour(day, period, minutes, start):
    assert spotlake.period_to_utc(day, period, minutes) == (np.datetime64(start), np.datetime64(start) + minutes)


@pytest.mark.parametrize(
    ("day", "period"), [("2025-03-30", 24), ("2025-06-01", 25), ("2025-06-01", 0), ("2025-06-01", 1.5)]
)
def test_a_period_that_the_day_lacks_is_refused(day, period):
    with pytest.raises(ValueError, match=f"{day} has 2. periods"):
        spotlake.period_to_utc(day, period)


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_every_day_from_2004_to_2040_tiles_time_and_maps_back(minutes):
    all_days = days(date(2004, 1, 1), date(2040, 12, 31))
    counts = [len(starts(day, 60)) * 60 // minutes for day in all_days]
    day, period = (
        np.repeat(np.array(all_days, "datetime64[D]"), counts),
        np.concatenate([np.arange(1, n + 1) for n in counts]),
    )
    start, end = spotlake.period_to_utc(day, period, minutes)
    assert start[0] == np.datetime64("2003-12-31T23:00") and (start[1:] == end[:-1]).all()
    for moment in (start, end - 1):
        back = spotlake.utc_to_period(moment, minutes)
        assert (back[0] == day).all() and (back[1] == period).all()


@given(st.integers(0, 37 * 365 * 86400), st.sampled_from([15, 30, 60]))
def test_any_instant_lies_in_the_period_found_for_it(seconds, minutes):
    moment = datetime(2004, 1, 1, tzinfo=UTC) + timedelta(seconds=seconds)
    day, period = spotlake.utc_to_period(moment, minutes)
    assert timedelta() <= moment - starts(day.item(), minutes)[period - 1] < timedelta(minutes=minutes)


def test_the_day_after_the_long_day_is_not_24_hours_later():
    assert spotlake.utc_to_period(utc("2025-10-26T00:30+02:00") + timedelta(hours=24)) == (
        np.datetime64("2025-10-26"),
        25,
    )


def test_a_time_without_a_zone_is_refused():
    with pytest.raises(ValueError, match="time zone"):
        spotlake.utc_to_period(utc("2025-10-26T02:30"))


def test_the_command_prints_both_clocks(lake):
    row = lake.json("periods", "2025-10-26", "--minutes", "15")[12]
    assert (row["period"], row["delivery_start"], row["local_start"]) == (
        13,
        "2025-10-26T01:00:00Z",
        "2025-10-26T02:00:00+01:00",
    )
    lake.run("periods", "2025-10-26", "--minutes", "20").refused("15, 30 or 60", code=2)


def test_the_sql_macros_agree_with_the_time_zone_on_every_day(lake):
    assert lake.one("""
        SELECT count(*), count(*) FILTER (market_hour(day, period, 30) != hour(market_time(start))
            OR market_time(start)::DATE != day OR (period = 2 * hours_in_day(day)) != (market_time(start)::TIME = '23:30'))
        FROM (SELECT *, timezone('Europe/Rome', day::TIMESTAMP) + to_minutes(30 * (period - 1)) AS start
            FROM (SELECT day::DATE AS day, unnest(generate_series(1, 2 * hours_in_day(day))) AS period
                FROM generate_series(DATE '2004-01-01', DATE '2040-12-31', INTERVAL 1 DAY) AS days(day)))""") == (
        13515 * 48,
        0,
    )
