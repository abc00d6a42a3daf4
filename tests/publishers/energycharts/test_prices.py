import json
from datetime import date, timedelta

import pytest

from tests.support import publications as made
from tests.support.open_data import energycharts_json
from tests.support.publications import DAY, curve
from tests.support.reading import read

ONE_DAY = ("--from", DAY, "--to", DAY)


def test_a_newcomer_with_no_account_gets_the_north_of_italy(lake, exchanges, real_rates, monkeypatch):
    for name in ("SOURCES", "GME_USERNAME", "GME_PASSWORD", "ENTSOE_TOKEN"):
        monkeypatch.delenv(f"SPOTLAKE_{name}")
    outcome = lake.run("backfill", *ONE_DAY, "--session", "MGP").ok()
    assert "energycharts: 7 requests at 2 a minute will take about 3 min" in outcome.err and exchanges.refused == []
    lake.run("rebuild").ok()  # from replies that name no zone
    prices = lake.column("SELECT price_eur_mwh FROM day_ahead_prices WHERE zone = 'NORD' ORDER BY period")
    assert prices == curve(DAY, zone="NORD")


def test_the_real_replies_give_23_24_and_100_periods_once_their_zone_is_named(lake, samples):
    folder = samples.parent / "specimens/energycharts"
    lake.run("ingest", folder).refused("--zone")
    lake.run("ingest", folder, "--zone", "DE-LU").ok()
    assert lake.column("SELECT count(*) FROM day_ahead_prices GROUP BY delivery_day ORDER BY delivery_day") == [
        23,
        24,
        100,
    ]
    assert "not_understood" not in lake.warnings()


def test_it_ranks_between_entsoe_and_a_neighbour_and_is_reconciled(lake):
    chosen = "SELECT DISTINCT source FROM day_ahead_prices WHERE zone = 'CZ'"
    lake.load(made.okte_json(DAY, priceCz=curve(DAY, zone="HU1"))).ok()
    assert lake.one(chosen) == "okte"
    lake.load(energycharts_json([DAY], "CZ"), "--zone", "CZ").ok()
    assert lake.one(chosen) == "energycharts"
    lake.load(made.entsoe_document(made.entsoe_day(DAY))).ok()
    assert lake.one(chosen) == "entsoe"
    assert set(lake.rows("SELECT source, other_source, agrees FROM reconciliation WHERE zone = 'CZ'")) == {
        ("entsoe", "energycharts", True),
        ("entsoe", "okte", False),
        ("energycharts", "okte", False),
    }


def test_a_null_is_a_missing_price(lake):
    days = made.days(DAY, DAY + timedelta(2))
    reply = json.loads(energycharts_json(days, "NL"))
    reply["price"][30], reply["price"][48:] = None, [None] * 24
    lake.load(json.dumps(reply), "--zone", "NL").refused("2024-05-15")
    assert lake.rows("SELECT delivery_day, count(*) FROM prices GROUP BY ALL") == [(DAY, 24)]


@pytest.mark.parametrize("is_padded", [False, True])
def test_a_reply_may_change_its_step(is_padded):
    hourly, quarterly = date(2025, 9, 30), date(2025, 10, 1)
    reply = json.loads(energycharts_json([hourly, quarterly], "NL"))
    if is_padded:
        reply["unix_seconds"][:24] = [int(start.timestamp()) for start in made.starts(hourly, 15)]
        reply["price"][:24] = [each for price in reply["price"][:24] for each in (price, None, None, None)]
    found = read(json.dumps(reply), zone="NL")
    for day in (hourly, quarterly):
        assert found.prices(delivery_day=day) == curve(day, zone="NL")


@pytest.mark.parametrize(
    ("fields", "zone", "words"),
    [
        ({"price": [1.5]}, "NL", "24 instants but 1 prices"),
        ({"unit": "EUR / kWh"}, "NL", "its unit is 'EUR / kWh'"),
        ({"unix_seconds": [7] * 24}, "NL", "is not the start of a period"),
        ({}, "PUN", "not a bidding zone"),
    ],
)
def test_a_reply_that_cannot_be_trusted_is_refused(fields, zone, words):
    assert words in read(energycharts_json([DAY], "NL", **fields), zone=zone).complaint()


def test_figures_in_an_unknown_field_are_named(lake):
    lake.load(energycharts_json([DAY], "NL", volume=[5.5] * 24, interval_minutes=60), "--zone", "NL").ok()
    (message,) = lake.column("SELECT message FROM checks WHERE check_name = 'not_understood'")
    assert "'volume'" in message
