"""Downloads windows of days, sources side by side, loads what comes, and compares it with what was asked for."""

import io
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date

from spotlake.collecting.attempts import Attempt, Key, key_of, record_attempts
from spotlake.collecting.stored_days import StoredDays
from spotlake.home import Home
from spotlake.loading.load import load
from spotlake.loading.outcomes import FileOutcome, LoadReport
from spotlake.market import clock
from spotlake.market.sessions import rule_on
from spotlake.store.archive import Archive, Delivery
from spotlake.transport.source import Feed, Reply, Source, SourceDown, SourceFailure

log = logging.getLogger(__name__)

_FAILURES_IN_A_ROW = 3
_GATHER_SECONDS = 3.0


@dataclass(frozen=True)
class Window:
    source: Source
    feed: Feed
    first: date
    last: date

    def days(self) -> Iterator[date]:
        return clock.each_day(self.first, self.last)

    def __str__(self) -> str:
        return f"{self.source.name} {self.feed.session} {self.feed.label}, {clock.span_text(self.first, self.last)}"


def windows_of(source: Source, feed: Feed, days: Iterable[date]) -> list[Window]:
    return [Window(source, feed, *run) for run in clock.day_runs(days, feed.window_days)]


@dataclass
class DownloadReport:
    loads: LoadReport = field(default_factory=LoadReport)
    failures: list[str] = field(default_factory=list)
    windows: int = 0

    @property
    def ok(self) -> bool:
        return self.loads.ok and not self.failures


@dataclass
class _Fetched:
    window: Window
    deliveries: list[Delivery] = field(default_factory=list)
    failure: str | None = None
    was_asked: bool = True


WindowProgress = Callable[[int, int], None]
"""Told how many windows are done, and how many there are."""


def download(
    stored: StoredDays,
    windows: Sequence[Window],
    loaded_by: str | None = None,
    progress: WindowProgress | None = None,
) -> DownloadReport:
    """A reply that holds only some of its days may have been cut, so the others are asked for once more.

    `stored` must span the windows' days, and is kept up to date.
    """
    home = stored.home
    home.create()
    report, total = DownloadReport(), len(windows)
    while windows:
        again: list[Window] = []
        for fetched in _arrivals(home, windows, loaded_by):
            for each in (each for each in fetched if each.was_asked):
                log.info("Asked for %s.", each.window)
            loads = (
                load(home, [delivery for each in fetched for delivery in each.deliveries])
                if any(each.deliveries for each in fetched)
                else LoadReport()
            )
            report.loads.files += loads.files
            report.failures += [
                f"{each.window}: failed: {each.failure}." for each in fetched if each.failure and each.was_asked
            ]
            report.windows += len(fetched)
            remainders = _compare(stored, fetched, loads.files)
            again += remainders
            total += len(remainders)
            if progress:
                progress(report.windows, total)
        windows = again
    return report


def _arrivals(home: Home, windows: Sequence[Window], loaded_by: str | None) -> Iterator[list[_Fetched]]:
    """What has come in the last few seconds. A thread for each source goes on fetching while the caller loads."""
    arrived: queue.SimpleQueue[_Fetched | Exception] = queue.SimpleQueue()
    stop = threading.Event()
    for source in dict.fromkeys(window.source for window in windows):
        own = [window for window in windows if window.source is source]
        threading.Thread(target=_fetch_all, args=(home, own, loaded_by, arrived.put, stop), daemon=True).start()
    try:
        waiting = len(windows)
        while waiting:
            gathered, until = [arrived.get()], time.monotonic() + _GATHER_SECONDS
            while len(gathered) < waiting and not isinstance(gathered[-1], Exception):
                try:
                    gathered.append(arrived.get(timeout=max(until - time.monotonic(), 0)))
                except queue.Empty:
                    break
            if isinstance(gathered[-1], Exception):
                raise gathered[-1]
            waiting -= len(gathered)
            yield [each for each in gathered if isinstance(each, _Fetched)]
    finally:
        stop.set()


def _fetch_all(
    home: Home,
    windows: list[Window],
    loaded_by: str | None,
    deliver: Callable[[_Fetched | Exception], None],
    stop: threading.Event,
) -> None:
    source, given_up, failures = windows[0].source, None, 0
    try:
        for number, window in enumerate(windows, 1):
            fetched = _Fetched(window, failure=given_up, was_asked=not given_up)
            if stop.is_set():
                return
            try:
                for reply in () if given_up else source.fetch(window.feed, window.first, window.last):
                    if reply.content.strip():
                        fetched.deliveries.append(_archived(home, window, reply, loaded_by))
                failures = 0
            except SourceFailure as failure:
                fetched.failure, failures = str(failure), failures + 1
                if isinstance(failure, SourceDown) or failures >= _FAILURES_IN_A_ROW:
                    given_up = str(failure)
                    fetched.failure += f"; {len(windows) - number} more request(s) were not made" * (
                        number < len(windows)
                    )
            if number == len(windows):
                source.close()
            deliver(fetched)
    except Exception as error:
        source.close()
        deliver(error)


def _archived(home: Home, window: Window, reply: Reply, loaded_by: str | None) -> Delivery:
    return Delivery(
        Archive(home).keep(io.BytesIO(reply.content)),
        reply.name,
        reply.origin,
        "download",
        reply.hints,
        asked_for=(str(window.first), str(window.last)) if reply.is_for_delivery_days else None,
        provisional_days=tuple(str(day) for day in window.days() if _is_still_provisional(window, day)),
        loaded_by=loaded_by,
    )


def _is_still_provisional(window: Window, day: date) -> bool:
    """GME's files do not say. By its rule, what is out before the time of final results is provisional."""
    rule = rule_on(window.source.name, window.feed.session, day)
    if rule is None or not rule.provisional:
        return False
    sitting = rule.on(day)
    return sitting.results_from <= clock.now() < sitting.results_due


def _compare(stored: StoredDays, fetched: list[_Fetched], files: list[FileOutcome]) -> list[Window]:
    """Note each day that did not come, and give the windows that are worth asking for again."""
    stored.refresh()
    refusals = {file.name: file.message for file in files if file.outcome in ("failed", "rejected")}
    news: dict[str, list[tuple[Key, Attempt | None]]] = {}
    again = []
    for each in fetched:
        window, name = each.window, each.window.source.name
        refusal = next(
            (why for file, why in refusals.items() for own in each.deliveries if file.startswith(own.name)), None
        )
        attempt = Attempt(stored.now.isoformat(timespec="seconds"), each.failure or refusal)
        lacks = {day: not stored.has(name, window.feed, day) for day in window.days()}
        news.setdefault(name, []).extend((key_of(window.feed, day), attempt if lacks[day] else None) for day in lacks)
        absent = [day for day in lacks if not stored.of_feed(name, window.feed, day)]
        due = [
            day for day in absent if (times := stored.times(name, window.feed.session, day)) and times[1] < stored.now
        ]
        if not attempt.failure and not all(lacks.values()):
            again += windows_of(window.source, window.feed, due)
    for name, own in news.items():
        record_attempts(stored.home, name, own)
    stored.refresh()
    return again
