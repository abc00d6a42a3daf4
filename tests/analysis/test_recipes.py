"""Each recipe of the docs against plain Python on the figures that were loaded."""

import re
from datetime import date
from statistics import fmean

import pytest
from pytest import approx

from tests.support import publications as made
from tests.support.driver import ROOT
from tests.support.homes import HOLIDAY, LONG_SUNDAY, OKTE_CZ, OKTE_HU, QUARTER_NORD, REVISED_NORD, THURSDAY
from tests.support.publications import QUARTER_DAY, curve

pytestmark = pytest.mark.xdist_group("varied")
RECIPES = dict(enumerate(re.findall(r"(?s)```sql\n(.*?)```", (ROOT / "docs/recipes.md").read_text()), 1))
FRIDAY, SATURDAY = date(2020, 10, 23), date(2020, 10, 24)


def recipe(lake, number, **wanted):
    return [tuple(row.values()) for row in lake.json("query", RECIPES[number]) if wanted.items() <= row.items()]


def hourly(quarters):
    return [fmean(quarters[at : at + 4]) for at in range(0, len(quarters), 4)]


def test_every_recipe_has_a_test():
    assert [int(name.split("_")[1]) for name in globals() if re.match(r"test_\d", name)] == list(RECIPES)


def test_1_bands(varied):
    thursday, friday, saturday, sunday = (curve(day, zone="PUN") for day in made.days(THURSDAY, LONG_SUNDAY))
    f1 = thursday[8:19] + friday[8:19]
    f2 = [day[hour] for day in (thursday, friday) for hour in (7, 19, 20, 21, 22)] + saturday[7:23]
    f3 = [day[hour] for day in (thursday, friday, saturday) for hour in (*range(7), 23)] + sunday
    assert recipe(varied, 1)[:2] == [
        ("2020-10-01", approx(fmean(f1)), approx(fmean(f2)), approx(fmean(f3)), False),
        ("2020-12-01", None, None, approx(fmean(curve(HOLIDAY, zone="PUN"))), False),
    ]


def test_2_spread(varied):
    assert recipe(varied, 2) == [("2020-10-25", approx(fmean(OKTE_HU) - fmean(curve(LONG_SUNDAY, zone="CZ"))), True)]


def test_3_monthly_means(varied):
    october = varied.json("query", RECIPES[3])[0]
    prices = [price for day in (THURSDAY, FRIDAY, SATURDAY) for price in curve(day, zone="NORD")] + REVISED_NORD
    assert (october["NORD_eur_mwh"], october["NORD_missing_hours"]) == (round(fmean(prices), 2), 745 - 97)
    assert (october["month"], october["SK_missing_hours"]) == ("2020-10-01", 745 - 25)


def test_4_working_days_leave_out_holidays(varied):
    days = curve(THURSDAY, zone="NORD"), curve(FRIDAY, zone="NORD"), hourly(QUARTER_NORD)
    assert recipe(varied, 4) == [
        (hour, approx(fmean(day[hour] for day in days)), 3, "2020-10-22", "2025-11-18") for hour in range(24)
    ]


def test_5_negative_hours(varied):
    assert recipe(varied, 5) == [("NORD", 2020, 1, 8784 - 97 - 24), ("NORD", 2025, 0.25, 8760 - 24)]


def test_6_buyers_paid_the_pun_until_2025_and_one_volume_will_do(varied):
    traded = [item["Volume"] for item in made.ote_items(THURSDAY)]
    assert recipe(varied, 6)[:3] == [
        ("CZ", 2020, approx(fmean(curve(THURSDAY, zone="CZ"), traded)), 8784 - 24),
        ("NORD", 2020, approx(fmean(curve(LONG_SUNDAY, zone="PUN"), curve(LONG_SUNDAY))), 8784 - 25),
        ("NORD", 2025, approx(fmean(hourly(QUARTER_NORD), curve(QUARTER_DAY, 60))), 8760 - 24),
    ]


def test_7_intraday(varied):
    spread = fmean(curve(LONG_SUNDAY, zone="NORD")) - fmean(REVISED_NORD)
    assert recipe(varied, 7, zone="NORD") == [("NORD", "MI1", approx(spread), 25, "2020-10-25", "2020-10-25")]


def test_8_borders_by_time_with_their_unknown_hours(varied):
    assert recipe(varied, 8, zone_a="HU") == [
        ("HU", "SK", 2020, approx(10 * 5 * 100), approx(15 / 25), 8784 - 25, False),
        ("HU", "SK", 2025, approx(6 * 8 * 100), approx(18 / 24), 8760 - 24, False),
    ]


def test_9_revisions(varied):
    (revision,) = recipe(varied, 9)
    assert revision[1:6] == ("2020-10-25", "NORD", 1, curve(LONG_SUNDAY, zone="NORD")[0], -1)


def test_10_disagreement(varied):
    apart = OKTE_CZ[0] - curve(LONG_SUNDAY, zone="CZ")[0]
    assert recipe(varied, 10) == [("CZ", "2020-10-25", "entsoe", "okte", 1, 25, approx(apart))]
