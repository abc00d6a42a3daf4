"""Plans from what is missing, and downloads it. Each run plans afresh, so an interrupted one just resumes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date

from spotlake.collecting.day_states import ALARMING, DayStatus, describe_days, selected_days
from spotlake.collecting.downloads import DownloadReport, WindowProgress, download
from spotlake.collecting.rates import RATES_SOURCE, backfill_windows
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.windows import Window, windows_of
from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.loading.load import publish
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.transport.allowance import MINUTE, duration_text
from spotlake.transport.rate_limit import log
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
    """The selected sources of market results that are set up. One that is named must be."""
    known = all_sources(home, settings)
    for name in selection.sources:
        if reason := known[name].why_not_set_up():
            raise UsageError(f"The source {name} is not set up: {reason}.")
    return [source for name, source in known.items() if not source.why_not_set_up() and selection.sessions_of(name)]


Choice = Callable[[Feed, date], bool]


def plan_windows(
    stored: StoredDays,
    source: Source,
    days: Sequence[date],
    is_chosen: Choice,
    is_stale: Choice,
    *,
    beyond_reach: bool = False,
) -> list[Window]:
    """Main results first, day-ahead prices leading. A chosen day that `is_stale` is asked for even if it is there.

    Days that the source has probably stopped serving are left out, or else come last, as it may refuse them outright.
    """
    windows, doubtful = [], []
    for feed in sorted(source.feeds(), key=lambda each: (not each.is_main, each.session not in DAY_AHEAD_SESSIONS)):
        published = (day for day in days if is_chosen(feed, day) and stored.is_published(source.name, feed, day))
        wanted = {day for day in published if is_stale(feed, day) or stored.is_wanted(source.name, feed, day)}
        old = set(filter(source.why_out_of_reach, wanted))
        windows += windows_of(source, feed, wanted - old)
        doubtful += windows_of(source, feed, old if beyond_reach else ())
    return windows + doubtful


def tell_duration(windows: Sequence[Window]) -> None:
    """For each source whose limits will make the run wait."""
    for source, count in Counter(window.source for window in windows).items():
        seconds, allowed = source.limit.forecast(count)
        if seconds >= MINUTE / 2:
            log.info(
                "%s: %s requests at %s will take about %s. Main results come first; if it is stopped, run it again.",
                *(source.name, f"{count:,}", allowed, duration_text(seconds)),
            )


@dataclass(frozen=True)
class Plan:
    stored: StoredDays
    sources: list[Source]
    windows: list[Window]


def plan(home: Home, settings: Settings, selection: Selection, *, refresh: bool = False) -> Plan:
    sources = usable_sources(home, settings, selection)
    is_rates_source_chosen = RATES_SOURCE in selection.sources if selection.is_named else True
    wants_rates = is_rates_source_chosen and not all_sources(home, settings)[RATES_SOURCE].why_not_set_up()
    if not sources and not wants_rates:
        raise UsageError("No source is set up for this. `spotlake sources` shows what each needs.")
    stored, days = StoredDays(home, settings, selection.first, selection.last), selection.days()

    def is_chosen(feed: Feed, _: date) -> bool:
        return not selection.sessions or feed.session in selection.sessions

    windows = [
        window
        for source in sources
        for window in plan_windows(stored, source, days, is_chosen, lambda *_: refresh, beyond_reach=True)
    ]
    if wants_rates:
        windows += backfill_windows(home, settings, selection.first, selection.last, refresh=refresh)
    return Plan(stored, sources, windows)


def side_by_side(windows: Sequence[Window], first: date, last: date) -> list[tuple[date, date, str]]:
    """A span for each source and calendar year that has windows, for workers to share.

    A source that allows few requests, or has one file, stays whole: more workers would only wait or repeat each other.
    """
    parts = set()
    for each in windows:
        if each.source.limit.is_scarce or each.feed.comes_whole:
            parts.add((first, last, each.source.name))
        else:
            years = range(each.first.year, each.last.year + 1)
            parts |= {(max(first, date(n, 1, 1)), min(last, date(n, 12, 31)), each.source.name) for n in years}
    return sorted(parts)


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
    tell_duration(planned.windows)
    downloads = download(planned.stored, planned.windows, loaded_by, progress)
    days = [day for source in planned.sources for day in selected_days(planned.stored, source, selection)]
    return BackfillReport(downloads, days)
