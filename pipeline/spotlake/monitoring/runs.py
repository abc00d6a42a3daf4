"""The unattended runs as commands and DAGs start them: each collects, notes how it ended, and sends the alerts."""

import dataclasses
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import date, datetime
from urllib.parse import quote

from spotlake.backup.saving import back_up
from spotlake.collecting.backfill import BackfillReport, backfill
from spotlake.collecting.downloads import WindowProgress
from spotlake.collecting.look import Look, look
from spotlake.collecting.nightly import NightlyReport, catch_up
from spotlake.collecting.selection import Selection
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.loading.tidying import tidy
from spotlake.monitoring.alerts import tell
from spotlake.monitoring.channels import Alert, beat, channels
from spotlake.monitoring.health import is_accepted_day
from spotlake.monitoring.run_log import BACKFILL, BACKUP, NIGHTLY, SETTINGS, record_failure, record_success
from spotlake.settings import Settings, alert_settings, load_settings

_LONGEST_REASON = 500


def _reason(error: BaseException | str, settings: Settings) -> str:
    text = str(error) if isinstance(error, SpotlakeError | str) else f"{type(error).__name__}: {error}"
    for secret in filter(None, settings.secrets()):
        text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
    return " ".join(text.split())[:_LONGEST_REASON]


def report_failure(home: Home, run: str, error: BaseException | str, settings: Settings | None = None) -> None:
    """Open the problem and tell it. This raises nothing that would hide the failure itself."""
    known = settings or alert_settings(home)
    try:
        record_failure(home, run, _reason(error, known))
        tell(home, known, are_settings_whole=settings is not None)
    except (OSError, SpotlakeError):
        # As on a full disk. With no record of what was told, it is told each time.
        lines = [f"The {run} run failed: {_reason(error, known)}", f"This could not be recorded in {home.path}."]
        for channel in channels(known):
            channel.send(Alert("spotlake: a run failed", lines, is_bad_news=True))


def run_settings(home: Home, read: Callable[[Home], Settings] = load_settings) -> Settings:
    """The settings of an unattended run. If they cannot be read, that is one problem for all runs."""
    try:
        settings = read(home)
    except UsageError as error:
        report_failure(home, SETTINGS, error)
        raise
    with suppress(OSError, SpotlakeError):
        record_success(home, SETTINGS)
    return settings


@contextmanager
def recorded(home: Home, run: str, settings: Settings) -> Iterator[None]:
    try:
        yield
        record_success(home, run)
    except Exception as error:
        report_failure(home, run, error, settings)
        raise


def watched_look(
    home: Home, settings: Settings, source: str, session: str, day: date, started: datetime, run: str
) -> Look:
    with recorded(home, f"{source} {session}", settings):
        found = look(home, settings, source, session, day, started, run)
    found.notes.extend(tell(home, settings))
    return found


def _without_accepted(home: Home, report: BackfillReport) -> None:
    is_accepted = is_accepted_day(home)
    report.days = [day for day in report.days if not is_accepted(day)]


def watched_backfill(
    home: Home,
    settings: Settings,
    selection: Selection,
    *,
    refresh: bool = False,
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> BackfillReport:
    """A failure is recorded only for a run of Airflow's: at a terminal, somebody sees it."""
    with recorded(home, BACKFILL, settings) if loaded_by else nullcontext():
        report = backfill(home, settings, selection, refresh=refresh, loaded_by=loaded_by, progress=progress)
    _without_accepted(home, report)
    report.downloads.failures += tell(home, settings) if home.exists() else []
    return report


def _nightly_backup(home: Home, settings: Settings) -> list[str]:
    try:
        if settings.backup_url:
            back_up(home, settings.backup_url)
    except (SpotlakeError, OSError) as error:
        record_failure(home, BACKUP, _reason(error, settings))
        return [f"The backup failed: {_reason(error, settings)}"]
    record_success(home, BACKUP, did_run=bool(settings.backup_url))
    return []


def watched_nightly(
    home: Home,
    settings: Settings | None = None,
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
    upkeep: Callable[[], None] = lambda: None,
) -> NightlyReport:
    """The heartbeat is called when the run has come to its end, whatever problems are open."""
    settings = settings or run_settings(home)
    with recorded(home, NIGHTLY, settings):
        home.create()
        tell(home, settings, only=["no_nightly"])
        try:
            with home.lock(NIGHTLY):
                report = catch_up(home, settings, loaded_by, progress)
            merged, removed = tidy(home, settings)
        finally:  # the archive is worth the most on the night when the tables fail
            backup_failures = _nightly_backup(home, settings)
        upkeep()
    _without_accepted(home, report)
    report.downloads.failures += [*backup_failures, *tell(home, settings)]
    if failure := beat(settings):
        report.downloads.failures.append(f"The heartbeat failed ({failure}).")
    return dataclasses.replace(report, files_merged=merged, files_removed=removed)
