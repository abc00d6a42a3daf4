from datetime import date

import pytest

from spotlake.publishers.ecb.source import published_days
from tests.support import publications as made
from tests.support.open_data import ecb_csv, ecb_xml, rate
from tests.support.publications import DAY
from tests.support.reading import read

pytestmark = pytest.mark.slow


def files_asked(exchanges):
    return [each.path.rpartition("-hist")[2] for each in exchanges.requests if each.source == "ecb"]


def test_the_real_history_loads_whole_and_converts_until_the_exchange_s_own_figures_come(lake, samples, set_clock):
    set_clock("2026-11-23T18:00Z")
    lake.run("ingest", samples.parent / "specimens/ecb/eurofxref-hist.zip").ok()
    assert lake.one("SELECT count(*), count(DISTINCT rate_day) FROM exchange_rates") == (222_166, 7_142)
    # A day that the calendar expects and the ECB never published would be asked for at every backfill.
    assert set(published_days(date.min, date.max)) <= set(lake.column("SELECT DISTINCT rate_day FROM exchange_rates"))
    mean = """SELECT round(avg(price), 2), bool_or(is_converted), max(rate_day) FROM day_ahead_in('CZK')
        WHERE zone = 'CZ' AND delivery_day = '2022-12-03'"""
    lake.run("ingest", samples / "ote/ote-electricity-2022-12-03_EUR.xml", "--currency", "EUR").ok()
    assert lake.one(mean) == (7102.58, True, date(2022, 12, 2))
    lake.run("ingest", samples / "ote/ote-electricity-2022-12-03_CZK.xml", "--currency", "CZK").ok()
    assert lake.one(mean) == (7102.00, False, None)
    lake.run("ingest", *(samples.parent / "specimens/ecb").glob("*.xml")).ok()
    assert lake.one("SELECT count(*), count(DISTINCT publication_id) FROM exchange_rates") == (222_166, 1)
    assert lake.warnings() == set()


def test_nightly_fetches_all_of_history_once_and_then_keeps_it_current(lake, exchanges, use, set_clock):
    use("ecb")
    for night in ("2024-05-15", "2024-05-15", "2024-05-16", "2024-10-01"):
        set_clock(f"{night}T02:30Z")
        lake.run("nightly").ok()
    assert files_asked(exchanges) == [".zip", "-90d.xml", ".zip"]
    latest = "SELECT rate_day, per_eur FROM exchange_rates WHERE currency = 'HUF' ORDER BY rate_day DESC LIMIT 1"
    assert lake.one(latest) == (date(2024, 9, 30), rate(date(2024, 9, 30), "HUF"))


def test_a_backfill_of_rates_needs_no_days_and_is_not_repeated(lake, exchanges, use, set_clock):
    use("ecb")
    set_clock("2024-01-20T02:30Z")
    lake.run("backfill", "--source", "ecb").ok()
    lake.run("backfill", "--from", "2024-01-10", "--to", "2024-01-20").ok()
    assert (files_asked(exchanges), lake.one("SELECT count(*) FROM exchange_rates")) == ([".zip"], 15 * 4)


@pytest.mark.parametrize("reply", [(503, ""), (200, "PK\x03\x04 cut"), (200, "")])
def test_its_failure_holds_back_no_price(lake, exchanges, use, set_clock, reply):
    use("ecb,okte")
    set_clock("2024-05-15T02:30Z")
    exchanges.broken["ecb"] = reply
    lake.run("nightly").refused("ecb" if reply[0] == 503 else "eurofxref-hist.zip")
    assert set(lake.states("2024-05-08", "2024-05-15", "--source", "okte")) == {"loaded"}


@pytest.mark.parametrize("wrong", ["0", "-4.9", "n.a.x"])
@pytest.mark.parametrize("write", [ecb_csv, ecb_xml])
def test_an_impossible_rate_rejects_its_day_only(lake, write, wrong):
    days = made.days(DAY, date(2024, 5, 15))
    lake.load(write(days).replace(str(rate(days[1], "RON")), wrong)).refused("2024-05-15")
    assert lake.column("SELECT DISTINCT rate_day FROM exchange_rates") == days[:1]


def test_the_table_of_one_day_has_spaces_and_names_the_month():
    found = read("Date, USD, CZK, \n14 May 2024, 1.0796, 24.795, \n")
    assert found.values("exchange_rates", "per_eur", rate_day=DAY, currency="CZK") == [24.795]
