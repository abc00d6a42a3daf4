"""What a nightly run collects: the inbox, gaps, and corrections to recent days."""

from dataclasses import dataclass
from datetime import date

from spotlake.collecting.attempts import read_attempts
from spotlake.collecting.backfill import BackfillReport, Choice, plan_windows, usable_sources
from spotlake.collecting.day_states import DayStatus, selected_days
from spotlake.collecting.downloads import WindowProgress, download
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.loading.inbox import collect_inbox
from spotlake.loading.load import publish
from spotlake.market import clock
from spotlake.settings import Settings
from spotlake.transport.source import Feed, Source


@dataclass
class NightlyReport(BackfillReport):
    rejected_in_inbox: list[DayStatus]
    files_merged: int = 0
    files_removed: int = 0


def _watched_since(home: Home, sources: list[Source], recent: date) -> dict[str, date]:
    """A source is watched from the recent days of its first night, so that no later outage leaves a hole."""
    record = home.state / "watched-since.json"
    with home.lock("watched-since"):
        since = {source.name: str(recent) for source in sources} | read_json(record, {})
        write_json(record, since)
    return {name: min(date.fromisoformat(day), recent) for name, day in since.items()}


def _watched_days(home: Home, source: Source, since: date, last: date) -> tuple[list[date], Choice]:
    """Besides the days from `since`, those that a backfill asked for in vain."""
    first = since - max(feed.delay_days for feed in source.feeds()) * clock.DAY
    leftovers = {(session, day) for session, _, day in read_attempts(home, source.name) if day < since}

    def is_watched(feed: Feed, day: date) -> bool:
        return day >= since - feed.delay_days * clock.DAY * feed.is_bulky or (feed.session, day) in leftovers

    return sorted({*clock.each_day(first, last), *(day for _, day in leftovers)}), is_watched


def catch_up(
    home: Home, settings: Settings, loaded_by: str | None = None, progress: WindowProgress | None = None
) -> NightlyReport:
    publish(home)
    inbox, today = collect_inbox(home, loaded_by), clock.market_day(clock.now())
    recent, last = today - settings.recent_days * clock.DAY, today + clock.DAY
    sources = usable_sources(home, settings, Selection(recent, last))
    since = _watched_since(home, sources, recent)
    watched = {source: _watched_days(home, source, since[source.name], last) for source in sources}
    stored = StoredDays(home, settings, min((days[0] for days, _ in watched.values()), default=recent), last)

    def is_stale(feed: Feed, day: date) -> bool:
        return not feed.is_bulky and day >= recent

    windows = [each for source in sources for each in plan_windows(stored, source, *watched[source], is_stale)]
    downloads = download(stored, windows, loaded_by, progress)
    downloads.loads.files[:0] = inbox.files
    days = [day for source in sources for day in selected_days(stored, source, Selection(since[source.name], last))]
    errors = (each for file in inbox.files for each in file.findings if each.severity == "error")
    rejected = [
        DayStatus(each.source, each.session, each.delivery_day, "rejected", None, each.message)
        for each in errors
        if each.source and each.session and each.delivery_day
    ]
    return NightlyReport(downloads, days, rejected)
