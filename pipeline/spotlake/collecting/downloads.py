"""Downloads windows of days, loads what comes, and compares it with what was asked for."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date

from spotlake.collecting.attempts import Attempt, Key, key_of, record_attempts
from spotlake.collecting.fetching import Fetched, Fetcher
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.windows import Window, windows_of
from spotlake.home import Home
from spotlake.loading.outcomes import FileOutcome, LoadReport
from spotlake.loading.reader_process import kept_between_loads
from spotlake.store.archive import Delivery

log = logging.getLogger(__name__)


@dataclass
class DownloadReport:
    loads: LoadReport = field(default_factory=LoadReport)
    failures: list[str] = field(default_factory=list)
    windows: int = 0
    put_off: dict[Window, str] = field(default_factory=dict)
    """What a caller that does not wait has yet to ask for, and why."""

    @property
    def ok(self) -> bool:
        return self.loads.ok and not self.failures


WindowProgress = Callable[[int, int], None]
"""Told how many windows are done, and how many there are."""


@kept_between_loads()
def download(
    stored: StoredDays,
    windows: Sequence[Window],
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> DownloadReport:
    """A reply that holds only some of its days may have been cut, so the others are asked for once more.

    `stored` must span the windows' days, and is kept up to date.
    """
    stored.home.create()
    report, total, fetcher = DownloadReport(), len(windows), Fetcher(stored, loaded_by)
    while windows:
        again: list[Window] = []
        for arrived in fetcher.arrivals(windows):
            report.put_off |= {each.window: str(each.failure) for each in arrived if each.is_put_off}
            for each in (each for each in arrived if each.was_asked and not each.is_put_off):
                log.info("Asked for %s.", each.window)
            deliveries = [delivery for each in arrived for delivery in each.deliveries]
            loads = _load(stored.home, deliveries)
            fetched = [each for each in arrived if not each.is_put_off]
            report.loads.files += loads.files
            report.failures += [
                f"{each.window}: failed: {each.failure}." for each in fetched if each.failure and each.was_asked
            ]
            report.windows += len(fetched)
            remainders = _compare(stored, fetched, loads.files)
            again += remainders
            total += len(remainders)
            if progress:
                progress(report.windows, total + fetcher.added_windows)
        windows = again
    return report


def _load(home: Home, deliveries: list[Delivery]) -> LoadReport:
    if not deliveries:
        return LoadReport()
    from spotlake.loading.load import load  # here, since most looks of a waiting session find nothing

    return load(home, deliveries)


def _compare(stored: StoredDays, fetched: list[Fetched], files: list[FileOutcome]) -> list[Window]:
    """Note each day that did not come, and give the windows that are worth asking for again."""
    stored.refresh()
    refusals = {file.name: file.message for file in files if file.outcome in ("failed", "rejected")}
    news: dict[str, list[tuple[Key, Attempt | None]]] = {}
    again = []
    for each in (each for each in fetched if not each.window.feed.comes_whole):
        window, source = each.window, each.window.source
        refusal = next(
            (why for file, why in refusals.items() for own in each.deliveries if file.startswith(own.name)), None
        )
        failure, at = each.failure or refusal, stored.now.isoformat(timespec="seconds")
        lacking = {day for day in window.days if not stored.has(source.name, window.feed, day)}
        for day in window.days:
            reason = "; ".join(filter(None, (failure, source.why_out_of_reach(day)))) or None
            attempt = Attempt(at, reason) if day in lacking else None
            news.setdefault(source.name, []).append((key_of(window.feed, day), attempt))
        is_uncut = source.limit.is_scarce and lacking.isdisjoint((window.first, window.last))
        if not failure and len(lacking) < len(window.days) and not is_uncut:
            again += windows_of(source, window.feed, (day for day in lacking if _is_overdue(stored, window, day)))
    for name, own in news.items():
        record_attempts(stored.home, name, own)
    stored.refresh()
    return again


def _is_overdue(stored: StoredDays, window: Window, day: date) -> bool:
    source, times = window.source, stored.times(window.source.name, window.feed.session, day)
    is_absent = not stored.of_feed(source.name, window.feed, day) and not source.why_out_of_reach(day)
    return is_absent and times is not None and times[1] < stored.now
