"""An Airflow of the home's own, on SQLite and loopback.

`airflow standalone` would also open log servers on every interface, so the three parts are started from here.
"""

import json
import math
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Any

from spotlake.bundle import bundled
from spotlake.cli.printing import say
from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.own_airflow import setup
from spotlake.version import __version__

_START_SECONDS = 300


def _prepare(home: Home, port: int) -> dict[str, str]:
    home.create()
    folder, environment = home.airflow, setup.environment(home, port)
    folder.mkdir(mode=0o700, exist_ok=True)
    marker, wanted = folder / "prepared", f"{version('apache-airflow-core')} {__version__} {bundled('dags')}"
    with home.lock("airflow"):
        if not setup.password_file(home).exists():
            setup.password_file(home).touch(mode=0o600)
            setup.password_file(home).write_text(json.dumps({"admin": secrets.token_urlsafe(12)}))
        if not (marker.exists() and marker.read_text() == wanted and (folder / "airflow.db").exists()):
            say("Setting up Airflow's database...")
            for command in (["db", "migrate"], ["dags", "reserialize"]):
                done = subprocess.run(
                    [*setup.AIRFLOW, *command], env=environment, capture_output=True, text=True, check=False
                )
                if done.returncode:
                    (folder / "setup.log").write_text(done.stdout + done.stderr)
                    raise SpotlakeError(f"`airflow {' '.join(command)}` failed. See {folder / 'setup.log'}.")
            marker.write_text(wanted)
    return environment


def run_command(home: Home, port: int, arguments: list[str]) -> None:
    os.execve(sys.executable, [*setup.AIRFLOW, *arguments], _prepare(home, port))


def _answer(port: int, path: str) -> dict[str, Any]:
    """Empty until the API server answers."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with suppress(OSError, ValueError), opener.open(f"http://127.0.0.1:{port}/{path}", timeout=60) as reply:
        return json.load(reply)
    return {}


def _answers_tasks(port: int) -> bool:
    """The tasks' part of the API takes seconds to set itself up on its first request, longer than a task waits."""
    return bool(_answer(port, "execution/health"))


def _is_scheduling(port: int) -> bool:
    return bool(_answer(port, "api/v2/monitor/health").get("scheduler", {}).get("status") == "healthy")


class _Parts:
    """Airflow's processes."""

    def __init__(self, environment: dict[str, str], logs: Path) -> None:
        self._environment, self._logs = environment, logs
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, name: str, *options: str) -> None:
        with (self._logs / f"{name}.log").open("ab") as log:
            self._running[name] = subprocess.Popen(
                [*setup.AIRFLOW, name, *options],
                env=self._environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )

    def watch(self, until: Callable[[], object] = lambda: False, seconds: float = math.inf) -> None:
        give_up = time.monotonic() + seconds
        while not until():
            for name, process in self._running.items():
                if process.poll() is not None:
                    raise SpotlakeError(f"Airflow's {name} has stopped. See {self._logs / name}.log.")
            if time.monotonic() > give_up:
                raise SpotlakeError(f"Airflow did not start in {seconds} s. See {self._logs}.")
            time.sleep(1)

    def stop(self) -> None:
        """The API server goes last, since running tasks report to it."""
        for process in reversed(self._running.values()):
            process.terminate()
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()


def serve(home: Home, port: int) -> None:
    from spotlake.monitoring.run_log import SCHEDULER
    from spotlake.monitoring.watching import recorded, run_settings

    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", port)) == 0:
            raise SpotlakeError(f"Port {port} is in use. Choose another with --port.")
    settings = run_settings(home)
    parts = _Parts(_prepare(home, port), logs := home.airflow / "logs")
    logs.mkdir(exist_ok=True)
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, signal.default_int_handler)
    try:
        say("Starting Airflow...")
        with recorded(home, SCHEDULER, settings):
            parts.start("api-server")
            parts.watch(lambda: _answers_tasks(port), _START_SECONDS)  # a task that finds no API server fails
            parts.start("dag-processor")
            parts.start("scheduler", "--skip-serve-logs")
            parts.watch(lambda: _is_scheduling(port), _START_SECONDS)
        print(f"Airflow is at http://127.0.0.1:{port}")
        print(f"Log in as admin, with the password in {setup.password_file(home)}", flush=True)
        say("Ctrl-C stops it.")
        with recorded(home, SCHEDULER, settings):
            parts.watch()
    except KeyboardInterrupt:
        say("Stopping Airflow...")
    finally:
        parts.stop()
