"""Requests keep within the ranges that the services allow, and shrink when those do."""

import json
from datetime import date

import pytest

from tests.support import publications as made

pytestmark = pytest.mark.slow
DAYS_LOADED = "SELECT table_name, count(DISTINCT delivery_day) FROM series_days GROUP BY ALL"


def year(number):
    return "--from", f"{number}-01-01", "--to", f"{number}-12-31"


@pytest.mark.parametrize("is_halved", [False, True])
def test_a_year_from_entsoe_loads_whole_in_one_run(lake, exchanges, use, is_halved):
    use("entsoe", "CZ,SK")
    if is_halved:
        exchanges.entsoe.longest_days = {kind: days // 2 for kind, days in exchanges.entsoe.longest_days.items()}
        exchanges.entsoe.most_series //= 2
    lake.run("backfill", *year(2024)).ok()
    assert set(lake.rows("SELECT count(*) FROM series_days GROUP BY table_name, zone")) == {(366,)}
    assert dict(lake.rows(DAYS_LOADED)) == {"prices": 366, "flows": 366, "capacities": 366}
    # The size that passed is kept for the other zones, so only the first is ever refused.
    assert {each.query["out_Domain"] for each in exchanges.refused} == ({made.EIC["CZ"]} if is_halved else set())


def test_a_year_from_ote_loads_whole_with_its_february(lake, exchanges, use):
    use("ote")
    lake.run("backfill", *year(2023)).ok()
    assert dict(lake.rows(DAYS_LOADED)) == {"prices": 365, "volumes": 365, "flows": 365}
    assert (len(exchanges.requests), exchanges.refused) == (24, [])


@pytest.mark.parametrize(
    "refusal",
    [
        (413, ""),
        (400, '{"message": "The requested range is too long"}'),
        (500, made.soap("<s:Fault><faultstring>Maximal range is 2 day(s)</faultstring></s:Fault>")),
        (200, '{"error": "At most 2 days may be requested"}'),
    ],
)
def test_a_window_that_is_refused_as_too_long_is_halved_and_not_retried(lake, exchanges, refusal):
    def two_days_at_most(request):
        first, last = (date.fromisoformat(request.query[f"deliveryDay{end}"]) for end in ("From", "To"))
        return refusal if (last - first).days >= 2 else None

    exchanges.script = [two_days_at_most] * 9
    lake.run("backfill", "--from", "2024-05-01", "--to", "2024-05-08").ok()
    spans = [(int(first[-1]), int(last[-1])) for first, last in exchanges.okte_spans()]
    assert spans == [(1, 8), (1, 4), (1, 2), (3, 4), (5, 6), (7, 8)]


def test_one_day_that_is_refused_as_too_large_is_a_failure(lake, exchanges):
    exchanges.broken["okte"] = (413, "")
    lake.run("backfill", "--from", "2024-05-01", "--to", "2024-05-02").refused("2024-05-01: failed", "413")
    assert len(exchanges.requests) == 3


def test_a_day_older_than_hupx_s_window_says_who_has_it_and_is_left_alone_at_night(lake, exchanges, use, set_clock):
    use("hupx")
    set_clock("2026-02-10T02:30Z")
    words = "last two months", "--source energycharts or --source entsoe or --source okte"
    lake.run("backfill", "--from", "2020-05-01", "--to", "2020-05-02").refused(*words)
    exchanges.requests.clear()
    lake.run("nightly").ok()
    assert exchanges.requests and "2020" not in json.dumps([each.query for each in exchanges.requests])
    assert lake.json("health") == []
    (never_asked,) = lake.json("status", "--source", "hupx", "--from", "2023-01-01", "--to", "2023-01-01")
    assert words[0] in never_asked["reason"] and "okte" not in never_asked["reason"]


def test_the_setting_zones_chooses_what_is_downloaded_and_awaited(lake, exchanges, use, set_clock):
    use("entsoe,energycharts", "nl, de-lu")
    set_clock("2024-05-16T02:30Z")
    lake.run("nightly").ok()
    assert set(lake.rows("SELECT source, zone FROM prices")) == {
        (source, zone) for source in ("entsoe", "energycharts") for zone in ("NL", "DE-LU")
    }
    assert lake.json("health") == [] and not lake.warnings() & {"unknown_zone"}
    use("entsoe", "all")
    assert len(lake.json("backfill", "--from", "2024-01-01", "--to", "2024-01-01", "--dry-run")) > 50
    use("entsoe", "PUN")
    lake.run("sources").refused("PUN", "bidding zone", code=2)
