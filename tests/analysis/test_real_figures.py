"""The analyst's answers on the publishers' own files."""

import shutil
from datetime import date

import pytest
from pytest import approx

from tests.analysis.test_recipes import recipe
from tests.support.homes import oracle_prices
from tests.support.publications import days

pytestmark = pytest.mark.xdist_group("real")


def test_pun_s_indices_of_2022(real):
    year = real.one("FROM period_indices WHERE zone = 'PUN' AND span = 'year' AND first_day = '2022-01-01'")
    assert year[3:7] == approx((303.955, 335.561, 286.471, 338.449), abs=0.0005)
    assert year[3] == approx(303.954988, abs=1e-6)  # the mean of the workbook's 8,760 cells
    assert year[7:] == (0, 0, True, date(2022, 12, 31))


def test_sardinia_s_buyers_paid_the_pun_in_2004(real):
    assert recipe(real, 6, zone="SARD") == [("SARD", 2004, approx(52.98, abs=0.005), 91 * 24 - 1)]


def test_the_setters_of_the_one_real_day(real):
    rows = real.rows("SELECT period, evidence, unit, side, price_eur_mwh FROM price_setters ORDER BY period")
    assert [row[0] for row in rows] == list(range(1, 25)) and sum(row[1] == "partly_accepted" for row in rows) == 18
    assert rows[0] == (1, "partly_accepted", "UP_DI2061_NORD_G", "sell", 112.41)
    assert rows[10][1:4] == ("partly_accepted", "UC_DP2256_CSUD", "buy")
    assert rows[7][1:3] == rows[17][1:3] == ("not_identified", None)


def test_hu_sk_s_2021_is_complete_only_with_hungary_s_prices(real, lake, samples):
    (part,) = recipe(real, 8, zone_a="HU", zone_b="SK")
    assert part[5:] == (8760 - 168 * 24 + 1, False)
    shutil.copytree(real.home, lake.home)
    lake.load(oracle_prices(samples, "HU", 2021)).ok()
    assert recipe(lake, 8, zone_a="HU", zone_b="SK") == [
        ("HU", "SK", 2021, approx(178_830_305, abs=0.5), approx(0.671, abs=0.0005), 0, True)
    ]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("time,MW", [f" {hour}:00,1" for hour in range(10, 15)]),
        ("time,kWh", [f" {hour}:{minute:02},250" for hour in range(10, 15) for minute in (0, 15, 30, 45)]),
    ],
)
def test_a_megawatt_from_ten_to_three_in_2022(real, lake, header, rows):
    lines = (f"{day}{row}" for day in days(date(2022, 1, 1), date(2022, 12, 31)) for row in rows)
    months = real.json("value", lake.write("plant.csv", "\n".join([header, *lines])), "--zone", "NORD")
    totals = [sum(month[name] for month in months) for name in ("energy_mwh", "value_eur", "unpriced_mwh")]
    assert totals == approx([1825, 541_699.09, 0], abs=0.005)
