"""The real download code, against loopback servers that speak each protocol."""

import gzip
import json
import ssl
import time
from datetime import date, timedelta

import pytest
import trustme

from spotlake import limits
from spotlake.home import Home
from spotlake.settings import load_settings
from spotlake.transport import rate_limit
from spotlake.transport.http import client
from tests.support import publications as made
from tests.support.exchanges import PASSWORD, TOKEN, Exchanges
from tests.support.nowhere import NOWHERE
from tests.support.publications import DAY, curve

pytestmark = pytest.mark.slow
AROUND_THE_CHANGE = ("--from", "2025-09-29", "--to", "2025-10-02")
ONE_DAY = ("--from", DAY, "--to", DAY)
CURVE_DAYS = made.days(date(2025, 9, 29), date(2025, 10, 2))


@pytest.mark.parametrize(
    ("source", "zone", "tables"),
    [
        ("okte", "SK", {"prices", "volumes"}),
        ("ote", "CZ", {"prices", "volumes", "flows"}),
        ("hupx", "HU", {"prices", "volumes"}),
        ("opcom", "RO", {"prices", "volumes", "flows", "capacities"}),
        ("energycharts", "NORD", {"prices"}),
        ("entsoe", "NORD", {"prices", "flows", "capacities"}),
        (
            "gme",
            "NORD",
            {
                "prices",
                "volumes",
                "flows",
                "capacities",
                "demand",
                "conventional_prices",
                "dispatch_results",
                "continuous_results",
                "daily_products",
            },
        ),
    ],
)
def test_a_source_gives_every_kind_across_the_change_to_quarter_hours_and_is_not_asked_twice(
    lake, exchanges, use, real_rates, source, zone, tables
):
    use(source)
    real_rates.set("2025-10-20T09:00Z")
    lake.run("backfill", *AROUND_THE_CHANGE).ok()
    prices = lake.column(f"SELECT price_eur_mwh FROM day_ahead_prices WHERE zone = '{zone}' ORDER BY delivery_start")
    assert prices == [price for day in CURVE_DAYS for price in curve(day, zone=zone)]
    assert set(lake.column("SELECT table_name FROM series_days")) == tables
    assert all(each.headers["User-Agent"].startswith("spotlake/") for each in exchanges.requests)
    exchanges.requests.clear()
    lake.run("backfill", *AROUND_THE_CHANGE).ok()
    assert exchanges.requests == exchanges.refused == []
    files = [path for path in lake.home.rglob("*") if path.is_file()]
    assert not any(secret.encode() in path.read_bytes() for path in files for secret in (TOKEN, PASSWORD))
    assert {path.parent.name for path in files if b"session-token" in path.read_bytes()} <= {"private"}


def test_gme_is_logged_into_again_when_its_token_lapses(lake, exchanges, use):
    use("gme")
    exchanges.gme.token_uses = 3
    lake.run("backfill", *ONE_DAY, "--session", "MGP").ok()
    assert exchanges.gme.logins == 3


def test_offers_are_downloaded_only_when_asked_for_and_eight_days_late(lake, use, set_clock):
    use("gme")
    set_clock("2024-05-21T15:00Z")
    span = ("--from", DAY, "--to", DAY + timedelta(1), "--session", "MGP")
    assert "offers" not in {row["result"] for row in lake.json("backfill", *span, "--dry-run")}
    lake.run("backfill", *span, "--offers").ok()
    assert lake.column("SELECT delivery_day FROM offers") == [DAY]


def test_entsoe_is_paged_past_a_hundred_series_with_the_token_in_a_header(lake, exchanges, use):
    use("entsoe")
    lake.run("backfill", "--from", "2020-01-01", "--to", "2020-04-15", "--session", "MGP").ok()
    assert lake.one("SELECT count(DISTINCT delivery_day), count(DISTINCT zone) FROM prices") == (106, 6)
    assert [each.query.get("offset") for each in exchanges.requests] == ["0", "100"] * 6
    assert TOKEN not in json.dumps([each.query for each in exchanges.requests])


@pytest.mark.parametrize(
    ("source", "variable", "words"), [("entsoe", "ENTSOE_TOKEN", "401"), ("gme", "GME_PASSWORD", "Invalid user")]
)
def test_a_wrong_secret_fails_once_and_is_not_shown(lake, exchanges, use, monkeypatch, source, variable, words):
    use(source)
    monkeypatch.setenv(f"SPOTLAKE_{variable}", "wrong-secret-42")
    outcome = lake.run("backfill", *ONE_DAY).refused(source, words)
    assert len(exchanges.requests) == 1
    assert "wrong-secret-42" not in outcome.err + "".join(path.read_text() for path in lake.home.rglob("*.json"))


def test_429_and_503_and_a_web_page_are_waited_out(lake, exchanges, real_rates):
    exchanges.script = [(429, "", {"Retry-After": "120"}), (503, "busy"), (200, "<html><body>Back soon</body></html>")]
    lake.run("backfill", *ONE_DAY).ok()
    assert (len(exchanges.requests), real_rates.slept, lake.one("SELECT count(*) FROM prices")) == (4, [120], 24)


@pytest.mark.parametrize("nothing", ["[]", "", '{"data": []}', made.entsoe_acknowledgement()])
def test_nothing_yet_is_waiting_and_replaces_nothing(lake, exchanges, set_clock, nothing):
    set_clock("2024-05-13T10:50Z")
    exchanges.script = [(200, nothing), None, (200, nothing)]
    lake.run("backfill", *ONE_DAY).ok()
    assert lake.states(DAY, DAY) == ["waiting"]
    for _ in range(2):
        lake.run("backfill", *ONE_DAY, "--refresh").ok()
    assert lake.one("SELECT count(*), (SELECT count(*) FROM publications) FROM prices") == (24, 1)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((200, "<html><body>Maintenance</body></html>"), "HTML page"),
        ((500, made.soap("<s:Fault><faultstring>No database</faultstring></s:Fault>")), "No database"),
        ((200, made.soap("<s:Fault><faultstring>No database</faultstring></s:Fault>")), "SOAP fault"),
        ((403, "Forbidden"), "403"),
        ((200, made.okte_json()[:500]), "cut short"),
        ((200, "[", {"Content-Length": 900}), "connection"),
        ((200, "[", {"Content-Length": limits.REPLY_BYTES + 1}), "larger than the limit"),
        ((302, "", {"Location": f"{NOWHERE}/api"}), "redirects to http://127.0.0.1:"),
    ],
)
def test_a_failure_is_named_and_replaces_nothing(lake, exchanges, reply, words):
    lake.run("backfill", *ONE_DAY).ok()
    exchanges.broken["okte"] = reply
    lake.run("backfill", *ONE_DAY, "--refresh").refused("okte", words)
    assert lake.column("SELECT price FROM prices ORDER BY period") == curve(DAY, zone="SK")


def test_a_reply_that_unpacks_past_the_limit_is_cut_off(lake, exchanges, monkeypatch):
    monkeypatch.setattr(limits, "REPLY_BYTES", limits.MB)
    exchanges.broken["okte"] = (200, gzip.compress(b" " * 3 * limits.MB), {"Content-Encoding": "gzip"})
    lake.run("backfill", *ONE_DAY).refused("larger than the limit of 1 MB")


def test_a_reply_for_another_day_leaves_the_day_missing(lake, exchanges):
    exchanges.okte = lambda day: made.okte_records(day - timedelta(1))
    lake.run("backfill", *ONE_DAY).refused("2024-05-14 is late")
    assert lake.rows("FROM prices") == []


def test_a_slow_reply_is_a_reply_and_a_hanging_one_is_named(lake, exchanges, monkeypatch):
    exchanges.script = [lambda _: time.sleep(1.5), lambda _: time.sleep(0.5)]
    monkeypatch.setenv("SPOTLAKE_RETRIES", "0")
    with monkeypatch.context() as impatient:
        impatient.setenv("SPOTLAKE_TIMEOUT_SECONDS", "0.2")
        lake.run("backfill", *ONE_DAY).refused("okte", "timed out")
    lake.run("backfill", *ONE_DAY).ok()


def test_by_default_a_reply_may_take_longer_than_90_seconds(lake):
    assert client(load_settings(Home(lake.home))).timeout.read > 300


def test_with_one_source_down_the_others_load(lake, use, monkeypatch):
    use("okte,hupx,ote")
    monkeypatch.setenv("SPOTLAKE_HUPX_URL", NOWHERE)
    lake.run("backfill", *ONE_DAY).refused("hupx DAM prices HU, 2024-05-14: failed", "refused")
    assert {row["source"]: row["state"] for row in lake.json("status", *ONE_DAY)} == {
        "ote": "loaded",
        "okte": "loaded",
        "hupx": "late",
    }


def test_a_private_authority_is_refused_until_its_bundle_is_set(lake, exchanges, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with Exchanges(context) as server:
        monkeypatch.setenv("SPOTLAKE_OKTE_URL", server.url)
        lake.run("backfill", *ONE_DAY).refused("okte", "certificate", "SPOTLAKE_CA_BUNDLE")
        monkeypatch.setenv("SPOTLAKE_CA_BUNDLE", str(lake.write("ca.pem", authority.cert_pem.bytes())))
        lake.run("backfill", *ONE_DAY).ok()


def test_workers_on_one_home_share_one_rate_limit(lake, real_rates):
    workers = [rate_limit.RateLimit(Home(lake.home), "okte", 4) for _ in range(2)]
    for worker in workers * 2:
        worker.wait_turn()
    assert real_rates.slept == []
    workers[0].wait_turn()
    assert real_rates.slept == [60]
