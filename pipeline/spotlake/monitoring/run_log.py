"""How the unattended runs ended: which raised, and when the last nightly run and the last backup finished."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import Any

from spotlake.collecting.watch import NIGHT_AND_A_HALF
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.market import clock
from spotlake.monitoring.problems import Problem

NIGHTLY, BACKUP, BACKFILL, SCHEDULER, SETTINGS = "nightly", "backup", "backfill", "scheduler", "settings"
"""Names of runs. A session's is its source and session; reading the settings counts as a run of its own."""
WHOLE_NIGHT = "nightly-run"
"""The lock that a nightly run holds from start to end, so that a kill leaves a trace."""
_EXPLANATIONS_KEPT = 200


def _read(home: Home) -> dict[str, Any]:
    return {"finished": {}, "failures": {}, "explained": []} | read_json(home.state / "runs.json", {})


@contextmanager
def _editing(home: Home) -> Iterator[dict[str, Any]]:
    home.create()
    with home.lock("runs"):
        yield (record := _read(home))
        write_json(home.state / "runs.json", record)


def _settings_mark(home: Home) -> int | None:
    return home.settings_file.stat().st_mtime_ns if home.settings_file.exists() else None


def record_failure(home: Home, run: str, reason: str) -> None:
    with _editing(home) as record:
        record["failures"][run] = {"at": clock.now().isoformat(), "reason": reason, "settings": _settings_mark(home)}


def has_failed(home: Home, run: str) -> bool:
    return run in _read(home)["failures"]


def record_success(home: Home, run: str, *, did_run: bool = True) -> None:
    """A run that has been switched off has not failed either."""
    is_timed = did_run and run in (NIGHTLY, BACKUP)
    if is_timed or has_failed(home, run):
        with _editing(home) as record:
            record["failures"].pop(run, None)
            record["finished"] |= {run: clock.now().isoformat()} if is_timed else {}


def record_explained(home: Home, attempt: str) -> None:
    """A run of Airflow's is failing for a cause that is known, so its failure is no problem of its own."""
    with _editing(home) as record:
        record["explained"] = [*record["explained"], attempt][-_EXPLANATIONS_KEPT:]


def is_explained(home: Home, attempt: str) -> bool:
    return attempt in _read(home)["explained"]


def last_finished(home: Home, run: str) -> datetime | None:
    moment = _read(home)["finished"].get(run)
    return datetime.fromisoformat(moment) if moment else None


def settings_problem(reason: str) -> Problem:
    return Problem("bad_settings", None, None, None, f"The settings cannot be read, so nothing is loaded. {reason}")


def run_problems(home: Home) -> Iterator[Problem]:
    for run, failure in _read(home)["failures"].items():
        when, reason = f"{datetime.fromisoformat(failure['at']):%Y-%m-%d %H:%M}Z", failure["reason"]
        if run == SETTINGS:
            # The run's environment may be at fault, which only the next run can tell.
            if failure["settings"] == _settings_mark(home):
                yield settings_problem(reason)
        elif run == BACKUP:
            yield Problem("failed_backup", None, None, None, f"The backup failed at {when}: {reason}")
        else:
            source, _, session = run.rpartition(" ")
            message = f"The {run}{' run' * (run != SCHEDULER)} failed at {when}: {reason}"
            yield Problem("failed_run", source or None, session if source else None, None, message, run)
    if (killed := home.killed_holder_of(WHOLE_NIGHT)) and not has_failed(home, NIGHTLY):
        yield Problem("failed_run", None, None, None, f"The nightly run was killed: {killed}.", NIGHTLY)
    if (last := last_finished(home, NIGHTLY)) and clock.now() > last + NIGHT_AND_A_HALF:
        message = f"No nightly run has finished since {last:%Y-%m-%d %H:%M}Z, which is more than 36 hours ago."
        yield Problem("no_nightly", None, None, None, message, last.isoformat())
