"""Fetches windows into the archive, sources side by side, and halves those that a source refuses as too large."""

import io
import queue
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime

from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.windows import Window, windows_of
from spotlake.market import clock
from spotlake.market.sessions import rule_on
from spotlake.store.archive import Archive, Delivery
from spotlake.transport.failures import HeldBack, SourceDown, SourceFailure, TooLarge
from spotlake.transport.rate_limit import log
from spotlake.transport.source import Reply, Source

_FAILURES_IN_A_ROW = 3
_GATHER_SECONDS = 3.0


@dataclass
class Fetched:
    window: Window
    deliveries: list[Delivery] = field(default_factory=list)
    failure: str | None = None
    was_asked: bool = True
    is_put_off: bool = False
    """The source's limits allowed no request, and the caller will come again. `failure` says until when."""


class Fetcher:
    """One run's fetching. It keeps the sizes that it has had to learn."""

    def __init__(self, stored: StoredDays, loaded_by: str | None) -> None:
        self._stored, self._loaded_by = stored, loaded_by
        self._longest: dict[tuple[str, str], int] = {}
        self._arrived: queue.SimpleQueue[Fetched | Exception | None] = queue.SimpleQueue()
        self._stop = threading.Event()
        self.added_windows = 0
        """How many more there are for the halving."""

    def arrivals(self, windows: Sequence[Window]) -> Iterator[list[Fetched]]:
        """What has come in the last few seconds. A thread for each source goes on fetching while the caller loads."""
        sources = dict.fromkeys(window.source for window in windows)
        for source in sources:
            own = deque(window for window in windows if window.source is source)
            threading.Thread(target=self._work, args=(source, own), daemon=True).start()
        running = len(sources)
        try:
            while running:
                gathered: list[Fetched] = []
                until = None
                while running:
                    try:
                        news = self._arrived.get(timeout=until and max(until - time.monotonic(), 0))
                    except queue.Empty:
                        break
                    if isinstance(news, Exception):
                        raise news
                    running -= news is None
                    gathered += [news] if news else []
                    until = until or time.monotonic() + _GATHER_SECONDS
                if gathered:
                    yield gathered
        finally:
            if running:
                self._stop.set()

    def _work(self, source: Source, waiting: deque[Window]) -> None:
        try:
            try:
                for fetched in self._fetch_all(source, waiting):
                    self._arrived.put(fetched)
            finally:
                source.close()
            self._arrived.put(None)
        except Exception as error:
            self._arrived.put(error)

    def _fetch_all(self, source: Source, waiting: deque[Window]) -> Iterator[Fetched]:
        failures = 0
        while waiting and not self._stop.is_set():
            window = waiting.popleft()
            kind = source.name, window.feed.name
            if window.length > self._longest.get(kind, window.length):
                parts = windows_of(source, window.feed, window.days, self._longest[kind])
                waiting.extendleft(reversed(parts))
                self.added_windows += len(parts) - 1
                continue
            fetched = Fetched(window)
            try:
                self._fetch(fetched)
                failures = 0
            except SourceFailure as failure:
                if isinstance(failure, TooLarge) and window.length > 1 and not window.feed.comes_whole:
                    self._longest[kind] = (window.length + 1) // 2
                    log.info("%s: %s. Asking for %d days at a time.", window, failure, self._longest[kind])
                    waiting.appendleft(window)
                    continue
                fetched.failure, failures = str(failure), failures + 1
                fetched.is_put_off = isinstance(failure, HeldBack) and not source.limit.caller.longest_wait
                if isinstance(failure, SourceDown) or failures >= _FAILURES_IN_A_ROW:
                    fetched.failure += f"; {len(waiting)} more request(s) were not made" * (
                        bool(waiting) and not fetched.is_put_off
                    )
                    yield fetched
                    yield from (Fetched(each, [], str(failure), False, fetched.is_put_off) for each in waiting)
                    return
            yield fetched

    def _fetch(self, fetched: Fetched) -> None:
        window, began = fetched.window, clock.now()
        for reply in window.source.fetch(window.feed, window.first, window.last):
            if reply.content.strip() not in (b"", b"[]"):
                fetched.deliveries.append(self._archived(window, reply, began))

    def _archived(self, window: Window, reply: Reply, began: datetime) -> Delivery:
        return Delivery(
            Archive(self._stored.home).keep(io.BytesIO(reply.content)),
            reply.name,
            reply.origin,
            "download",
            reply.hints,
            asked_for=(str(window.first), str(window.last)) if reply.is_for_delivery_days else None,
            provisional_days=tuple(str(day) for day in window.days if self._was_provisional(window, day, began)),
            loaded_by=self._loaded_by,
        )

    def _was_provisional(self, window: Window, day: date, began: datetime) -> bool:
        """GME's files do not say. By its rule, what is out before the time of final results is provisional."""
        rule = rule_on(window.source.name, window.feed.session, day)
        if rule is None or not rule.provisional:
            return False
        sitting = self._stored.deadlines.sitting(rule, day)
        return sitting.results_from <= clock.now() and began < sitting.results_due
