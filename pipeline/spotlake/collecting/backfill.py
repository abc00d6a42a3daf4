"""Plans from what is missing, and downloads it. Each run plans afresh, so an interrupted one just resumes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from spotlake.collecting.day_states import ALARMING, DayStatus, describe_days, selected_days
from spotlake.collecting.downloads import DownloadReport, Window, WindowProgress, download, windows_of
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.loading.load import publish
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.transport.source import Feed, Source


@dataclass
class BackfillReport:
    downloads: DownloadReport
    days: list[DayStatus]

    @property
    def ok(self) -> bool:
        return self.downloads.ok and not any(day.state in ALARMING for day in self.days)

    def problems(self) -> list[str]:
        return [*self.downloads.loads.problems(), *self.downloads.failures, *describe_days(self.days)]


def usable_sources(home: Home, settings: Settings, selection: Selection) -> list[Source]:
    """The selected sources that are set up. One that is named must be."""
    known = all_sources(home, settings)
    for name in selection.sources:
        if reason := known[name].why_not_set_up():
            raise UsageError(f"The source {name} is not set up: {reason}.")
    return [source for name, source in known.items() if not source.why_not_set_up() and selection.sessions_of(name)]


Choice = Callable[[Feed, date], bool]


def plan_windows(
    stored: StoredDays, source: Source, days: Sequence[date], is_chosen: Choice, is_stale: Choice
) -> list[Window]:
    """Main results first. A chosen day that `is_stale` is asked for even if it is there."""
    windows = []
    for feed in sorted(source.feeds(), key=lambda each: not each.is_main):
        published = (day for day in days if is_chosen(feed, day) and stored.is_published(source.name, feed, day))
        wanted = (day for day in published if is_stale(feed, day) or stored.is_wanted(source.name, feed, day))
        windows += windows_of(source, feed, wanted)
    return windows


@dataclass(frozen=True)
class Plan:
    stored: StoredDays
    sources: list[Source]
    windows: list[Window]


def plan(home: Home, settings: Settings, selection: Selection, *, refresh: bool = False) -> Plan:
    sources = usable_sources(home, settings, selection)
    if not sources:
        raise UsageError("No source is set up for this. `spotlake sources` shows what each needs.")
    stored, days = StoredDays(home, settings, selection.first, selection.last), selection.days()

    def is_chosen(feed: Feed, _: date) -> bool:
        return not selection.sessions or feed.session in selection.sessions

    windows = (plan_windows(stored, source, days, is_chosen, lambda *_: refresh) for source in sources)
    return Plan(stored, sources, [window for own in windows for window in own])


def backfill(
    home: Home,
    settings: Settings,
    selection: Selection,
    *,
    refresh: bool = False,
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> BackfillReport:
    if home.exists():
        publish(home)  # what a killed run had archived is not missing
    planned = plan(home, settings, selection, refresh=refresh)
    downloads = download(planned.stored, planned.windows, loaded_by, progress)
    days = [day for source in planned.sources for day in selected_days(planned.stored, source, selection)]
    return BackfillReport(downloads, days)
