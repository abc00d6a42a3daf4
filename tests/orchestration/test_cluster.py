"""CeleryExecutor with PostgreSQL, Redis and two workers on one home, all on loopback. `make test-cluster` runs it."""

import json
import os
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import ExitStack, suppress
from datetime import date
from pathlib import Path

import psutil
import pytest

from spotlake.bundle import bundled
from tests.support import publications as made
from tests.support.airflow_api import AirflowApi, free_port
from tests.support.driver import SAMPLES, wait_for

pytestmark = pytest.mark.cluster
AIRFLOW = [sys.executable, "-m", "airflow"]


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        for each in [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                each.kill()
    process.wait()


def start(stack, log, command, **options):
    process = subprocess.Popen(
        list(map(str, command)), stdout=stack.enter_context(log.open("w")), stderr=subprocess.STDOUT, **options
    )
    stack.callback(kill_family, process)
    return process


def start_postgres(stack, logs):
    """PostgreSQL refuses to run as root."""
    programs = (
        Path(max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=shutil.which("initdb"))).resolve().parent
    )
    folder, port = stack.enter_context(tempfile.TemporaryDirectory(prefix="spotlake-postgres-")), free_port()
    owner = {"user": "postgres", "cwd": "/"} if os.geteuid() == 0 else {}
    if owner:
        shutil.chown(folder, "postgres")
    subprocess.run(
        [programs / "initdb", "-D", folder, "-U", "airflow", "-A", "trust", "-E", "UTF8"],
        check=True,
        capture_output=True,
        **owner,
    )
    server = start(
        stack,
        logs / "postgres.log",
        [programs / "postgres", "-D", folder, "-h", "127.0.0.1", "-p", port, "-k", folder],
        **owner,
    )
    stack.callback(lambda: (server.send_signal(signal.SIGINT), server.wait(60)))
    ready = [programs / "pg_isready", "-q", "-h", "127.0.0.1", "-p", str(port)]
    wait_for(lambda: subprocess.run(ready, check=False).returncode == 0, "PostgreSQL")
    return port


@pytest.fixture
def cluster(lake, exchanges):
    with ExitStack() as stack:
        postgres, redis, port, password = (
            start_postgres(stack, lake.folder),
            free_port(),
            free_port(),
            secrets.token_hex(),
        )
        start(stack, lake.folder / "redis.log", ["redis-server", "--bind", "127.0.0.1", "--port", redis, "--save", ""])
        database = f"postgresql+psycopg2://airflow@127.0.0.1:{postgres}/postgres"
        options = {
            "CORE__EXECUTOR": "CeleryExecutor",
            "CORE__DAGS_FOLDER": bundled("dags"),
            "CORE__LOAD_EXAMPLES": False,
            "CORE__EXECUTION_API_SERVER_URL": f"http://127.0.0.1:{port}/execution/",
            "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": lake.write("passwords.json", json.dumps({"admin": password})),
            "DATABASE__SQL_ALCHEMY_CONN": database,
            "CELERY__BROKER_URL": f"redis://127.0.0.1:{redis}/0",
            "CELERY__RESULT_BACKEND": f"db+{database}",
            "WORKERS__EXECUTION_API_TIMEOUT": 60,
            "API__HOST": "127.0.0.1",
            "API__PORT": port,
            "SCHEDULER__TASK_INSTANCE_HEARTBEAT_TIMEOUT": 30,
        }
        environment = {**os.environ, **{f"AIRFLOW__{key}": str(value) for key, value in options.items()}}
        environment |= {"AIRFLOW_HOME": str(lake.folder / "airflow"), "SPOTLAKE_HOME": str(lake.home)}
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
        for command in (["db", "migrate"], ["dags", "reserialize"]):
            subprocess.run([*AIRFLOW, *command], env=environment, check=True, capture_output=True)
        for command in (["api-server"], ["scheduler", "--skip-serve-logs"]):
            start(stack, lake.folder / f"{command[0]}.log", [*AIRFLOW, *command], env=environment)
        worker = [*AIRFLOW, "celery", "worker", "--skip-serve-logs", "--concurrency", "1"]
        workers = [
            start(
                stack,
                lake.folder / f"{name}.log",
                [*worker, "--celery-hostname", name, "--pid", lake.folder / f"{name}.pid"],
                env=environment,
            )
            for name in ("first", "second")
        ]
        yield AirflowApi(port, password), workers


def test_two_workers_backfill_three_years_though_one_is_killed_mid_task(lake, exchanges, cluster):
    api, workers = cluster
    days = made.days(date(2020, 1, 1), date(2022, 12, 31))
    expected = (26_304, round(sum(sum(made.curve(day, zone="SK")) for day in days), 2))
    if SAMPLES.is_dir():
        exchanges.serve_okte_samples(SAMPLES)
        expected = (26_304, 3_519_653.20)
    release = threading.Event()
    exchanges.script = [lambda _: release.wait(300) and None] * 2
    run = api.trigger("backfill", from_day="2020-01-01", to_day="2022-12-31", sources=["okte"])
    wait_for(lambda: len(exchanges.requests) == 2, "both workers to be in the middle of a download")
    kill_family(workers[0])
    release.set()
    assert api.ending(run, seconds=600) == "success"
    assert sorted(each["try_number"] for each in api.tasks(run) if each["task_id"] == "download")[-1] == 2
    assert lake.one("SELECT count(*), round(sum(price), 2) FROM prices WHERE zone = 'SK'") == expected
    lake.run("verify").ok()
