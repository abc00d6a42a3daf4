import json
import os
import subprocess
import sys
from datetime import UTC, date, datetime, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import httpx
import psutil
import pytest

from spotlake.bundle import bundled
from spotlake.home import Home
from spotlake.market.sessions import calendar_sessions, rule_on, rules_of
from tests.support import publications as made
from tests.support.airflow_api import AirflowApi, free_port
from tests.support.driver import finish, wait_for
from tests.support.exchanges import TOKEN
from tests.support.publications import utc

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("airflow")]


@pytest.fixture(scope="module")
def timetable(tmp_path_factory):
    os.environ["AIRFLOW_HOME"] = str(tmp_path_factory.mktemp("airflow"))
    from spotlake.orchestration.timetable import SessionTimetable

    yield lambda source, session: SessionTimetable.deserialize(SessionTimetable(source, session).serialize())
    del os.environ["AIRFLOW_HOME"]


def runs(table, earliest=None, latest=None, catchup=True):
    from airflow.timetables.base import TimeRestriction

    last, restriction = None, TimeRestriction(earliest and utc(earliest), latest and utc(latest), catchup)
    while info := table.next_dagrun_info(last_automated_data_interval=last, restriction=restriction):
        last = info.data_interval
        yield info


@pytest.mark.parametrize(("source", "session"), calendar_sessions())
def test_a_timetable_gives_each_delivery_day_of_a_year_once_at_its_publication(timetable, source, session):
    table, era = timetable(source, session), rules_of(source, session)[-1]
    for year in {era.first_day.year, era.first_day.year + 1}:
        traded = [day for day in made.days(date(year, 1, 1), date(year, 12, 31)) if rule_on(source, session, day)]
        found = list(runs(table, f"{year}-01-01T00:00Z", f"{year}-12-31T00:00Z"))
        assert [table.delivery_day(each.logical_date, each.run_after) for each in found] == traded
        assert [each.run_after for each in found] == [
            rule_on(source, session, day).on(day).results_from for day in traded
        ]
        assert all(each.logical_date <= each.run_after for each in found)


def test_a_new_installation_starts_with_the_latest_results_and_ended_sessions_get_no_run(timetable, set_clock):
    set_clock("2026-02-10T15:00Z")
    assert next(runs(timetable("gme", "MGP"), catchup=False)).run_after == utc("2026-02-10T11:45Z")
    assert list(runs(timetable("gme", "MI7"), catchup=False)) == []


@pytest.mark.parametrize(
    ("logical", "run_after", "day"),
    [
        (None, "2025-10-25T09:00Z", "2025-10-25"),
        (None, "2025-10-25T11:00Z", "2025-10-26"),
        ("2019-10-27T00:00Z", "2026-01-01T12:00Z", "2019-10-27"),
        ("2019-10-27T00:00+02:00", "2026-01-01T12:00Z", "2019-10-27"),
    ],
)
def test_every_kind_of_run_finds_its_delivery_day(timetable, logical, run_after, day):
    assert str(timetable("gme", "MGP").delivery_day(logical and utc(logical), utc(run_after))) == day


@pytest.mark.parametrize("zone", ["UTC", "Europe/Bucharest", "America/New_York", "Asia/Tokyo"])
def test_airflow_s_own_backfill_plans_the_named_days_in_any_default_timezone(timetable, monkeypatch, zone):
    """It makes each date midnight in that zone, and hands it on in UTC."""
    monkeypatch.setattr("airflow.settings.TIMEZONE", ZoneInfo(zone))
    table = timetable("okte", "DAM")
    bounds = (datetime(2025, 7, day, tzinfo=ZoneInfo(zone)).astimezone(UTC).isoformat() for day in (1, 3))
    planned = [table.delivery_day(each.logical_date, each.run_after) for each in runs(table, *bounds)]
    assert planned == made.days(date(2025, 7, 1), date(2025, 7, 3))


PARSE = """import json, sys
from airflow.dag_processing.dagbag import DagBag
bag = DagBag(sys.argv[1])
dags = {
    name: {
        "tags": sorted(dag.tags),
        "is_explained": bool(dag.doc_md and dag.on_failure_callback),
        "outlets": {task.task_id: [type(each).__name__ for each in task.outlets] for task in dag.tasks},
        "required": [key for key in dag.params if not dag.params.get_param(key).has_value and "string" == dag.params.get_param(key).schema["type"]],
        "slots": [task.max_active_tis_per_dag for task in dag.tasks],
    }
    for name, dag in bag.dags.items()
}
print(json.dumps([dags, bag.import_errors, 'great_expectations' in sys.modules]))"""


@pytest.fixture(scope="module")
def parsed(tmp_path_factory):
    environment = {**os.environ, "AIRFLOW_HOME": str(tmp_path_factory.mktemp("parsed"))}
    environment |= {"AIRFLOW__CORE__LOAD_EXAMPLES": "False", "AIRFLOW__CORE__PARALLELISM": "4"}
    done = subprocess.run(
        [sys.executable, "-c", PARSE, bundled("dags")], env=environment, capture_output=True, text=True, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def test_the_dags_parse_without_great_expectations(parsed):
    numbered = [
        f"gme_{name}{n}" for name, count in (("mi", 7), ("mi_a", 3), ("msd", 6), ("mb", 6)) for n in range(1, count + 1)
    ]
    named = "gme_mgp gme_ma gme_msd gme_mb gme_xbid gme_mpeg ote_dam okte_dam hupx_dam opcom_dam entsoe_dam entsoe_mgp energycharts_dam energycharts_mgp nightly backfill"
    assert [sorted(parsed[0]), *parsed[1:]] == [sorted(numbered + named.split()), {}, False]


def test_each_dag_explains_itself_and_has_no_placeholders(parsed):
    dags = parsed[0]
    assert all(dag["is_explained"] for dag in dags.values())
    assert dags["gme_mi7"]["outlets"] == {"collect": [], "update_assets": ["AssetAlias"]}
    assert dags["okte_dam"]["outlets"]["first_results"] == ["AssetAlias"]
    assert (dags["gme_mi7"]["tags"], dags["gme_mgp"]["tags"]) == (
        ["ended", "gme", "spotlake"],
        ["current", "gme", "spotlake"],
    )


def test_the_backfill_requires_its_dates_and_leaves_workers_to_the_sessions(parsed):
    backfill = parsed[0]["backfill"]
    assert (backfill["required"], backfill["slots"]) == (["from_day", "to_day"], [None, 2, None])


def test_real_runs_under_the_scheduler(lake, exchanges):
    port, day, early = free_port(), date(2019, 10, 27), date(2020, 3, 10)
    exchanges.has_day = lambda asked: asked != early
    lake.write("home/inbox/prices.xml", made.gme_prices(day))
    environment = {
        "AIRFLOW__CORE__DAGS_ARE_PAUSED_AT_CREATION": "True",
        "AIRFLOW__CORE__PARALLELISM": "2",
        # Airflow may notice a task's end only at its next heartbeat, which must come before the next look.
        "AIRFLOW__WORKERS__MIN_HEARTBEAT_INTERVAL": "2",
        "AIRFLOW_CONN_SPOTLAKE_ENTSOE": json.dumps({"conn_type": "generic", "password": TOKEN}),
        "SPOTLAKE_ENTSOE_TOKEN": "",
        "SPOTLAKE_SOURCES": "okte,entsoe",
        "SPOTLAKE_POLL_SECONDS": "5",
        "SPOTLAKE_RECENT_DAYS": "1",
    }
    server = lake.start("airflow", "--port", port, env=environment)
    try:
        assert f"http://127.0.0.1:{port}" in server.stdout.readline(), server.stderr.read()
        password = json.loads(next(lake.home.glob("airflow/*passwords*")).read_text())["admin"]
        assert httpx.get(f"http://127.0.0.1:{port}/api/v2/dags").status_code == 401
        family = psutil.Process(server.pid).children(recursive=True)
        assert {each.laddr.ip for child in family for each in child.net_connections() if each.status == "LISTEN"} == {
            "127.0.0.1"
        }
        api = AirflowApi(port, password)

        from_inbox = api.trigger("gme_mgp", delivery_day=str(day))
        assert api.ending(from_inbox) == "success"
        assert lake.one("SELECT count(*) FROM prices WHERE source = 'gme'") == 8 * 25
        # Today's scheduled run may have reached the inbox first; then it is the one that updates the Asset.
        events = wait_for(lambda: api.call("GET", "assets/events")["asset_events"], "the Asset's update", pause=1)
        assert {each["uri"] for each in events} == {"spotlake://tables/prices"}

        waiting = api.trigger("okte_dam", delivery_day=str(early))
        wait_for(
            lambda: api.state_of(waiting, "first_results") == "up_for_reschedule", "the run to wait without a worker"
        )
        exchanges.has_day = lambda asked: True
        assert api.ending(waiting) == "success"

        old_log = lake.write("home/airflow/logs/dag_id=nightly/run_id=old/task_id=nightly/attempt=1.log", "old")
        os.utime(old_log, (0, 0))
        nightly = api.trigger("nightly")
        bounds = {"from_date": "2020-04-01T00:00:00Z", "to_date": "2020-04-02T00:00:00Z"}
        api.call("POST", "backfills", dag_id="okte_dam", **bounds)
        form = api.trigger("backfill", from_day="2020-12-31", to_day="2021-01-01", sources=["entsoe"], sessions=["MGP"])
        assert api.ending(form) == "success"
        labels = {each["rendered_map_index"] for each in api.tasks(form) if each["task_id"] == "download"}
        assert labels == {"entsoe 2020-12-31 to 2020-12-31", "entsoe 2021-01-01 to 2021-01-01"}
        april = ("2020-03-31", date(2020, 4, 1) + timedelta(2), "--source", "okte")
        wait_for(lambda: lake.states(*april) == ["late", "loaded", "loaded", "late"], "Airflow's own backfill", pause=2)
        assert not any(TOKEN in path.read_text() for path in lake.home.rglob("*.log"))
        told = "".join(path.read_text() for path in lake.home.glob("airflow/logs/dag_id=okte_dam/run_id=manual*/*/*"))
        assert f"Asked for okte DAM prices SK, {early}." in told and f"okte DAM {early} is loaded." in told
        assert "great_expectations" not in told and "Calculating Metrics" not in told
        # Airflow itself may fail the try of a task that looks again within seconds, as the waiting one does here.
        retried = {path.parent.parent.name.removeprefix("run_id=") for path in lake.home.rglob("attempt=2.log")}
        assert retried <= {waiting.rpartition("/")[2]}
        assert api.ending(nightly) == "success"
        assert not old_log.parent.exists() and list(lake.home.glob("airflow/logs/scheduler.log.*.gz"))
    finally:
        server.terminate()
        finish(server).ok()


def test_a_failed_run_is_one_problem_whether_its_task_raised_or_was_killed(timetable, lake, monkeypatch):
    from spotlake.orchestration.failures import explained, failure_callback

    def context(run_id):
        return {"dag": SimpleNamespace(dag_id="okte_dam"), "run_id": run_id}

    monkeypatch.setenv("SPOTLAKE_HOME", str(lake.home))
    with pytest.raises(KeyError), explained(Home(), context("first"), "okte DAM"):
        raise KeyError("unforeseen")
    for run_id, words in (("first", "KeyError: 'unforeseen'"), ("second", "okte_dam/second was killed")):
        failure_callback("okte DAM")(context(run_id))
        (row,) = lake.json("health")
        assert (row["kind"], row["source"], row["session"]) == ("failed_run", "okte", "DAM") and words in row["message"]
