"""Removes old runs from Airflow's database and old files from its logs, which would otherwise grow for ever."""

import gzip
import os
import shutil
import subprocess
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.market import clock
from spotlake.own_airflow import setup

_RUNS_AND_EVENTS = "dag_run,task_instance,task_instance_history,task_reschedule,xcom,asset_event,log,job,dag_version"


def trim(home: Home, days: float) -> int:
    """Gives the number of log files removed."""
    oldest = clock.now() - days * clock.DAY
    removed = trim_logs(home.airflow / "logs", oldest)
    _trim_database(home, oldest)
    return removed


def trim_logs(logs: Path, oldest: datetime) -> int:
    removed = 0
    for path in logs.glob("*.log"):
        _rotate(path)
    for folder, _, names in os.walk(logs, topdown=False):
        here = Path(folder)
        was_idle = here.stat().st_mtime < oldest.timestamp()  # a task makes its folder a moment before its log
        old = [path for name in names if (path := here / name).lstat().st_mtime < oldest.timestamp()]
        for path in (path for path in old if here != logs or path.suffix != ".log"):
            path.unlink()
            removed += 1
        if here != logs and (was_idle or old):
            with suppress(OSError):
                here.rmdir()
    return removed


def _rotate(log: Path) -> None:
    """The server that writes it holds it open for appending, so it is emptied in place."""
    if log.stat().st_size:
        with log.open("r+b") as source, gzip.open(f"{log}.{clock.now():%Y-%m-%d}.gz", "ab") as copy:
            shutil.copyfileobj(source, copy)
            source.truncate(0)


def _trim_database(home: Home, oldest: datetime) -> None:
    """Airflow keeps each DAG's last scheduled run. A task has no connection to the database, so it is a command."""
    command = ["db", "clean", "--yes", "--skip-archive", "--error-on-cleanup-failure", "--tables", _RUNS_AND_EVENTS]
    environment = setup.environment(home, int(os.environ["AIRFLOW__API__PORT"]))
    environment.pop("AIRFLOW__CORE__SQL_ALCHEMY_CONN", None)
    done = subprocess.run(
        [*setup.AIRFLOW, *command, "--clean-before-timestamp", oldest.isoformat(timespec="seconds")],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode:
        last_line = (done.stdout + done.stderr).strip().rpartition("\n")[2]
        raise SpotlakeError(f"`airflow db clean` failed: {last_line}")
