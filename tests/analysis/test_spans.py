"""period_indices and border_totals."""

import json
from datetime import date, timedelta
from statistics import fmean

import holidays
import pytest
from pytest import approx

from spotlake.home import Home
from spotlake.market.zones import zones
from spotlake.store import catalog
from spotlake.store.manifest import Manifest
from tests.support import publications as made
from tests.support.homes import load_all
from tests.support.publications import curve, entsoe_day, entsoe_document


def test_indices_follow_the_clock_the_week_and_each_country_s_holidays(lake):
    """October 2025 has a long Sunday, Czechia's 28th and Germany's 3rd. Its first week is given in hours."""
    month = made.days(date(2025, 10, 1), date(2025, 10, 31))
    minutes = {day: 60 if day.day < 8 else 15 for day in month}
    prices = {day: [price - 60 for price in curve(day, minutes[day])] for day in month}
    series = (entsoe_day(day, prices[day], minutes[day], zone=zone) for zone in ("CZ", "DE") for day in month)
    lake.load(entsoe_document(*series)).ok()
    quarters = [
        (start.astimezone(made.ROME), prices[day][at * 15 // minutes[day]])
        for day in month
        for at, start in enumerate(made.starts(day, 15))
    ]
    peak = [(start, price) for start, price in quarters if start.weekday() < 5 and 8 <= start.hour < 20]
    off_peak = [price for start, price in quarters if start.weekday() > 4 or not 8 <= start.hour < 20]
    for zone, holiday in (("CZ", 28), ("DE-LU", 3)):
        figures = (
            approx(fmean(price for _, price in quarters)),
            approx(fmean(price for _, price in peak)),
            approx(fmean(off_peak)),
            approx(fmean(price for start, price in peak if start.day != holiday)),
            sum(price < 0 for _, price in quarters) / 4,
        )
        sql = f"SELECT * EXCLUDE (zone) FROM period_indices WHERE zone = '{zone}' ORDER BY span"
        assert lake.rows(sql) == [
            ("month", month[0], *figures, 0, True, month[-1]),
            ("quarter", month[0], *figures, 61 * 24, False, date(2025, 12, 31)),
            ("year", date(2025, 1, 1), *figures, 8760 - 745, False, date(2025, 12, 31)),
        ]
    with catalog.in_memory(Home(lake.home), Manifest.read(Home(lake.home)), ["period_indices"]) as connection:
        assert connection.execute(sql).fetchall()[0][5] == figures[3]


def test_a_zone_of_no_known_country_has_no_working_day_peak(lake):
    lake.load(entsoe_document(entsoe_day(made.DAY, zone="10YXX-NOWHERE--0"))).ok()
    peaks = "SELECT peak_eur_mwh, working_day_peak_eur_mwh FROM period_indices WHERE span = 'year'"
    assert lake.one(peaks) == (approx(fmean(curve(made.DAY, zone="10YXX-NOWHERE--0")[8:20])), None)


def test_every_zone_s_country_has_holidays():
    assert {zone.country for zone in zones().values()} <= holidays.list_supported_countries().keys()


@pytest.mark.xdist_group("varied")
def test_one_zone_s_indices_read_only_that_zone(varied):
    def scans(node):
        own = [node["extra_info"]] * ("PARQUET" in node["name"])
        return own + [scan for child in node["children"] for scan in scans(child)]

    _, plan = varied.one("EXPLAIN (FORMAT json) FROM period_indices WHERE zone = 'NORD'")
    (scan,) = scans(json.loads(plan)[0])
    assert "zone = 'NORD'" in str(scan["Filters"]).replace("\\", "")


def test_a_border_is_weighted_by_time_and_complete_only_with_every_price(lake):
    days = made.days(date(2025, 9, 1), date(2025, 10, 1))
    spreads = dict.fromkeys(days, 0.0) | {days[0]: 2.0, days[-1]: 3.0}

    def okte(day, **prices):
        return made.okte_records(day, flowSkHu=100.0, flowHuSk=0.0, **prices)

    priced = (okte(day, priceHu=[price + spreads[day] for price in curve(day, zone="SK")]) for day in days)
    lake.load(json.dumps([row for rows in (*priced, okte(days[-1] + timedelta(1))) for row in rows])).ok()
    totals = "SELECT span, congestion_revenue_eur, share_at_one_price, unknown_hours, is_complete FROM border_totals"
    assert lake.rows(f"{totals} WHERE span != 'quarter' ORDER BY span, first_day") == [
        ("month", approx(4800), approx(29 / 30), 0, True),
        ("month", approx(7200), 0, 745 - 24, False),
        ("year", approx(12000), approx(29 / 31), 8760 - 31 * 24, False),
    ]


def test_links_to_virtual_zones_are_no_borders(lake):
    links = [
        {"Data": "20240514", "Mercato": "MGP", "Ora": hour, "Da": "NORD", "A": other, "TransitoMWh": "50,000"}
        for other in ("CNOR", "SVIZ")
        for hour in range(1, 25)
    ]
    prices = {"NORD": curve(made.DAY), "SVIZ": curve(made.DAY), "CNOR": curve(made.DAY, zone="CNOR")}
    load_all(lake, made.gme_prices(**prices), made.gme_xml("MgpTransiti", links))
    assert lake.column("SELECT DISTINCT zone_b FROM coupling WHERE zone_a = 'NORD'") == ["SVIZ"]
    assert lake.rows("SELECT DISTINCT zone_a, zone_b FROM border_totals") == [("CNOR", "NORD")]
