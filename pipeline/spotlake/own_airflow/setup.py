"""The variables under which Airflow runs on the home's own database, on loopback."""

import os
import sys
from pathlib import Path

from spotlake.bundle import bundled
from spotlake.home import Home

_LAUNCH = "import gc, runpy; gc.set_threshold(50_000); runpy.run_module('airflow', None, '__main__', alter_sys=True)"
AIRFLOW = [sys.executable, "-P", "-c", _LAUNCH]
"""`python -m airflow`, without the sixth of its start that looks for garbage among what it imports."""


def environment(home: Home, port: int) -> dict[str, str]:
    """Whatever names a place is always ours, so another Airflow's variables cannot lead to its database."""
    from sqlalchemy import URL

    folder, address = home.airflow, f"http://127.0.0.1:{port}"
    tunable = {
        "CORE__DAGS_ARE_PAUSED_AT_CREATION": "False",
        "CORE__PARALLELISM": "4",
        "DAG_PROCESSOR__MIN_FILE_PROCESS_INTERVAL": "300",
        "DAG_PROCESSOR__PARSING_PROCESSES": "1",
        # A task that gives up on a slow answer asks again, is told that it runs already, and fails its try.
        "WORKERS__EXECUTION_API_TIMEOUT": "60",
    }
    fixed = {
        "CORE__DAGS_FOLDER": str(bundled("dags")),
        "CORE__PLUGINS_FOLDER": str(folder / "plugins"),
        "CORE__LOAD_EXAMPLES": "False",
        "CORE__EXECUTOR": "LocalExecutor",
        "CORE__AUTH_MANAGER": "airflow.api_fastapi.auth.managers.simple.simple_auth_manager.SimpleAuthManager",
        "CORE__SIMPLE_AUTH_MANAGER_USERS": "admin:admin",
        "CORE__SIMPLE_AUTH_MANAGER_ALL_ADMINS": "False",
        "CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE": str(password_file(home)),
        "CORE__EXECUTION_API_SERVER_URL": f"{address}/execution/",
        "DATABASE__SQL_ALCHEMY_CONN": URL.create("sqlite", database=str(folder / "airflow.db")).render_as_string(),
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


def password_file(home: Home) -> Path:
    return home.airflow / "simple_auth_manager_passwords.json.generated"


def is_running_here(home: Home) -> bool:
    """Whether this process belongs to the home's own Airflow, rather than to one of the user's."""
    return os.environ.get("AIRFLOW_HOME") == str(home.airflow) and (home.airflow / "prepared").exists()
