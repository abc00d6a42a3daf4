"""The bodies of the tasks: each calls one run and turns its outcome into Airflow's terms."""

import logging
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

from airflow.sdk import BaseSensorOperator
from airflow.sdk.exceptions import AirflowFailException, AirflowSkipException

from spotlake.collecting.selection import Selection
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.market import clock
from spotlake.market.sessions import result_sessions
from spotlake.orchestration.context import run_label, task_settings
from spotlake.orchestration.timetable import SessionTimetable

if TYPE_CHECKING:
    from spotlake.collecting.backfill import BackfillReport

log = logging.getLogger(__name__)

RETRIES = {"retries": 3, "retry_delay": timedelta(seconds=30), "retry_exponential_backoff": 2.0}


class CollectResults(BaseSensorOperator):
    """Looks for a session's results until they are final, and frees its worker between looks."""

    def __init__(self, *, source: str, session: str, **arguments: Any) -> None:
        super().__init__(mode="reschedule", timeout=timedelta(days=30), **arguments)
        self.source, self.session = source, session

    def poke(self, context: Any) -> bool:
        from spotlake.monitoring.runs import watched_look

        run, home = context["dag_run"], Home()
        named = context["params"].get("delivery_day")
        timetable = SessionTimetable(self.source, self.session)
        day = date.fromisoformat(named) if named else timetable.delivery_day(run.logical_date, run.run_after)
        settings = task_settings(home, (self.source,))
        self.poke_interval = settings.poll_seconds
        found = watched_look(
            home, settings, self.source, self.session, day, run.start_date or clock.now(), run_label(context)
        )
        for note in found.notes:
            log.warning("%s", note)
        log.info("%s", found.message)
        if found.verdict == "skip":
            raise AirflowSkipException(found.message)
        if found.verdict == "fail":
            raise AirflowFailException(found.message)
        return found.verdict == "done"


def _conclude(report: "BackfillReport") -> None:
    """A failed request is worth a retry; a late or rejected day is not."""
    problems = report.problems()
    for problem in problems:
        log.warning("%s", problem)
    log.info("Loaded %d rows from %d files.", report.downloads.loads.rows_loaded, len(report.downloads.loads.files))
    if not report.ok:
        raise (SpotlakeError if report.downloads.failures else AirflowFailException)(" ".join(problems[:5]))


def run_nightly(context: Any) -> None:
    from spotlake.monitoring.runs import watched_nightly

    home = Home()
    _conclude(watched_nightly(home, task_settings(home), run_label(context)))


def _backfill_arguments(context: Any) -> tuple[Home, Any, tuple[str, ...], bool]:
    home, form = Home(), context["params"]
    settings = task_settings(home)
    settings.offers |= form["offers"]
    return home, settings, tuple(session.upper() for session in form["sessions"] or ()), form["refresh"]


def plan_backfill(context: Any) -> list[dict[str, str]]:
    """A window for each source and calendar year in which anything is missing."""
    from spotlake.collecting.backfill import plan

    home, settings, sessions, refresh = _backfill_arguments(context)
    form = context["params"]
    if not (form["from_day"] and form["to_day"]):
        raise AirflowFailException("Give from_day and to_day.")
    first, last = date.fromisoformat(form["from_day"]), date.fromisoformat(form["to_day"])
    try:
        windows = plan(
            home, settings, Selection(first, last, tuple(form["sources"] or ()), sessions), refresh=refresh
        ).windows
    except UsageError as error:
        raise AirflowFailException(str(error)) from None
    years = sorted(
        {(year, each.source.name) for each in windows for year in range(each.first.year, each.last.year + 1)}
    )
    return [
        {"source": source, "first": str(max(first, date(year, 1, 1))), "last": str(min(last, date(year, 12, 31)))}
        for year, source in years
    ]


def run_backfill(context: Any, window: dict[str, str]) -> None:
    from spotlake.monitoring.runs import watched_backfill

    home, settings, sessions, refresh = _backfill_arguments(context)
    context["window_label"] = f"{window['source']} {window['first']} to {window['last']}"
    first, last = date.fromisoformat(window["first"]), date.fromisoformat(window["last"])
    own = tuple(session for session in sessions if session in result_sessions(window["source"]))
    selection = Selection(first, last, (window["source"],), own)
    _conclude(watched_backfill(home, settings, selection, refresh=refresh, loaded_by=run_label(context)))
