"""The backfill and the nightly run as commands and DAGs start them, with their records and alerts."""

import dataclasses
from collections.abc import Callable
from contextlib import nullcontext

from spotlake.backup.saving import back_up
from spotlake.collecting.backfill import BackfillReport, backfill
from spotlake.collecting.downloads import WindowProgress
from spotlake.collecting.nightly import NightlyReport, catch_up
from spotlake.collecting.selection import Selection
from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading.tidying import tidy
from spotlake.monitoring.alerts import tell
from spotlake.monitoring.channels import beat
from spotlake.monitoring.health import is_accepted_day
from spotlake.monitoring.run_log import BACKFILL, BACKUP, NIGHTLY, WHOLE_NIGHT, record_failure, record_success
from spotlake.monitoring.watching import failure_reason, recorded, run_settings
from spotlake.settings import Settings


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
        record_failure(home, BACKUP, failure_reason(error, settings))
        return [f"The backup failed: {failure_reason(error, settings)}"]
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
    with recorded(home, NIGHTLY, settings), home.lock(WHOLE_NIGHT):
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
