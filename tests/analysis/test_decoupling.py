"""Partial decouplings, shadow auctions, the TSOs' revenue, and days without a notice."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

from tests.analysis.test_coupling import DAY, border
from tests.support import publications as made
from tests.support.publications import mail

pytestmark = pytest.mark.slow

TSOS = {"CZ": "CEPS", "SK": "SEPS", "HU": "MAVIR", "RO": "Transelectrica"}
FULL = "Full Decoupling and Shadow Auction"


def auctions(*rows):
    return made.delimited([["day", "period", "direction", "allocated_mw", "price", "resolution_minutes"], *rows])


def random_day(dice, day, files, decoupled):
    """Adds a day's files and decouplings, and gives what each border earns by the 4M document's own arithmetic."""
    count, minutes, earned = len(made.starts(day)), made.minutes_on(day), Counter()
    prices = {zone: [dice.randrange(-500, 12_000) / 100 for _ in range(count)] for zone in TSOS}
    series = {"A44": [made.entsoe_day(day, own, zone=zone) for zone, own in prices.items()], "A09": []}
    apart = dice.choice([[], [], ["SK"], ["HU-RO"], ["CZ-SK", "RO"], list(TSOS)])
    decoupled += [f'["{area}", {day}]' for area in apart]
    for a, b in (("CZ", "SK"), ("HU", "SK"), ("HU", "RO")):
        has_flows, shadow = dice.random() < 0.6, 0
        flows = [dice.choice([0, dice.randrange(-900, 900)]) for _ in range(count)]
        for sign, start, end in ((1, a, b), (-1, b, a)):
            if has_flows:
                mw = [max(sign * flow, 0) for flow in flows]
                series["A09"].append(made.entsoe_day(day, mw, field="quantity", zone=end, out=start))
            if dice.random() < 0.6:
                length = dice.choice([15, 30, 60])
                periods = dice.sample(range(1, len(made.starts(day, length)) + 1), 9)
                rows = [
                    [day, n, f"{start}>{end}", dice.randrange(900), dice.randrange(900) / 100, length] for n in periods
                ]
                files[f"{day} {start} {end}.csv"] = auctions(*rows)
                shadow += sum(row[3] * row[4] * length / 60 for row in rows)
        if has_flows and {a, b, f"{a}-{b}"}.isdisjoint(apart):
            spreads = (dear - cheap for cheap, dear in zip(prices[a], prices[b], strict=True))
            revenue = sum(flow * spread * minutes / 60 for flow, spread in zip(flows, spreads, strict=True))
            earned[day, a, b, "coupling"] = revenue
        elif shadow:
            earned[day, a, b, "shadow_auction"] = shadow
    files |= {f"{day} {kind}.xml": made.entsoe_document(*own, kind=kind) for kind, own in series.items() if own}
    return earned


def test_on_any_day_tso_revenue_has_every_euro_once(lake):
    dice, files, decoupled, expected = random.Random(15), {}, [], {}
    changes = [date(2020, 3, 29), date(2020, 10, 25), date(2025, 10, 26), date(2026, 3, 29)]
    others = [
        first + timedelta(n) for first in (date(2019, 1, 1), date(2025, 11, 1)) for n in dice.sample(range(99), 18)
    ]
    for day in changes + others:
        expected |= random_day(dice, day, files, decoupled)
    lake.write("home/spotlake.toml", f"decoupled = [{', '.join(decoupled)}]\n[tso_shares]\nSK-CZ = 0.7")
    lake.load(made.zipped(files)).ok()
    shares = lake.rows(
        "SELECT delivery_day, zone_a, zone_b, origin, tso, sum(revenue_eur) FROM tso_revenue GROUP BY ALL"
    )
    assert {row[:5]: row[5] for row in shares} == pytest.approx(
        {
            (day, a, b, origin, TSOS[zone]): revenue * ({"CZ": 0.3, "SK": 0.7}[zone] if a == "CZ" else 0.5)
            for (day, a, b, origin), revenue in expected.items()
            for zone in (a, b)
        }
    )
    from_both = """
        SELECT delivery_day, sum(eur) FROM (
            SELECT delivery_day, congestion_revenue_eur AS eur FROM coupling
            UNION ALL
            SELECT delivery_day, allocated_mw * price_eur_mwh * resolution_minutes / 60 FROM shadow_auctions AS own
            WHERE NOT EXISTS (
                FROM flows WHERE delivery_day = own.delivery_day AND from_zone = own.from_zone AND to_zone = own.to_zone
            )
        ) WHERE eur IS NOT NULL GROUP BY ALL"""
    by_day = dict(lake.rows("SELECT delivery_day, sum(revenue_eur) FROM tso_revenue GROUP BY ALL"))
    assert by_day == pytest.approx(dict(lake.rows(from_both))) and len(by_day) > 35


def test_an_auction_loaded_again_in_other_periods_counts_once(lake):
    lake.load(auctions([DAY, 1, "CZ>SK", 100, 2, 60])).ok()
    lake.load(auctions(*([DAY, quarter, "CZ>SK", 100, 3, 15] for quarter in range(1, 5)))).ok()
    assert lake.one("SELECT sum(revenue_eur) FROM tso_revenue") == 300


@pytest.mark.parametrize(("area", "is_decoupled"), [("sk-cz", True), ("CZ", True), ("HU-SK", False), ("RO", False)])
def test_the_settings_decouple_one_border_or_zone_and_no_other(lake, area, is_decoupled):
    lake.load(border(priceCz={6: 5})).ok()
    lake.write("home/spotlake.toml", f'decoupled = [["{area}", {DAY}]]')
    assert lake.one("SELECT bool_and(is_decoupled), count(breach) FROM coupling") == (is_decoupled, not is_decoupled)
    assert lake.one(f"SELECT scenario, basis FROM coupling_days WHERE delivery_day = '{DAY}'") == (
        "partial_decoupling",
        "known_decoupling",
    )


def test_a_decoupled_area_must_exist(lake):
    lake.write("home/spotlake.toml", f'decoupled = [["CZ-RO", {DAY}]]')
    lake.run("calendar", DAY).refused("decoupled", "'CZ-RO' is not a zone", code=2)


@pytest.mark.parametrize("step", [1, -1])
def test_an_auction_is_held_against_the_offered_capacity_whichever_is_loaded_first(lake, step):
    lake.load(mail(FULL)).ok()
    rows = [[DAY, 1, "CZ>SK", 1000, 2, 60], [DAY, 2, "CZ>SK", 1000.5, 2, 60], [DAY, 1, "SK>CZ", 800, 1, 60]]
    for content in [border(), auctions(*rows)][::step]:
        lake.load(content).ok()
    assert lake.column("SELECT message FROM checks") == [
        "CZ>SK on 2020-03-10, period 2: the shadow auction allocated 1,000.5 MW, more than the 1,000 MW that were offered."
    ]


def test_an_auction_on_a_border_that_stayed_coupled_is_doubted(lake):
    lake.load(mail("Partial Decoupling", "HU-RO is decoupled.")).ok()
    lake.load(auctions([DAY, 1, "RO>HU", 5, 2, 60], [DAY, 1, "CZ>SK", 5, 2, 60])).ok()
    assert lake.rows("SELECT check_name, zone FROM checks") == [("shadow_not_decoupled", "CZ>SK")]


def test_a_day_without_a_notice_says_what_its_scenario_rests_on(lake):
    calm, high, part, noticed = (DAY - timedelta(back) for back in (3, 2, 1, 0))
    series = [
        made.entsoe_day(day, [500 if zone == "HU" and day in (high, noticed) else 499.99, *range(23)], zone=zone)
        for day in (calm, high, part, noticed)
        for zone in TSOS
        if (day, zone) != (part, "RO")
    ]
    lake.load(made.zipped({"a": made.entsoe_document(*series), "b": mail("Reopening of the Order Books")})).ok()
    columns = "scenario, basis, is_second_auction_likely"
    assert lake.rows(
        f"SELECT {columns} FROM coupling_days WHERE delivery_day BETWEEN '{calm}' AND '{noticed}' ORDER BY delivery_day"
    ) == [
        ("normal", "known_normal", False),
        ("normal", "no_notice_loaded", True),
        ("normal", "no_notice_loaded", False),
        ("second_auction", "notice", False),
    ]
    assert ["second auction is likely" in lake.run("coupling", day).ok().out for day in (calm, high)] == [False, True]
