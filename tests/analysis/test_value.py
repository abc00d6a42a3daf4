"""`spotlake value` against sums in plain Python."""

from datetime import timedelta
from statistics import fmean

import pytest
from pytest import approx

from tests.support import publications as made
from tests.support.homes import HOLIDAY, LONG_SUNDAY, QUARTER_NORD, REVISED_NORD, THURSDAY
from tests.support.open_data import ecb_xml, rate
from tests.support.publications import DAY, QUARTER_DAY, ROME, curve

pytestmark = pytest.mark.xdist_group("varied")


@pytest.fixture
def plant(tmp_path):
    def write(some_days, minutes, mw=lambda number: number):
        rows = [
            [f"{start.astimezone(ROME):%F %R}", mw(number)]
            for day in some_days
            for number, start in enumerate(made.starts(day, minutes), 1)
        ]
        (tmp_path / "plant.csv").write_text(made.delimited([["time", "MW"], *rows]))
        return tmp_path / "plant.csv"

    return write


def by_the_minute(prices, price_minutes, minutes):
    """The worth of 1 MW in the first period, 2 MW in the second, and so on."""
    return sum((at // minutes + 1) * prices[at // price_minutes] / 60 for at in range(len(prices) * price_minutes))


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_any_length_meets_hours_and_quarter_hours(varied, plant, minutes):
    october, november = varied.json("value", plant([LONG_SUNDAY, QUARTER_DAY], minutes), "--zone", "NORD")
    assert october["value_eur"] == approx(by_the_minute(REVISED_NORD, 60, minutes), abs=1e-5)
    energy, worth = by_the_minute([1] * 24, 60, minutes), by_the_minute(QUARTER_NORD, 15, minutes)
    assert november == {
        "month": "2025-11-01",
        "energy_mwh": approx(energy),
        "value_eur": approx(worth, abs=1e-5),
        "capture_eur_mwh": approx(worth / energy),
        "base_eur_mwh": approx(fmean(QUARTER_NORD)),
        "unpriced_mwh": 0,
        "profile_hours": 24,
        "missing_hours": 29 * 24,
    }


def test_any_length_meets_half_hours(lake, plant):
    lake.load(made.entsoe_document(made.entsoe_day(QUARTER_DAY, minutes=30))).ok()
    for minutes in (15, 30, 60):
        (row,) = lake.json("value", plant([QUARTER_DAY], minutes), "--zone", "CZ")
        assert row["value_eur"] == approx(by_the_minute(curve(QUARTER_DAY, 30, "CZ"), 30, minutes), abs=1e-5)


def test_energy_without_a_price_is_counted_apart(varied, plant):
    file = plant([THURSDAY - timedelta(1), THURSDAY, HOLIDAY - timedelta(30)], 60, lambda number: 2)
    october, november = varied.json("value", file, "--zone", "NORD")
    prices = curve(THURSDAY, zone="NORD")
    assert (october["energy_mwh"], october["unpriced_mwh"], october["value_eur"]) == (96, 48, approx(2 * sum(prices)))
    assert october["capture_eur_mwh"] == approx(fmean(prices))
    assert october["base_eur_mwh"] == approx(
        varied.one(
            "SELECT base_eur_mwh FROM period_indices WHERE zone = 'NORD' AND first_day = '2020-10-01' AND span = 'month'"
        )
    )
    assert list(november.values()) == ["2020-11-01", 48, None, None, None, 48, 24, 720]
    said = varied.run("value", file, "--zone", "NORD").ok().err
    assert "2020-10-21, 2020-11-08" in said and "144.000 MWh, of which 96.000 MWh have no price" in said


def test_idle_hours_with_a_price_do_not_make_the_rest_worth_0(varied, lake):
    file = lake.write("plant.csv", "day,period,MWh\n2020-10-21,12,5\n2020-10-22,12,0\n")
    assert varied.json("value", file, "--zone", "NORD")[0]["value_eur"] is None


def test_a_column_of_figures_that_is_not_used_is_named(varied, lake):
    file = lake.write("plant.csv", "day,period,MWh,losses\n2020-10-22,12,5,0.1\n")
    assert "'losses'" in varied.run("value", file, "--zone", "NORD").ok().err


def test_provisional_prices_are_named(varied, plant):
    said = varied.run("value", plant([QUARTER_DAY, QUARTER_DAY + timedelta(1)], 60), "--zone", "SK").ok().err
    assert "provisional, and may still change: 2025-11-19." in said


def test_another_currency_names_the_columns(lake, plant):
    lake.load(made.opcom_report(DAY, english=False)).ok()
    file = plant([DAY], 60, lambda number: 1)
    assert "--currency RON" in lake.run("value", file, "--zone", "RO").ok().err
    (row,) = lake.json("value", file, "--zone", "RO", "--currency", "ron")
    assert (row["value_ron"], row["base_ron_mwh"]) == approx((5 * sum(curve(DAY, zone="RO")), row["capture_ron_mwh"]))


def test_prices_are_converted_and_a_day_without_a_rate_is_unpriced(lake, plant):
    files = {"a": made.gme_prices(DAY), "b": made.gme_prices(made.AUTUMN), "c": ecb_xml([DAY - timedelta(1)])}
    lake.load(made.zipped(files)).ok()
    crowns = [price * rate(DAY - timedelta(1), "CZK") for price in curve(DAY, zone="SUD")]
    call = ("value", plant([DAY, made.AUTUMN], 60, lambda number: 1), "--zone", "SUD", "--currency", "CZK")
    assert [(row["value_czk"], row["unpriced_mwh"]) for row in lake.json(*call)] == [
        (approx(sum(crowns)), 0),
        (None, 25),
    ]
    assert "converted at the ECB's rates: 2024-05-14." in (said := lake.run(*call).ok().err) and "--source ecb" in said
    rows = lake.json("prices", DAY, *call[2:])
    assert [row["price"] for row in rows] == approx(crowns) and rows[0]["rate_day"] == "2024-05-13"


def test_the_example_is_read_and_wrong_calls_are_named(varied, lake):
    file = lake.write("plant.csv", varied.run("value", "--example").ok().out)
    assert [row["energy_mwh"] for row in varied.json("value", file, "--zone", "NORD")] == [6.284, 4.906]
    varied.run("value", file, "--zone", "NROD").refused("Did you mean NORD", code=2)
    varied.run("value", lake.write("bad.csv", "time,MW\nnoon,1\n"), "--zone", "NORD").refused("bad.csv: ")
