"""What every reader must do, on a 23-hour, a 24-hour and a 25-hour day."""

import json
import random
from datetime import date, timedelta

import pytest

from spotlake.loading.formats import READERS
from tests.support import publications as made
from tests.support.open_data import ecb_csv, ecb_xml, energycharts_json
from tests.support.reading import mutate, read

HOURLY = (made.SPRING, made.DAY, made.AUTUMN)
QUARTERLY = (made.QUARTER_SPRING, made.QUARTER_DAY, made.QUARTER_AUTUMN)
PRICE_FILES = {
    "GME daily XML": ("NORD", HOURLY + QUARTERLY, lambda day: made.gme_prices(day, made.minutes_on(day))),
    "GME API reply": ("NORD", HOURLY + QUARTERLY, lambda day: json.dumps(made.gme_records(day, ["Price"]))),
    "GME workbook or website export": (
        "NORD",
        HOURLY + QUARTERLY,
        lambda day: made.workbook({"Prezzi-Prices": made.gme_sheet([day], made.minutes_on(day))}),
    ),
    "OTE SOAP reply": ("CZ", HOURLY + QUARTERLY, lambda day: made.ote_soap(made.ote_items(day))),
    "OTE chart JSON": ("CZ", HOURLY + QUARTERLY, made.ote_chart),
    "OTE daily workbook or yearly report": (
        "CZ",
        HOURLY + QUARTERLY,
        lambda day: made.workbook({"Results": made.ote_daily_sheet(day)}),
    ),
    "OKTE JSON": ("SK", HOURLY + QUARTERLY, made.okte_json),
    "OKTE export": ("SK", HOURLY + QUARTERLY, lambda day: made.delimited(made.okte_table(day), ";")),
    "HUPX Labs JSON": ("HU", HOURLY + QUARTERLY, lambda day: json.dumps({"data": made.hupx_records(day)})),
    "HUPX Labs table": ("HU", HOURLY + QUARTERLY, lambda day: made.delimited(made.hupx_table(day))),
    "HUPX weekly workbook": ("HU", HOURLY, made.hupx_week),
    "OPCOM price report": ("RO", HOURLY + QUARTERLY, made.opcom_report),
    "OPCOM XML": ("RO", HOURLY + QUARTERLY, made.opcom_xml),
    "OPCOM coupling results": ("RO", HOURLY + QUARTERLY, made.opcom_coupling),
    "ENTSO-E document": ("CZ", HOURLY + QUARTERLY, lambda day: made.entsoe_document(made.entsoe_day(day))),
    "ENTSO-E website export": ("HU", HOURLY + QUARTERLY, made.entsoe_export),
    "ENTSO-E website workbook": ("HU", HOURLY + QUARTERLY, made.entsoe_workbook),
    "ENTSO-E bulk extract": ("HU", HOURLY + QUARTERLY, lambda day: made.entsoe_extract([day])),
    "Plain price series": ("LT", HOURLY + QUARTERLY, made.price_series),
    "Energy-Charts JSON": ("NL", HOURLY + QUARTERLY, lambda day: energycharts_json([day], "NL")),
}
OTHER_FILES = {
    "ECB rates XML": lambda day: ecb_xml([day]),
    "ECB rates table": lambda day: ecb_csv([day]),
    "GME public offers": lambda day: made.gme_xml("OfferteOperatori", [made.gme_offer(day, n) for n in range(1, 9)]),
    "Shadow auction results": lambda day: f"day,period,direction,allocated_mw,price\n{day},3,CZ>SK,100,2.5\n",
    "MPEG events": lambda day: made.mpeg_events(
        f"book,{day},base,sell,5,,", "close,,,,,,", trading_day=day - timedelta(1)
    ),
    "4M coupling notice": lambda day: made.mail("Update of ATC values", f"For delivery day {day:%d.%m.%Y}."),
}
WRITERS = {name: case[2] for name, case in PRICE_FILES.items()} | OTHER_FILES


def test_the_contract_covers_every_reader():
    assert set(WRITERS) == {reader.format for reader in READERS}


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_is_recognised_by_content_and_gives_its_day(name):
    found = read(WRITERS[name](made.DAY), "wrong.pdf", day=made.DAY, currency="EUR", zone="LT")
    assert (found.format, found.refusal, found.faults) == (name, None, [])
    assert max(row["delivery_day"] for rows in found.tables.values() for row in rows) == made.DAY


@pytest.mark.parametrize(
    ("name", "day"), [(name, day) for name, case in PRICE_FILES.items() for day in case[1]], ids=str
)
def test_each_price_lands_on_its_own_utc_interval(name, day):
    zone, _, write = PRICE_FILES[name]
    found, where = read(write(day), day=day, currency="EUR", zone=zone), {"zone": zone, "delivery_day": day}
    assert found.prices(**where) == made.curve(day, zone=zone)
    assert found.values("prices", "delivery_start", **where) == made.starts(day)
    assert found.values("prices", "delivery_end", **where)[-1] == made.starts(day + timedelta(1))[0]
    assert set(found.values("prices", "currency", **where)) == {"EUR"}


def survives_mutation(content, name, count):
    """Reading may give rows, faults or a refusal. It may not raise, and a refusal must say something."""
    dice = random.Random(name)
    for _ in range(count):
        found = read(mutate(content, dice), name, day=date(2024, 6, 15), currency="EUR")
        assert found.refusal is None or len(str(found.refusal)) > 15


@pytest.mark.parametrize("name", WRITERS)
def test_a_mutated_file_gives_rows_or_a_clear_refusal(name, pytestconfig):
    content = WRITERS[name](made.AUTUMN)
    survives_mutation(
        content.encode() if isinstance(content, str) else content, name, pytestconfig.getoption("mutations")
    )


def test_a_mutated_sample_gives_rows_or_a_clear_refusal(samples, pytestconfig):
    small = [
        path
        for path in sorted(samples.rglob("*"))
        if path.suffix in (".xml", ".json", ".csv") and path.stat().st_size < 20_000
    ]
    kinds = {path.parent.name + path.name.strip("0123456789"): path for path in small}
    assert len(kinds) > 40
    for path in kinds.values():
        survives_mutation(path.read_bytes(), path.name, pytestconfig.getoption("mutations") // 2)
