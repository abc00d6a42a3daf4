from datetime import date, timedelta

import pytest

from tests.support import publications as made
from tests.support.publications import DAY, curve, entsoe_day, entsoe_document, entsoe_period, entsoe_series
from tests.support.reading import read

MIDNIGHT = made.starts(DAY)[0]


def test_under_a03_a_point_holds_to_the_end_and_under_a01_the_day_is_incomplete():
    period = entsoe_period(MIDNIGHT, 60, {1: 10, 2: 20}, slots=24)
    assert read(entsoe_document(entsoe_series(period, curve_type="A03"))).prices() == [10] + [20] * 23
    assert "periods 3-24 missing" in read(entsoe_document(entsoe_series(period))).complaint()


def test_each_period_is_timed_from_its_own_start_and_resolution():
    first, second = date(2025, 9, 30), date(2025, 10, 2)
    periods = "".join(entsoe_period(made.starts(day)[0], made.minutes_on(day), curve(day)) for day in (first, second))
    found = read(entsoe_document(entsoe_series(periods, curve_type="A03")))
    assert found.values("prices", "delivery_start") == made.starts(first) + made.starts(second)


def test_a_hole_between_periods_is_never_filled():
    periods = entsoe_period(MIDNIGHT, 60, {1: 10}, slots=5) + entsoe_period(
        MIDNIGHT + timedelta(hours=7), 60, {1: 20}, slots=17
    )
    assert "periods 6, 7 missing" in read(entsoe_document(entsoe_series(periods, curve_type="A03"))).complaint()


def test_a_position_past_its_period_is_a_fault():
    period = entsoe_period(MIDNIGHT, 60, {1: 10, 25: 20}, slots=24)
    assert "position '25' lies outside" in read(entsoe_document(entsoe_series(period, curve_type="A03"))).complaint()


def test_a_series_sent_twice_counts_once_but_a_contradiction_is_a_fault():
    assert len(read(entsoe_document(entsoe_day(DAY), entsoe_day(DAY))).values("prices", "price")) == 24
    assert "repeated" in read(entsoe_document(entsoe_day(DAY), entsoe_day(DAY, [5] * 24))).complaint()


def test_a_day_sent_as_hours_and_as_equal_quarters_counts_once():
    quarters = entsoe_day(DAY, [price for price in curve(DAY, zone="CZ") for _ in range(4)], 15)
    assert read(entsoe_document(quarters, entsoe_day(DAY))).prices() == curve(DAY, zone="CZ")


@pytest.mark.parametrize(
    ("series", "session"),
    [
        ({"zone": "DE", "sequence": 2}, "DAM2"),
        ({"zone": "DE", "minutes": 15, "contract": None}, "DAM2"),
        ({"zone": "DE", "sequence": 1}, "DAM"),
        ({"contract": "A07", "sequence": 1}, "IDA1"),
        ({"zone": "10Y1001A1001A73I"}, "MGP"),
        ({"zone": "10Y1001A1001A73I", "contract": "A07", "sequence": 2}, "MI-A2"),
    ],
)
def test_another_auction_never_carries_the_day_ahead_name(series, session):
    assert set(read(entsoe_document(entsoe_day(DAY, **series))).values("prices", "session")) == {session}


def test_an_unlisted_zone_loads_under_its_code():
    assert set(read(entsoe_document(entsoe_day(DAY, zone="10YXX-INVENTED-1"))).values("prices", "zone")) == {
        "10YXX-INVENTED-1"
    }


def test_only_day_ahead_schedules_are_flows_and_they_run_from_the_out_domain():
    ends = {"field": "quantity", "zone": "SK", "out": "CZ"}
    document = entsoe_document(
        entsoe_day(DAY, [7] * 24, contract="A05", **ends), entsoe_day(DAY, [5] * 24, **ends), kind="A09"
    )
    assert read(document).values("flows", "flow_mw", from_zone="CZ", to_zone="SK") == [5] * 24


@pytest.mark.parametrize(("kind", "name"), [("A31", "offered"), ("A61", "forecast")])
def test_offered_and_forecast_capacities_are_two_series(kind, name):
    document = entsoe_document(entsoe_day(DAY, field="quantity", zone="SK", out="CZ"), kind=kind)
    assert set(read(document).values("capacities", "kind")) == {name}


@pytest.mark.parametrize("layout", ["old", "oldest"])
@pytest.mark.parametrize("day", [made.SPRING, made.AUTUMN])
def test_the_older_exports_give_what_the_new_one_does(layout, day):
    assert read(made.entsoe_export(day, layout), zone="HU").tables == read(made.entsoe_export(day)).tables


def test_the_oldest_export_asks_for_its_zone_and_the_old_one_s_currency_column_wins():
    assert "--zone" in read(made.entsoe_export(DAY, "oldest")).complaint()
    assert set(read(made.entsoe_export(DAY, "old").replace('"EUR"', '"RON"')).values("prices", "currency")) == {"RON"}


def test_an_export_that_lacks_one_of_the_repeated_hours_is_incomplete():
    lines = made.entsoe_export(made.AUTUMN, "old").splitlines()
    assert "period 4 missing" in read("\n".join(lines[:4] + lines[5:])).complaint()
