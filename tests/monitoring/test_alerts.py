"""No false alarms, acceptance, and the channels."""

import json
from datetime import timedelta

import pytest

from spotlake.home import Home
from spotlake.monitoring.alerts import tell
from spotlake.settings import load_settings
from tests.support import publications as made
from tests.support.publications import DAY, curve

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("sources", ["none", ""])
def test_one_old_file_raises_no_alarm(lake, samples, monkeypatch, sources):
    monkeypatch.setenv("SPOTLAKE_SOURCES", sources)
    lake.run("ingest", next(samples.parent.glob("s*/gme/**/20210830MGPPrezzi.xml"))).ok()
    assert lake.run("health").ok().out == "No open problems.\n"
    lake.run("status", "--check").ok()
    lake.run("status", "--check", "--from", "2021-08-01", "--to", "2021-09-30").ok()


def test_status_leaves_out_ended_sessions_and_sources_that_are_off(lake, alarms, monkeypatch):
    lake.load(made.gme_prices(made.SPRING)).ok()
    assert {(row["source"], row["state"]) for row in lake.json("status")} == {("okte", "not_asked")}
    assert {row["session"] for row in lake.json("status", "--session", "MI7")} == {"MI7"}
    monkeypatch.setenv("SPOTLAKE_SOURCES", "gme")
    sessions = {row["session"] for row in lake.json("status")}
    assert {"MGP", "MI-A1"} <= sessions and not {"MI7", "MA", "DAM"} & sessions


def test_a_session_fed_by_hand_is_watched_while_it_has_recent_days(lake, alarms, set_clock):
    lake.load(made.gme_prices(DAY)).ok()
    alarms.expect_open("late", "gme MGP 2024-05-15")
    set_clock("2024-06-15T02:30Z")
    assert "resolved" not in alarms.expect_closed("late", "unwatched")


def test_the_days_that_the_first_night_is_fetching_are_not_told_as_holes(lake, exchanges, alarms):
    seen = []
    exchanges.script = [lambda _: seen.append(tell(home := Home(lake.home), load_settings(home)))]
    lake.run("nightly").ok()
    assert seen == [[]]
    alarms.expect_quiet()


def test_an_accepted_problem_is_closed_until_it_is_reopened(lake, exchanges, alarms):
    exchanges.has_day = lambda day: day != DAY
    lake.run("nightly").refused()
    assert alarms.news()[0]["days"][0].keys() == {"source", "session", "delivery_day", "state", "reason"}
    lake.run("health", "--accept", "2024-05-13").refused("No open problem", code=2)
    lake.run("health", "--accept", DAY).ok()
    alarms.expect_closed("late", "accepted")
    lake.run("nightly").ok()
    lake.run("status", "--check").ok()
    assert [row["delivery_day"] for row in lake.json("health", "--accepted")] == [str(DAY)]
    lake.run("health", "--reopen", "late").ok()
    alarms.expect_open("late")


def test_a_revision_of_final_prices_is_told_once_with_its_day_and_size(lake, exchanges, alarms):
    lake.run("nightly").ok()
    first, *rest = curve(DAY, zone="SK")
    exchanges.okte = lambda day: made.okte_records(day, **{"price": [first - 12.5, *rest]} if day == DAY else {})
    lake.run("nightly").ok()
    (alert,) = alarms.news()
    assert "okte DAM 2024-05-14: 1 final price of SK changed, the most by -12.50 EUR/MWh" in alert["text"]
    lake.run("rebuild").ok()
    alarms.expect_quiet()
    lake.run("withdraw", lake.one("SELECT publication_id FROM publications WHERE outcome = 'revised'")).ok()
    assert alarms.problems() == []
    (alert,) = alarms.news()
    assert "+12.50 EUR/MWh" in alert["text"] and ".json was withdrawn" in alert["text"]


def test_each_channel_is_told_once_though_another_is_down(lake, exchanges, alarms, monkeypatch):
    def apprise_bodies():
        return [json.loads(each.body) for each in exchanges.requests if each.path == "/hook/apprise"]

    lake.load(made.gme_prices(made.SPRING, periods=range(1, 20))).refused()
    working = exchanges.url.replace("http", "json") + "/hook/apprise"
    monkeypatch.setenv("SPOTLAKE_NOTIFY_URLS", f"json://127.0.0.1:9/secret-path, {working}")
    assert "secret-path" not in lake.run("health").refused("address 1 of notify_urls (json) failed").err
    alarms.expect_open("rejected")
    (body,) = apprise_bodies()
    assert body["type"] == "failure" and "gme MGP 2024-03-31 is rejected" in body["message"]


def test_a_trial_reaches_every_channel_and_names_those_that_fail(lake, exchanges, alarms, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_NOTIFY_URLS", exchanges.url.replace("http", "json") + "/hook/apprise")
    monkeypatch.setenv("SPOTLAKE_HEARTBEAT_URL", f"{exchanges.url}/hook/beat")
    lake.run("health", "--test-alert").ok()
    assert [each.path for each in exchanges.requests] == ["/hook/alerts", "/hook/apprise", "/hook/beat"]
    exchanges.broken = {"hook": (404, "")}
    assert lake.run("health", "--test-alert").refused().out.count("failed") == 3


def test_metrics_count_every_kind(lake, exchanges, alarms):
    exchanges.has_day = lambda day: day != DAY
    lake.run("nightly").refused()
    lines = lake.run("health", "--format", "prometheus").out.splitlines()
    samples = dict(line.rsplit(" ", 1) for line in lines if not line.startswith("#"))
    assert samples['spotlake_open_problems{kind="late"}'] == "1"
    assert samples['spotlake_open_problems{kind="damaged_file"}'] == "0"
    assert int(samples["spotlake_last_nightly_timestamp_seconds"]) == made.utc("2024-05-15T02:30Z").timestamp()
    last_day = samples['spotlake_last_delivery_day_timestamp_seconds{source="okte",session="DAM"}']
    assert int(last_day) == made.starts(DAY + timedelta(1))[0].timestamp()


@pytest.mark.parametrize("record", ["told", "runs", "accepted", "watched-since", "attempts-okte", "inbox"])
def test_a_damaged_record_in_state_is_named_and_told(lake, exchanges, alarms, record):
    exchanges.has_day = lambda day: day != DAY
    lake.run("nightly").refused()
    alarms.news()
    (lake.home / f"state/{record}.json").write_text('{"cut')
    lake.run("nightly").refused()
    told = " ".join(alert["text"] for alert in alarms.news())
    assert ("2024-05-14" if record == "told" else f"{record}.json") in told
    lake.run("health").refused()
