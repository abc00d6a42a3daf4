from datetime import date
from itertools import permutations

import pytest

from tests.support import publications as made
from tests.support.publications import curve, mail, utc
from tests.support.reading import read

pytestmark = pytest.mark.slow
DAY = date(2020, 3, 10)
BREACHES = "SELECT period, breach FROM coupling WHERE breach IS NOT NULL ORDER BY period"


def border(day=DAY, **changes):
    """CZ-SK at one price with room to spare, but for period 2, when it is full and Slovakia is 10 EUR dearer."""
    count = len(made.starts(day))
    columns = {"price": curve(day), "priceCz": curve(day), "flowCzSk": [400.0] * count, "flowSkCz": [0.0] * count}
    columns["priceCz"][1] -= 10
    columns["flowCzSk"][1] = 1000.0
    for name, by_period in changes.items():
        for period, step in by_period.items():
            columns[name][period - 1] += step
    return made.okte_json(day, atcCzSk=1000.0, atcSkCz=800.0, **columns)


def test_a_full_border_earns_spread_times_energy(lake):
    assert lake.load(border()).ok().err == ""
    columns = "zone_a, zone_b, net_flow_mw, spread_eur_mwh, capacity_mw, congestion_revenue_eur, breach"
    assert lake.one(f"SELECT {columns} FROM coupling WHERE is_congested") == ("CZ", "SK", 1000, 10, 1000, 10_000, None)
    shipped = "from_zone, energy_mwh, shipper_payment_eur, importing_tso, exporting_tso_share_eur"
    assert lake.one(f"SELECT {shipped} FROM shipments WHERE period = 2") == (
        "CZ",
        1000,
        1000 * (curve(DAY)[1] - 10),
        "SEPS",
        5000,
    )
    assert lake.rows("SELECT zone, net_export_mw FROM net_positions WHERE period = 1 ORDER BY 1") == [
        ("CZ", 400),
        ("SK", -400),
    ]
    lake.write("home/spotlake.toml", "[tso_shares]\nSK-CZ = 0.75\n")
    assert lake.one("SELECT exporting_tso_share_eur, importing_tso_share_eur FROM shipments WHERE period = 2") == (
        2500,
        7500,
    )


def test_each_broken_rule_shows_in_its_period_and_no_other(lake):
    flows = {3: 600.2, 4: 600.1, 9: 599.9}
    outcome = lake.load(border(flowCzSk=flows, flowSkCz={5: 50}, priceCz={6: 5, 7: -5, 8: -0.01, 9: -5})).ok()
    assert lake.rows(BREACHES) == [
        (3, "flow_above_capacity"),
        (5, "flow_both_ways"),
        (6, "flow_toward_cheaper_zone"),
        (7, "prices_apart_with_room"),
    ]
    assert "coupling_breach, 4 times" in outcome.err


@pytest.mark.parametrize(
    ("day", "breaches"), [(date(2022, 6, 8), 2), (date(2022, 6, 9), 0), (date(2016, 3, 20), 0), (date(2022, 5, 11), 0)]
)
def test_no_rule_holds_under_flow_based_coupling_or_decoupling(lake, day, breaches):
    lake.load(border(day, flowCzSk={3: 900}, priceCz={6: 5})).ok()
    assert len(lake.rows(BREACHES)) == breaches


def test_a_quarter_hour_earns_on_a_quarter_of_the_power(lake):
    lake.load(border(made.QUARTER_DAY)).ok()
    assert lake.one("SELECT energy_mwh, congestion_revenue_eur FROM shipments WHERE period = 2") == (250, 2500)


def test_two_sources_for_a_border_never_double_it(lake):
    directions = (
        made.entsoe_day(DAY, [9] * 24, field="quantity", zone=a, out=b) for a, b in permutations(("CZ", "SK"))
    )
    lake.load(made.zipped({"a": border(), "b": made.entsoe_document(*directions, kind="A09")})).ok()
    assert lake.one("SELECT count(*), sum(congestion_revenue_eur), any_value(source) FROM coupling") == (
        24,
        10_000,
        "okte",
    )


def test_italy_s_links_are_audited_but_corsica_s_prices_are_not(lake):
    def links(element, field, value):
        ends = [pair for zone in ("NORD", "CORS") for pair in permutations(("CNOR", zone))]
        return made.gme_xml(
            element, [{**row, "Da": a, "A": b} for a, b in ends for row in made.gme_rows(DAY, {field: [value] * 24})]
        )

    prices = made.gme_prices(DAY, CNOR=[50] * 24, NORD=[45, *[50] * 23], CORS=[99] * 24)
    lake.load(
        made.zipped(
            {"a": prices, "b": links("MgpTransiti", "TransitoMWh", 0), "c": links("LimitiTransito", "Limite", 90)}
        )
    ).ok()
    assert lake.rows("SELECT zone_b, period, breach FROM coupling WHERE breach IS NOT NULL") == [
        ("NORD", 1, "prices_apart_with_room")
    ]


def test_a_price_at_a_bound_has_reached_it_and_bounds_are_dated(lake):
    lake.load(
        made.zipped(
            {
                str(day): made.okte_json(day, price=[499.99, 500, -150, 3000, *range(20)])
                for day in (DAY, date(2025, 2, 1))
            }
        )
    ).ok()
    crossings = lake.rows("SELECT delivery_day, period, kind, direction FROM limit_crossings ORDER BY ALL")
    assert crossings == [
        (DAY, 2, "second_auction", "upper"),
        (DAY, 3, "second_auction", "lower"),
        (DAY, 4, "limit", "upper"),
        (DAY, 4, "second_auction", "upper"),
    ]


@pytest.mark.parametrize(
    ("title", "scenario", "due"),
    [
        (None, "normal", "11:40"),
        ("Update of ATC values", "atc_updated", "11:40"),
        ("Delay in ATC values publication", "atc_delayed", "11:40"),
        ("Risk of Early Decoupling and Shadow Auction", "atc_delayed", "11:40"),
        ("Delay in Market Coupling Results publication", "delayed", "12:00"),
        ("Threshold reached - Reopening of the Order Books", "second_auction", "12:30"),
        ("FW: Risk of Decoupling and Shadow Auction", "critically_delayed", "12:35"),
        ("Early Decoupling and Shadow Auction", "early_decoupling", "11:40"),
        ("Full Decoupling and Shadow Auction", "full_decoupling", "13:45"),
    ],
)
def test_a_notice_sets_the_scenario_and_the_deadline(lake, title, scenario, due):
    if title:
        lake.load(mail(title, "Full decoupling may or may not follow.")).ok()
    deadline = utc(f"2020-03-09T{due}+01:00")
    assert lake.one(f"SELECT scenario, results_due FROM coupling_days WHERE delivery_day = '{DAY}'") == (
        scenario,
        deadline,
    )
    assert utc(next(row for row in lake.json("calendar", DAY) if row["source"] == "okte")["results_due"]) == deadline
    assert (
        lake.one(f"SELECT market_time FROM coupling_procedure WHERE scenario = '{scenario}' AND step = 'Results'")
        == due
    )


@pytest.mark.parametrize("step", [1, -1])
def test_a_day_s_notices_fold_alike_in_any_order(lake, step):
    titles = [
        "Update of ATC values",
        "Risk of Decoupling and Shadow Auction",
        "Delay in Market Coupling Results publication",
    ]
    lake.run("ingest", *[lake.write(f"{title}.eml", mail(title)) for title in titles][::step]).ok()
    assert lake.one(f"SELECT scenario, notices FROM coupling_days WHERE delivery_day = '{DAY}'") == (
        "critically_delayed",
        3,
    )


def test_a_notice_keeps_a_day_waiting_until_its_moved_deadline(lake, set_clock):
    set_clock("2020-03-09T12:10+01:00")
    assert lake.states(DAY, DAY, "--source", "okte") == ["late"]
    lake.load(mail("Reopening of the Order Books")).ok()
    assert lake.states(DAY, DAY, "--source", "okte") == ["waiting"]


def test_a_decoupled_day_s_revenue_is_unknown_until_the_shadow_auctions_come(lake):
    lake.load(made.zipped({"a": border(priceCz={6: 5}), "b": mail("Full Decoupling and Shadow Auction")})).ok()
    assert lake.one("SELECT count(congestion_revenue_eur), count(breach) FROM coupling") == (0, 0)
    lake.load("Day;Period;Direction;Allocated MW;Price\n10.3.2020;2;CZ->SK;900;1,5\n10.3.2020;2;SK-CZ;100;0,1\n").ok()
    assert lake.rows(
        "SELECT period, congestion_revenue_eur FROM coupling WHERE congestion_revenue_eur IS NOT NULL"
    ) == [(2, 1360)]
    story = lake.run("coupling", DAY).ok().out
    assert all(
        words in story
        for words in ("full_decoupling", "13:45", "Shadow auction results", "1,360.00 EUR, without 23 border periods")
    )
    assert "line 2" in read("day,period,direction,allocated_mw,price\n2020-03-10,1,CZ>RO,5,1\n").complaint()


def test_known_decouplings_count_without_a_notice(lake):
    assert lake.one("SELECT scenario, results_due FROM coupling_days WHERE delivery_day = '2016-03-20'") == (
        "full_decoupling",
        utc("2016-03-19T12:45Z"),
    )
