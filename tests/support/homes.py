"""Loaded homes that the tests of several files read, and none changes. Each is loaded once in a process."""

import csv
from collections import defaultdict
from datetime import date, timedelta
from functools import cache

from tests.support import publications as made
from tests.support.driver import Driver
from tests.support.publications import QUARTER_DAY, curve, entsoe_day, entsoe_document, gme_prices

THURSDAY, LONG_SUNDAY, HOLIDAY = date(2020, 10, 22), date(2020, 10, 25), date(2020, 12, 8)
REVISED_NORD = [-1, *curve(LONG_SUNDAY, zone="NORD")[1:]]
QUARTER_NORD = [-3, *curve(QUARTER_DAY, zone="NORD")[1:]]
OKTE_CZ = [600, *curve(LONG_SUNDAY, zone="CZ")[1:]]
OKTE_HU = [price + 5 * (at < 10) for at, price in enumerate(curve(LONG_SUNDAY, zone="SK"))]
QUARTER_HU = [price + 8 * (at < 24) for at, price in enumerate(curve(QUARTER_DAY, zone="SK"))]


def load_all(lake, *files):
    return lake.load(made.zipped({f"{number:03}": file for number, file in enumerate(files)}), "--currency", "EUR").ok()


@cache
def varied_home(base):
    """Something for every view: a clock change, a holiday, and a day of quarter-hours."""
    lake = Driver(base / "varied")
    flows = {"flowSkHu": 100.0, "flowHuSk": 0.0}
    italy = {zone: curve(QUARTER_DAY, zone=zone) for zone in made.ITALY} | {"NORD": QUARTER_NORD}
    load_all(
        lake,
        *(gme_prices(day) for day in [*made.days(THURSDAY, LONG_SUNDAY), HOLIDAY]),
        gme_prices(QUARTER_DAY, 15, **italy),
        gme_prices(LONG_SUNDAY, NORD=REVISED_NORD),
        gme_prices(LONG_SUNDAY, session="MI1"),
        *(
            made.gme_xml("Quantita", made.gme_rows(day, {"NORD_ACQUISTI": curve(day, 60)}))
            for day in (LONG_SUNDAY, QUARTER_DAY)
        ),
        made.okte_json(LONG_SUNDAY, flowCzSk=5.0, flowSkCz=0.0, atcCzSk=9.0, priceCz=OKTE_CZ, priceHu=OKTE_HU, **flows),
        made.okte_json(QUARTER_DAY, priceHu=QUARTER_HU, **flows),
        made.okte_json(QUARTER_DAY + timedelta(1), "preliminary", **flows),
        made.ote_soap(made.ote_items(THURSDAY)),
        entsoe_document(entsoe_day(LONG_SUNDAY)),
        made.gme_xml("OfferteOperatori", [made.gme_offer(LONG_SUNDAY, TYPE_CD="STND", ENERGY_PRICE_NO="90.00")]),
    )
    return lake


@cache
def real_home(base, samples):
    """GME's 2004 and 2022, its one day of offers, and OKTE's 2021."""
    lake = Driver(base / "real")
    names = ("workbooks/Anno 2022_12.xlsx", "workbooks_all_sheets/Anno 2004.xlsx", "offers")
    lake.run("ingest", *(samples / "gme" / name for name in names), samples / "okte/DAM_results_2021.json").ok()
    return lake


def oracle_prices(samples, zone, year):
    """ENTSO-E's prices as one of its documents."""
    by_day = defaultdict(list)
    with (samples / "oracles/entsoe_hourly_utc_2019-2023.csv").open() as stream:
        for row in csv.DictReader(stream):
            if (day := made.utc(row["start_utc"]).astimezone(made.ROME).date()).year == year:
                by_day[day].append(row[zone])
    return entsoe_document(*(entsoe_day(day, prices, zone=zone) for day, prices in by_day.items()))
