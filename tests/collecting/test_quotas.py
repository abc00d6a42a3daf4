"""GME's quota, ENTSO-E's ban and Energy-Charts' two requests a minute, on a simulated clock."""

import json
import stat
from datetime import date, timedelta

import pytest

from spotlake.collecting.backfill import plan, side_by_side
from spotlake.collecting.look import look
from spotlake.collecting.selection import Selection
from spotlake.home import Home
from spotlake.loading.load import publish
from spotlake.market.sessions import rule_on, rules_on
from spotlake.publishers import all_sources
from spotlake.settings import load_settings
from spotlake.store import catalog
from spotlake.store.manifest import Manifest

pytestmark = pytest.mark.slow
DAY = date(2026, 2, 11)
MINUTE = timedelta(minutes=1)
QUARTER = ("--from", "2024-01-01", "--to", "2024-03-31")


def one_look(lake, source, session, day, started):
    home = Home(lake.home)
    return look(home, load_settings(home), source, session, day, started, "run")


def run_sessions(lake, simulated, runs):
    """As Airflow does: each run starts at its time and looks every minute. Gives when each was done."""
    waiting, done = list(runs), {}
    publish(Home(lake.home))  # with no catalog yet, each look would make its own

    def next_minute():
        simulated.now = max(simulated.now + MINUTE, min(each.results_from for each in waiting))
        for run in [each for each in waiting if each.results_from <= simulated.now]:
            found = one_look(lake, run.source, run.session, run.delivery_day, run.results_from)
            assert found.verdict in ("wait", "done"), found
            if found.verdict == "done":
                done[run.session] = simulated.now
                waiting.remove(run)

    while waiting:
        with catalog.kept_open(home := Home(lake.home)):  # it changes only with a load
            commit = Manifest.read(home).commit
            while waiting and Manifest.read(home).commit == commit:
                next_minute()
    return done


def asked(exchanges):
    return [json.loads(each.body) for each in exchanges.requests if each.path.endswith("RequestData")]


def test_a_day_with_mgp_three_hours_late_draws_no_refusal_and_loads_each_result_in_time(
    lake, exchanges, use, real_rates
):
    use("gme")
    runs = [rule.on(DAY) for rule in rules_on(DAY) if rule.source == "gme"]
    published = {each.session: min(each.results_due, each.results_from + 13 * MINUTE) for each in runs}
    published["MGP"] += 180 * MINUTE
    real_rates.set("2026-02-10T00:00Z")
    exchanges.gme.is_published = lambda session, day: real_rates.now >= published[session]
    done = run_sessions(lake, real_rates, runs)
    assert (exchanges.refused, real_rates.slept, exchanges.gme.logins) == ([], [], 1)
    assert len(done) == 8
    assert all(timedelta() <= done[session] - at <= 10 * MINUTE for session, at in published.items()), done


def test_the_token_and_the_counts_are_private_and_in_no_backup(lake, exchanges, use, real_rates):
    use("gme")
    lake.run("backfill", "--from", "2024-05-14", "--to", "2024-05-14", "--session", "MB").ok()
    private = [lake.home / "state/private", *sorted(lake.home.glob("state/private/*"))]
    assert [stat.S_IMODE(path.stat().st_mode) for path in private] == [0o700, 0o600, 0o600]
    lake.run("backup", lake.folder / "copy").ok()
    assert not any(b"session-token" in path.read_bytes() for path in lake.folder.glob("copy/**/*") if path.is_file())


@pytest.mark.parametrize("refusal", [(429, ""), (500, "The request exceedes quota")])
def test_a_look_that_is_refused_waits_without_sleeping_or_asking_again(lake, exchanges, use, real_rates, refusal):
    use("gme")
    real_rates.set("2026-02-10T14:40Z")
    exchanges.gme.refusal, started = refusal, real_rates.now
    exchanges.gme.counters["ConnectionsPerMinute"].add(10)  # another program on the same account
    assert [one_look(lake, "gme", session, DAY, started).verdict for session in ("MI-A1", "MGP")] == ["wait"] * 2
    assert (len(exchanges.requests), real_rates.slept) == (1, [])
    real_rates.advance(61)
    assert one_look(lake, "gme", "MI-A1", DAY, started).verdict == "done"


def test_a_backfill_says_how_long_it_takes_begins_with_main_results_and_leaves_room(lake, exchanges, use, real_rates):
    use("gme")
    real_rates.set("2026-02-10T14:40Z")
    exchanges.gme.is_published = lambda session, day: day == DAY  # empty replies keep the test quick
    foretold = lake.run("backfill", *QUARTER, "--dry-run").ok().err
    assert "72 requests at 7 a minute and 70 an hour will take about 60 min" in foretold
    room = []

    def a_session_publishes(request):
        exchanges.script = []
        room.append(one_look(lake, "gme", "MI-A1", DAY, real_rates.now).verdict)

    exchanges.script = [None] * 69 + [a_session_publishes]
    told = lake.run("backfill", *QUARTER).err
    assert told.startswith(foretold) and "gme: waiting 60 s, until" in told
    assert (
        exchanges.refused == []
        and room in (["done"], ["wait"])
        and lake.states(DAY, DAY, "--session", "MI-A1") == ["loaded"]
    )
    names = [each["DataName"] for each in asked(exchanges)]
    assert asked(exchanges)[0]["Segment"] == "MGP" and not {"ME_ZonalVolumes", "ME_Demand"} & set(names[:24])


def test_a_waiting_run_polls_energy_charts_for_one_zone_until_that_has_come(lake, exchanges, use, real_rates):
    use("energycharts")
    run = rule_on("energycharts", "MGP", DAY).on(DAY)
    published = run.results_from + 5 * MINUTE
    exchanges.has_day = lambda day: real_rates.now >= published
    done = run_sessions(lake, real_rates, [run])
    zones = [each.query["bzn"] for each in exchanges.requests]
    assert len(set(zones[:-6])) == 1 and len(set(zones[-7:])) == 7
    assert (exchanges.refused, real_rates.slept) == ([], []) and done["MGP"] - published <= 5 * MINUTE


def test_entsoe_s_ban_for_a_rate_that_has_shrunk_is_waited_out_once(lake, exchanges, use, real_rates):
    home, exchanges.entsoe.per_minute = Home(lake.home), 64
    source = all_sources(home, load_settings(home))["entsoe"]
    replies = [reply for _ in range(130) for reply in source.fetch(source.feeds()[0], DAY, DAY)]
    assert (len(replies), len(exchanges.refused), real_rates.slept) == (130, 3, [600, 60])


def test_entsoe_s_refusal_of_a_first_request_is_not_taken_for_a_ban(lake, exchanges, use, real_rates):
    use("entsoe")
    exchanges.broken["entsoe"] = (429, "")
    lake.run("backfill", "--from", "2024-01-01", "--to", "2024-01-01").refused("429")
    assert real_rates.slept == []


def test_airflow_shares_out_years_except_of_scarce_sources_and_whole_files(lake, exchanges, use, real_rates):
    use("okte,energycharts,ecb")
    home, first, last = Home(lake.home), date(2024, 1, 1), date(2025, 3, 1)
    windows = plan(home, load_settings(home), Selection(first, last)).windows
    assert side_by_side(windows, first, last) == [
        (first, date(2024, 12, 31), "okte"),
        (first, last, "ecb"),
        (first, last, "energycharts"),
        (date(2025, 1, 1), last, "okte"),
    ]
