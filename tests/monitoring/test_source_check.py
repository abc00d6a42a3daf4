"""`sources --check` and `sources --verify`."""

import csv
import json
from datetime import date

import pytest

from tests.support import publications as made
from tests.support.exchanges import PASSWORD, TOKEN


def checked(lake, flag):
    return {row["source"]: row for row in lake.json("sources", flag) if row["is_set_up"]}


def test_sources_check_says_what_is_set_up_and_answers(lake, exchanges, use, monkeypatch):
    use("okte,ote,entsoe,gme")
    monkeypatch.delenv("SPOTLAKE_ENTSOE_TOKEN")
    assert len(lake.json("sources")) == 8 and exchanges.requests == []
    exchanges.broken["ote"] = (503, "")
    found = {row["source"]: row for row in lake.json("sources", "--check")}
    assert [found[name]["answers"] for name in ("okte", "gme", "ote", "entsoe", "hupx")] == [
        True,
        True,
        False,
        None,
        None,
    ]
    assert "SPOTLAKE_ENTSOE_TOKEN" in found["entsoe"]["detail"] and lake.run("sources", "--check").code == 1


@pytest.mark.parametrize(
    ("source", "reply", "answers"),
    [
        ("entsoe", (400, ""), False),
        ("entsoe", (400, '{"title": "Bad Request"}'), False),
        ("entsoe", (200, made.entsoe_acknowledgement("Mandatory parameter is missing")), False),
        ("entsoe", (400, made.entsoe_acknowledgement()), True),
        (
            "gme",
            (200, '{"requestId": "1", "contentResponse": null, "resultRequest": "UNAUTHORIZED - no licence"}'),
            False,
        ),
        (
            "gme",
            (200, '{"requestId": "1", "contentResponse": null, "resultRequest": "The request exceedes quota"}'),
            False,
        ),
        ("gme", (200, '{"contentResponse": null, "resultRequest": "Your licence has lapsed"}'), False),
        ("gme", (200, '{"contentResponse": null, "resultRequest": "No data found"}'), True),
        ("gme", (200, made.gme_reply([])), True),
        ("energycharts", (404, "Not Found"), False),
        ("energycharts", (404, "no content available"), True),
    ],
    ids=lambda value: str(value)[:60],
)
def test_a_refusal_is_no_answer_but_nothing_yet_is_one(lake, exchanges, use, source, reply, answers):
    use(source)
    exchanges.script = [None, None] * (source == "gme") + [reply]
    assert checked(lake, "--check")[source]["answers"] is answers


def test_verify_passes_on_okte_s_real_day_and_stores_nothing(lake, exchanges, samples):
    exchanges.serve_okte_samples(samples)
    assert "SK on 2020-10-25 has 25 prices with a mean of 22.58" in lake.run("sources", "--verify").ok().out
    assert not [path for part in ("raw", "tables") for path in (lake.home / part).rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "spoil",
    [lambda prices: prices[1:] + prices[:1], lambda prices: [25 * price for price in prices]],
    ids=["shifted by an hour", "multiplied by 25"],
)
def test_verify_fails_on_a_spoilt_day_and_prints_a_bug_report(lake, exchanges, samples, spoil):
    records = json.loads((samples / "okte/days/dam_results_2020-10-25.json").read_bytes())
    prices = spoil([record["price"] for record in records])
    exchanges.okte = lambda day: [record | {"price": price} for record, price in zip(records, prices, strict=True)]
    lake.run("sources", "--verify").refused("bug report", "should have 25 prices with a mean of 22.58", "values: ")


def real_replies(samples):
    """Each source's known day, as published. ENTSO-E's and OTE's figures are put into their replies' form."""
    specimens, autumn = samples.parent / "specimens", date(2019, 10, 27)
    with (samples / "oracles/entsoe_hourly_utc_2019-2023.csv").open() as oracle:
        by_start = {made.utc(row["start_utc"]): row for row in csv.DictReader(oracle)}
    north = [by_start[start]["NORD"] for start in made.starts(autumn)]
    czech = [
        item | {"Price": by_start[start]["CZ"]}
        for item, start in zip(made.ote_items(date(2020, 10, 25)), made.starts(date(2020, 10, 25)), strict=True)
    ]
    return {
        "gme": made.gme_reply(members={"prices.xml": (samples / "gme/xml/20191027MGPPrezzi.xml").read_bytes()}),
        "entsoe": made.entsoe_document(made.entsoe_day(autumn, north, zone="10Y1001A1001A73I")),
        "ote": made.ote_soap(czech),
        "opcom": (samples / "opcom/ro_25-10-2026.csv").read_bytes(),
        "energycharts": (specimens / "energycharts/price_2025-10-26.json").read_bytes(),
        "ecb": (specimens / "ecb/eurofxref-hist.zip").read_bytes(),
    }


def test_the_other_sources_known_figures_are_those_of_the_real_files(lake, exchanges, use, samples):
    replies = real_replies(samples)
    use(",".join(replies))
    exchanges.broken = {source: (200, reply) for source, reply in replies.items() if source != "gme"}
    exchanges.gme.data = lambda asked: replies["gme"]
    found = checked(lake, "--verify")
    assert {source: row["is_verified"] for source, row in found.items()} == dict.fromkeys(replies, True), found


def test_verify_checks_only_the_shape_of_yesterday_at_hupx(lake, exchanges, use, set_clock):
    use("hupx")
    set_clock("2025-10-27T09:00Z")
    (found,) = checked(lake, "--verify").values()
    assert found["is_verified"] and "100 prices" in found["detail"] and "only yesterday's shape" in found["detail"]
    exchanges.broken["hupx"] = (200, json.dumps({"data": made.hupx_records(date(2025, 10, 26))[:96]}))
    lake.run("sources", "--verify").refused("the gate rejects HU on 2025-10-26")


def test_a_bug_report_shows_no_secret_that_a_server_has_echoed(lake, exchanges, use):
    use("entsoe,gme")
    exchanges.broken = {"entsoe": (200, f"<echo>{TOKEN}</echo>"), "gme": (400, f"bad login {PASSWORD}")}
    outcome = lake.run("sources", "--verify").refused("entsoe is not verified", "gme is not verified", "***")
    assert TOKEN not in outcome.out + outcome.err and PASSWORD not in outcome.out + outcome.err
