"""Plans from what is missing, and downloads it. Each run plans afresh, so an interrupted one just resumes."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.jobs.alerts import report_alarms
from spotlake.jobs.downloads import DownloadReport, Window, WindowProgress, download, windows_of
from spotlake.jobs.holdings import Holdings
from spotlake.jobs.load import publish
from spotlake.jobs.status import ALARMING, DayStatus, check_choice, status
from spotlake.market.clock import day_runs, each_day, span_text
from spotlake.market.sessions import result_sessions
from spotlake.settings import Settings
from spotlake.sources.registry import all_sources
from spotlake.sources.source import Feed, Source


@dataclass
class BackfillReport:
    downloads: DownloadReport
    days: list[DayStatus]

    @property
    def ok(self) -> bool:
        return self.downloads.ok and not any(day.state in ALARMING for day in self.days)

    def problems(self) -> list[str]:
        return [*self.downloads.loads.problems(), *self.downloads.failures, *describe_days(self.days)]


def describe_days(days: Iterable[DayStatus]) -> list[str]:
    """A line for each run of late or rejected days."""
    grouped: dict[tuple[str, str, str], dict[date, str | None]] = {}
    for day in days:
        if day.state in ALARMING:
            grouped.setdefault((day.source, day.session, day.state), {})[day.delivery_day] = day.reason
    return [
        f"{source} {session} {span_text(first, last)} is {state} ({str(reasons[first]).rstrip('.')})."
        for (source, session, state), reasons in grouped.items()
        for first, last in day_runs(reasons)
    ]


def usable_sources(
    home: Home, settings: Settings, names: Collection[str] = (), sessions: Collection[str] = ()
) -> list[Source]:
    """The sources that are set up. One that is named must be."""
    check_choice(names, sessions)
    known = all_sources(home, settings)
    for name in names:
        if reason := known[name].why_not_set_up():
            raise UsageError(f"The source {name} is not set up: {reason}.")
    return [
        source
        for name, source in known.items()
        if not source.why_not_set_up()
        and (not names or name in names)
        and (not sessions or not set(sessions).isdisjoint(result_sessions(name)))
    ]


Choice = Callable[[Feed, date], bool]


def plan_windows(
    holdings: Holdings, source: Source, days: Sequence[date], is_chosen: Choice, is_stale: Choice
) -> list[Window]:
    """Main results first. A chosen day that `is_stale` is asked for even if it is there."""
    windows = []
    for feed in sorted(source.feeds(), key=lambda each: not each.is_main):
        published = (day for day in days if is_chosen(feed, day) and holdings.is_published(source.name, feed, day))
        wanted = (day for day in published if is_stale(feed, day) or holdings.is_wanted(source.name, feed, day))
        windows += windows_of(source, feed, wanted)
    return windows


def plan(
    home: Home,
    settings: Settings,
    first: date,
    last: date,
    sources: Collection[str] = (),
    sessions: Collection[str] = (),
    *,
    refresh: bool = False,
) -> list[Window]:
    if first > last:
        raise UsageError(f"The first day, {first}, is after the last, {last}.")
    usable = usable_sources(home, settings, sources, sessions)
    if not usable:
        raise UsageError("No source is set up for this. `spotlake sources` shows what each needs.")
    holdings, days = Holdings(home, settings, first, last), list(each_day(first, last))

    def is_chosen(feed: Feed, _: date) -> bool:
        return not sessions or feed.session in sessions

    return [
        window for source in usable for window in plan_windows(holdings, source, days, is_chosen, lambda *_: refresh)
    ]


def backfill(
    home: Home,
    settings: Settings,
    first: date,
    last: date,
    sources: Collection[str] = (),
    sessions: Collection[str] = (),
    *,
    refresh: bool = False,
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> BackfillReport:
    if home.exists():
        publish(home)  # what a killed run had archived is not missing
    windows = plan(home, settings, first, last, sources, sessions, refresh=refresh)
    downloads = download(home, settings, windows, loaded_by, progress)
    names = [source.name for source in usable_sources(home, settings, sources, sessions)]
    known = [session for session in sessions if any(session in result_sessions(name) for name in names)]
    days = status(home, settings, first, last, names, known)
    downloads.failures += report_alarms(home, settings, days)
    return BackfillReport(downloads, days)
