"""The bodies of the tasks: each calls one run and turns its outcome into Airflow's terms."""

import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseSensorOperator, conf
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from spotlake.collecting.selection import Selection
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.market import clock
from spotlake.market.sessions import result_sessions
from spotlake.orchestration.assets import FIRST_RESULTS, TABLES, announce
from spotlake.orchestration.context import run_label, task_settings
from spotlake.orchestration.failures import explained
from spotlake.orchestration.timetable import SessionTimetable

if TYPE_CHECKING:
    from spotlake.collecting.backfill import BackfillReport
    from spotlake.collecting.look import Look
    from spotlake.settings import Settings

log = logging.getLogger(__name__)

RETRIES = {"retries": 3, "retry_delay": timedelta(seconds=30), "retry_exponential_backoff": 2.0}
_FILES_LOGGED = 100


def backfill_slots() -> int:
    """A backfill's tasks keep their workers for hours, so two are left to the sessions and the nightly run."""
    return max(1, min(6, conf.getint("core", "parallelism") - 2))


@contextmanager
def _running(context: Any, run: str, sources: tuple[str, ...] = ()) -> Iterator[tuple[Home, "Settings"]]:
    """Gives a task its home and settings, and keeps its log to what it asked for and loaded."""
    from spotlake.monitoring.watching import run_settings
    from spotlake.own_airflow.setup import is_running_here
    from spotlake.quality.lean_import import claim_process

    for library in ("great_expectations", "httpx"):
        logging.getLogger(library).setLevel(logging.ERROR)
    if is_running_here(home := Home()):
        claim_process()
    with explained(home, context, run), redirect_stderr(sys.stdout):  # Airflow would log each note as an error
        yield home, run_settings(home, lambda own: task_settings(own, sources))


def _log_files(lines: Sequence[str]) -> None:
    for line in lines[:_FILES_LOGGED]:
        log.info("%s.", line)
    if len(lines) > _FILES_LOGGED:
        log.info("And %d more files, which the table publications lists.", len(lines) - _FILES_LOGGED)


class CollectResults(BaseSensorOperator):
    """Looks for a session's results until they are final, and frees its worker between looks."""

    def __init__(self, *, source: str, session: str, **arguments: Any) -> None:
        super().__init__(mode="reschedule", timeout=timedelta(days=30), **arguments)
        self.source, self.session = source, session

    def poke(self, context: Any) -> bool:
        return self._look(context).verdict == "done"

    def _look(self, context: Any) -> "Look":
        from spotlake.loading.run_changes import files_loaded_by
        from spotlake.monitoring.watching import watched_look

        run, label, now = context["dag_run"], run_label(context), clock.now()
        named = context["params"].get("delivery_day")
        timetable = SessionTimetable(self.source, self.session)
        day = date.fromisoformat(named) if named else timetable.delivery_day(run.logical_date, run.run_after)
        with _running(context, f"{self.source} {self.session}", (self.source,)) as (home, settings):
            self.poke_interval = settings.poll_seconds
            log.info("Looking for %s %s %s.", self.source, self.session, day)
            found = watched_look(home, settings, self.source, self.session, day, run.start_date or now, label)
            _log_files(files_loaded_by(home, label, now))
            for note in found.notes:
                log.warning("%s", note)
            log.info("%s", found.message)
            if found.verdict == "skip":
                raise AirflowSkipException(found.message)
            if found.verdict == "fail":
                raise AirflowFailException(found.message)
        return found


class AwaitFirstResults(CollectResults):
    """Ends with provisional results too, since only a task that has ended can update an Asset."""

    def __init__(self, **arguments: Any) -> None:
        arguments = {"task_id": FIRST_RESULTS, "outlets": [TABLES], **arguments}
        super().__init__(**arguments)

    def poke(self, context: Any) -> bool:
        found = self._look(context)
        has_results = found.verdict == "done" or bool(found.watched and found.watched.state == "provisional")
        if has_results:
            announce(context)
        return has_results


def _conclude(report: "BackfillReport") -> None:
    """A failed request is worth a retry; a late or rejected day is not."""
    files, problems = report.downloads.loads.files, report.problems()
    _log_files([f"{each.name}: {each.outcome}, {each.rows_loaded} rows" for each in files])
    for problem in problems:
        log.warning("%s", problem)
    log.info("Loaded %d rows from %d files.", report.downloads.loads.rows_loaded, len(files))
    if not report.ok:
        raise (SpotlakeError if report.downloads.failures else AirflowFailException)(" ".join(problems[:5]))


def run_nightly(context: Any) -> None:
    from spotlake.monitoring.runs import watched_nightly
    from spotlake.own_airflow import setup, trimming

    with _running(context, "nightly") as (home, settings):

        def trim_airflow() -> None:
            if setup.is_running_here(home):
                removed = trimming.trim(home, days := settings.airflow_history_days)
                log.info("Removed Airflow's runs older than %g days, and %d log files.", days, removed)

        _conclude(watched_nightly(home, settings, run_label(context), upkeep=trim_airflow))


def _form(context: Any, settings: "Settings") -> tuple[tuple[str, ...], bool]:
    """The sessions, and whether to refresh."""
    form = context["params"]
    settings.offers |= form["offers"]
    return tuple(session.upper() for session in form["sessions"] or ()), form["refresh"]


def plan_backfill(context: Any) -> list[dict[str, str]]:
    """A window for each task."""
    from spotlake.collecting.backfill import plan, side_by_side
    from spotlake.monitoring.run_log import BACKFILL
    from spotlake.monitoring.watching import recorded

    form, refusal = context["params"], None
    with _running(context, "backfill") as (home, settings):
        if not (form["from_day"] and form["to_day"]):
            raise AirflowFailException("Give from_day and to_day.")
        first, last = date.fromisoformat(form["from_day"]), date.fromisoformat(form["to_day"])
        sessions, refresh = _form(context, settings)
        with recorded(home, BACKFILL, settings):
            try:
                selection = Selection(first, last, tuple(form["sources"] or ()), sessions)
                windows = plan(home, settings, selection, refresh=refresh).windows
            except UsageError as error:  # a form that was filled in wrongly is no problem of the home's
                refusal = str(error)
        if refusal:
            raise AirflowFailException(refusal)
    parts = side_by_side(windows, first, last)
    log.info("%s to %s: %d requests to make, in %d tasks.", first, last, len(windows), len(parts))
    return [{"source": source, "first": str(start), "last": str(end)} for start, end, source in parts]


def run_backfill(context: Any, window: dict[str, str]) -> None:
    from spotlake.monitoring.runs import watched_backfill

    context["window_label"] = f"{window['source']} {window['first']} to {window['last']}"
    first, last = date.fromisoformat(window["first"]), date.fromisoformat(window["last"])
    with _running(context, "backfill") as (home, settings):
        sessions, refresh = _form(context, settings)
        own = tuple(session for session in sessions if session in result_sessions(window["source"]))
        selection = Selection(first, last, (window["source"],), own)
        _conclude(watched_backfill(home, settings, selection, refresh=refresh, loaded_by=run_label(context)))
