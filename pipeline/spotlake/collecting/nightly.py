"""The nightly run: the inbox, gaps, corrections to recent days, and upkeep."""

from dataclasses import dataclass
from datetime import date, timedelta

from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.jobs.alerts import report_alarms
from spotlake.jobs.attempts import read_attempts
from spotlake.jobs.backfill import BackfillReport, plan_windows, usable_sources
from spotlake.jobs.downloads import Window, WindowProgress, download
from spotlake.jobs.holdings import Holdings
from spotlake.jobs.ingest import collect_inbox
from spotlake.jobs.load import publish, writing
from spotlake.jobs.status import DayStatus, status
from spotlake.market import clock
from spotlake.settings import Settings
from spotlake.sources.source import Feed, Source
from spotlake.store import publishing, upkeep


@dataclass
class NightlyReport(BackfillReport):
    files_merged: int
    files_removed: int


def _watched_since(home: Home, sources: list[Source], recent: date) -> dict[str, date]:
    """A source is watched from the recent days of its first night, so that no later outage leaves a hole."""
    record = home.state / "watched-since.json"
    with home.lock("watched-since"):
        since = {source.name: str(recent) for source in sources} | read_json(record, {})
        write_json(record, since)
    return {name: min(date.fromisoformat(day), recent) for name, day in since.items()}


def _windows(home: Home, settings: Settings, source: Source, since: date, recent: date, last: date) -> list[Window]:
    """Besides the watched days, those that a backfill asked for in vain."""
    first = since - max(feed.delay_days for feed in source.feeds()) * clock.DAY
    leftovers = {(session, day) for session, _, day in read_attempts(home, source.name) if day < since}
    days = sorted({*clock.each_day(first, last), *(day for _, day in leftovers)})
    holdings = Holdings(home, settings, days[0], last)

    def is_stale(feed: Feed, day: date) -> bool:
        return feed.table != "offers" and day >= recent

    def is_watched(feed: Feed, day: date) -> bool:
        return day >= since - feed.delay_days * clock.DAY * (feed.table == "offers") or (feed.session, day) in leftovers

    return plan_windows(holdings, source, days, is_watched, is_stale)


def tidy(home: Home, settings: Settings) -> tuple[int, int]:
    """How many files were merged away, and how many were removed."""
    with writing(home) as before:
        after = upkeep.compact(home, before)
        if after is not before:
            publishing.commit(home, before, after)
        publishing.publish(home, after)
        merged = sum(map(len, before.files.values())) - sum(map(len, after.files.values()))
        return merged, upkeep.clear_superseded(home, after, timedelta(days=settings.grace_days))


def nightly(
    home: Home, settings: Settings, loaded_by: str | None = None, progress: WindowProgress | None = None
) -> NightlyReport:
    publish(home)
    inbox = collect_inbox(home, loaded_by)
    today, sources = clock.market_day(clock.now()), usable_sources(home, settings)
    recent, last = today - settings.recent_days * clock.DAY, today + clock.DAY
    since = _watched_since(home, sources, recent)
    windows = [
        each for source in sources for each in _windows(home, settings, source, since[source.name], recent, last)
    ]
    downloads = download(home, settings, windows, loaded_by, progress)
    downloads.loads.files[:0] = inbox.files
    days: list[DayStatus] = [
        day for source in sources for day in status(home, settings, since[source.name], last, [source.name])
    ]
    errors = (each for file in inbox.files for each in file.findings if each.severity == "error")
    rejected = [
        DayStatus(each.source, each.session, each.delivery_day, "rejected", None, each.message)
        for each in errors
        if each.source and each.session and each.delivery_day
    ]
    downloads.failures += report_alarms(home, settings, [*rejected, *days])
    return NightlyReport(downloads, days, *tidy(home, settings))
