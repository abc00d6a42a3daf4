"""What a nightly run collects: the inbox, gaps, corrections to recent days, and exchange rates."""

from dataclasses import dataclass
from datetime import date

from spotlake.collecting.attempts import read_attempts
from spotlake.collecting.backfill import BackfillReport, Choice, plan_windows, usable_sources
from spotlake.collecting.day_states import session_days
from spotlake.collecting.downloads import WindowProgress, download
from spotlake.collecting.rates import catch_up_windows
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.watch import Watch, begin_watching
from spotlake.home import Home
from spotlake.loading.inbox import collect_inbox
from spotlake.loading.load import publish
from spotlake.market import clock
from spotlake.market.sessions import result_sessions
from spotlake.settings import Settings
from spotlake.store import catalog
from spotlake.transport.source import Feed, Source


@dataclass
class NightlyReport(BackfillReport):
    files_merged: int = 0
    files_removed: int = 0


def _wanted_days(watch: Watch, source: Source, last: date) -> tuple[list[date], Choice]:
    """Besides the watched days, older ones that were asked for in vain or came with a fault."""
    since = {session: watch.since[source.name, session] for session in result_sessions(source.name)}
    first = min(since.values()) - max(feed.delay_days for feed in source.feeds()) * clock.DAY
    leftovers = {(session, day) for session, _, day in read_attempts(watch.home, source.name)}
    leftovers |= {(session, day) for name, session, day in watch.troubled if name == source.name}

    def is_wanted(feed: Feed, day: date) -> bool:
        earliest = since[feed.session] - feed.delay_days * clock.DAY * feed.is_bulky
        return day >= earliest or (feed.session, day) in leftovers

    return sorted({*clock.each_day(first, last), *(day for _, day in leftovers)}), is_wanted


def catch_up(
    home: Home, settings: Settings, loaded_by: str | None = None, progress: WindowProgress | None = None
) -> NightlyReport:
    publish(home)
    today = clock.market_day(clock.now())
    recent, last = today - settings.recent_days * clock.DAY, today + clock.DAY
    sources = usable_sources(home, settings, Selection(recent, last))
    begin_watching(home, settings, [source.name for source in sources])
    inbox = collect_inbox(home, loaded_by)
    with catalog.kept_open(home):
        watch = Watch(home, settings)
        wanted = {source: _wanted_days(watch, source, last) for source in sources}
        days = {last, *(day for own, _ in wanted.values() for day in own)}
        stored = StoredDays(home, settings, min(days), max(days), only=days)

    def is_stale(feed: Feed, day: date) -> bool:
        return not feed.is_bulky and day >= recent

    windows = [each for source in sources for each in plan_windows(stored, source, *wanted[source], is_stale)]
    downloads = download(stored, [*windows, *catch_up_windows(home, settings)], loaded_by, progress)
    downloads.loads.files[:0] = inbox.files
    states = [
        day
        for source in sources
        for session in result_sessions(source.name)
        for day in session_days(stored, source, session, clock.each_day(watch.since[source.name, session], last))
    ]
    return NightlyReport(downloads, states)
