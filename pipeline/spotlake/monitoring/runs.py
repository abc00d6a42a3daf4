"""The unattended runs as commands and DAGs start them: each collects, and then raises the alarms."""

from datetime import date, datetime

from spotlake.collecting.backfill import BackfillReport, backfill
from spotlake.collecting.downloads import WindowProgress
from spotlake.collecting.look import Look, look
from spotlake.collecting.nightly import NightlyReport, catch_up
from spotlake.collecting.selection import Selection
from spotlake.home import Home
from spotlake.loading.tidying import tidy
from spotlake.monitoring.alerts import report_alarms
from spotlake.settings import Settings


def watched_look(
    home: Home, settings: Settings, source: str, session: str, day: date, started: datetime, run: str
) -> Look:
    found = look(home, settings, source, session, day, started, run)
    found.notes.extend(report_alarms(home, settings, [found.watched] if found.watched else []))
    return found


def watched_backfill(
    home: Home,
    settings: Settings,
    selection: Selection,
    *,
    refresh: bool = False,
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> BackfillReport:
    report = backfill(home, settings, selection, refresh=refresh, loaded_by=loaded_by, progress=progress)
    report.downloads.failures += report_alarms(home, settings, report.days)
    return report


def watched_nightly(
    home: Home, settings: Settings, loaded_by: str | None = None, progress: WindowProgress | None = None
) -> NightlyReport:
    report = catch_up(home, settings, loaded_by, progress)
    report.downloads.failures += report_alarms(home, settings, report.days)
    report.files_merged, report.files_removed = tidy(home, settings)
    return report
