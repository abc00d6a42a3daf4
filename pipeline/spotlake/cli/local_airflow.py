"""An Airflow of the home's own, on SQLite and loopback.

`airflow standalone` would also open log servers on every interface, so the three parts are started from here.
"""

import json
import os
import secrets
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from spotlake.bundle import bundled
from spotlake.cli.printing import say
from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.settings import load_settings
from spotlake.version import __version__

_AIRFLOW = [sys.executable, "-P", "-m", "airflow"]
_PARTS = {"api-server": [], "scheduler": ["--skip-serve-logs"], "dag-processor": []}
_START_SECONDS = 300


def _environment(home: Home, port: int) -> dict[str, str]:
    """Whatever names a place is always ours, so another Airflow's variables cannot lead to its database."""
    folder, address = home.path / "airflow", f"http://127.0.0.1:{port}"
    tunable = {
        "CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
        "CORE__PARALLELISM": "4",
        "DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "300",
        "DAG_PROCESSOR__PARSING_PROCESSES": "1",
    }
    fixed = {
        "CORE__DAGS_FOLDER": str(bundled("dags")),
        "CORE__PLUGINS_FOLDER": str(folder / "plugins"),
        "CORE__LOAD_EXAMPLES": "False",
        "CORE__EXECUTOR": "LocalExecutor",
        "CORE__AUTH_MANAGER": "airflow.api_fastapi.auth.managers.simple.simple_auth_manager.SimpleAuthManager",
        "CORE__SIMPLE_AUTH_MANAGER_USERS": "admin:admin",
        "CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS": "False",
        "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(_password_file(home)),
        "CORE__EXECUTION_API_SERVER_URL": f"{address}/execution/",
        "DATABASE__SQL_ALCHEMY_CONN": f"sqlite:///{folder / 'airflow.db'}",
        "LOGGING__BASE_LOG_FOLDER": str(folder / "logs"),
        "LOGGING__DAG_PROCESSOR_CHILD_PROCESS_LOG_DIRECTORY": str(folder / "logs" / "dag_processor"),
        "API__HOST": "127.0.0.1",
        "API__PORT": str(port),
        "API__BASE_URL": address,
    }
    return {
        **{f"AIRFLOW__{key}": value for key, value in tunable.items()},
        **os.environ,
        **{f"AIRFLOW__{key}": value for key, value in fixed.items()},
        "AIRFLOW_HOME": str(folder),
        "AIRFLOW_CONFIG": str(folder / "airflow.cfg"),
        "SPOTLAKE_HOME": str(home.path),
        "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")]),
        "no_proxy": ",".join(filter(None, [os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), "127.0.0.1"])),
    }


def _password_file(home: Home) -> Path:
    return home.path / "airflow" / "simple_auth_manager_passwords.json.generated"


def _prepare(home: Home, port: int) -> dict[str, str]:
    load_settings(home)
    home.create()
    folder, environment = home.path / "airflow", _environment(home, port)
    folder.mkdir(mode=0o700, exist_ok=True)
    marker, wanted = folder / "prepared", f"{version('apache-airflow-core')} {__version__} {bundled('dags')}"
    with home.lock("airflow"):
        if not _password_file(home).exists():
            _password_file(home).touch(mode=0o600)
            _password_file(home).write_text(json.dumps({"admin": secrets.token_urlsafe(12)}))
        if not (marker.exists() and marker.read_text() == wanted and (folder / "airflow.db").exists()):
            say("Setting up Airflow's database...")
            for command in (["db", "migrate"], ["dags", "reserialize"]):
                done = subprocess.run(
                    [*_AIRFLOW, *command], env=environment, capture_output=True, text=True, check=False
                )
                if done.returncode:
                    (folder / "setup.log").write_text(done.stdout + done.stderr)
                    raise SpotlakeError(f"`airflow {' '.join(command)}` failed. See {folder / 'setup.log'}.")
            marker.write_text(wanted)
    return environment


def run_command(home: Home, port: int, arguments: list[str]) -> None:
    os.execve(sys.executable, [*_AIRFLOW, *arguments], _prepare(home, port))


def _is_healthy(port: int) -> bool:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        suppress(OSError, ValueError),
        opener.open(f"http://127.0.0.1:{port}/api/v2/monitor/health", timeout=5) as reply,
    ):
        return bool(json.load(reply)["scheduler"]["status"] == "healthy")
    return False


def serve(home: Home, port: int) -> None:
    with socket.socket() as probe:
        if probe.connect_ex(("127.0.0.1", port)) == 0:
            raise SpotlakeError(f"Port {port} is in use. Choose another with --port.")
    environment, logs = _prepare(home, port), home.path / "airflow" / "logs"
    logs.mkdir(exist_ok=True)
    for ending in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if ending != signal.SIGHUP or signal.getsignal(ending) != signal.SIG_IGN:
            signal.signal(ending, signal.default_int_handler)
    parts: dict[str, subprocess.Popen[bytes]] = {}
    try:
        say("Starting Airflow...")
        for name, options in _PARTS.items():
            with (logs / f"{name}.log").open("ab") as log:
                parts[name] = subprocess.Popen(
                    [*_AIRFLOW, name, *options], env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )
        _watch(home, port, parts, logs)
    except KeyboardInterrupt:
        say("Stopping Airflow...")
    finally:
        _stop(list(parts.values()))


def _watch(home: Home, port: int, parts: dict[str, "subprocess.Popen[bytes]"], logs: Path) -> None:
    give_up, is_up = time.monotonic() + _START_SECONDS, False
    while True:
        for name, process in parts.items():
            if process.poll() is not None:
                raise SpotlakeError(f"Airflow's {name} has stopped. See {logs / name}.log.")
        if not is_up and _is_healthy(port):
            is_up = True
            print(f"Airflow is at http://127.0.0.1:{port}")
            print(f"Log in as admin, with the password in {_password_file(home)}", flush=True)
            say("Ctrl-C stops it.")
        if not is_up and time.monotonic() > give_up:
            raise SpotlakeError(f"Airflow did not start in {_START_SECONDS} s. See {logs}.")
        time.sleep(1)


def _stop(processes: list["subprocess.Popen[bytes]"]) -> None:
    """The API server goes last, since running tasks report to it."""
    for process in reversed(processes):
        process.terminate()
        try:
            process.wait(30)
        except subprocess.TimeoutExpired:
            process.kill()
