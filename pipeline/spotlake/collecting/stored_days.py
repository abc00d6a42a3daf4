"""What the home holds for a span of delivery days, and so which of a feed's days are still wanted."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache

from spotlake.collecting.attempts import Attempt, Key, key_of, read_attempts
from spotlake.collecting.deadlines import SCENARIOS, Deadlines
from spotlake.home import Home
from spotlake.loading.rejections import LEDGER, Rejection, standing_rejections
from spotlake.market import clock
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import italian_zones, zones
from spotlake.settings import Settings
from spotlake.store import catalog
from spotlake.store.manifest import Manifest
from spotlake.transport.source import Feed

SETTLED_AFTER = timedelta(days=14)
"""A side result that a source still lacks this long after it was due is not asked for again."""

_HELD = """
    SELECT source, session, delivery_day, table_name, coalesce(variant, ''), currency, status = 'final',
        coalesce(list(DISTINCT zone) FILTER (zone IS NOT NULL), []), coalesce(is_doubted, false)
    FROM series_days WHERE delivery_day BETWEEN $1 AND $2
        AND ($3::DATE[] IS NULL OR delivery_day IN (SELECT unnest($3::DATE[])))
    GROUP BY ALL"""
_NOT_HELD = """
    SELECT DISTINCT source, session, delivery_day FROM checks ANTI JOIN internal.withdrawn USING (publication_id)
    WHERE check_name = 'not_held' AND delivery_day BETWEEN ? AND ?"""

SessionDay = tuple[str, str, date]


@dataclass(frozen=True)
class Held:
    table: str
    variant: str
    currency: str | None
    is_final: bool
    zones: list[str]
    is_doubted: bool = False

    def is_of(self, feed: Feed) -> bool:
        if self.is_doubted or self.table != feed.table or not self.variant.startswith(feed.variant):
            return False
        if feed.zone:
            return feed.zone in self.zones
        return not self.zones or any(zone not in zones() or not zones()[zone].is_index for zone in self.zones)


class StoredDays:
    """Read once, and again only when `refresh` finds that a load has been committed since."""

    def __init__(
        self, home: Home, settings: Settings, first: date, last: date, only: Collection[date] | None = None
    ) -> None:
        """`only` names the days that will be asked about, where they are few in a long span."""
        self.home, self._settings, self._span = home, settings, (first, last)
        self._only = sorted(only) if only else None
        self._commit: str | None = None
        self._attempts = cache(lambda source: read_attempts(home, source))
        self.refresh()

    def refresh(self) -> None:
        self.now = clock.now()
        self._attempts.cache_clear()
        commit = Manifest.read(self.home).commit
        if commit == self._commit:
            return
        self._commit = commit
        self.held: dict[SessionDay, list[Held]] = defaultdict(list)
        self.rejected: dict[SessionDay, list[Rejection]] = defaultdict(list)
        with catalog.reading(self.home, [*LEDGER, SCENARIOS]) as connection:
            for source, session, day, *held in connection.execute(_HELD, [*self._span, self._only]).fetchall():
                self.held[source, session, day].append(Held(*held))
            for each in standing_rejections(connection, self._span):
                self.rejected[each.source or "", each.session or "", each.delivery_day].append(each)
            self._all_zero = set(connection.execute(_NOT_HELD, self._span).fetchall())
            self.deadlines = Deadlines(connection, self._settings, *self._span)

    def times(self, source: str, session: str, day: date) -> tuple[datetime, datetime] | None:
        """When to start looking and when results are due; None if the session was not traded."""
        return self.deadlines.publication_times(source, session, day)

    def attempts(self, source: str) -> dict[Key, Attempt]:
        return self._attempts(source)

    def of_feed(self, source: str, feed: Feed, day: date) -> list[Held]:
        """In whatever currency. Doubted prices do not count."""
        return [held for held in self.held.get((source, feed.session, day), ()) if held.is_of(feed)]

    def was_not_held(self, source: str, session: str, day: date) -> bool:
        """Whether the source gave 0 in every zone. A day-ahead auction is always held, so there it is a placeholder."""
        return session not in DAY_AHEAD_SESSIONS and (source, session, day) in self._all_zero

    def absent_zones(self, source: str, feed: Feed, day: date) -> list[str]:
        """The Italian zones that exist on the day, but that its stored MGP prices lack."""
        if (feed.session, feed.table, feed.zone) != ("MGP", "prices", None):
            return []
        present = {zone for held in self.of_feed(source, feed, day) for zone in held.zones}
        return [zone.zone for zone in italian_zones() if zone.holds_on(day) and zone.zone not in present]

    def has(self, source: str, feed: Feed, day: date) -> bool:
        held = self.of_feed(source, feed, day)
        is_there = any(each.is_final and feed.currency in (None, each.currency) for each in held)
        return is_there and not self.absent_zones(source, feed, day)

    def is_published(self, source: str, feed: Feed, day: date) -> bool:
        """Whether the feed should have the day by now, or may."""
        times = self.times(source, feed.session, day) if feed.holds_on(day) else None
        return times is not None and self.now >= times[0] + feed.delay_days * clock.DAY

    def is_wanted(self, source: str, feed: Feed, day: date) -> bool:
        if self.has(source, feed, day):
            return False
        attempt, times = self.attempts(source).get(key_of(feed, day)), self.times(source, feed.session, day)
        if attempt is None or attempt.failure or times is None:
            return True
        is_whole = any(held.is_final for held in self.of_feed(source, feed, day))
        is_whole = is_whole and not self.absent_zones(source, feed, day)
        is_needed = feed.is_main and not is_whole and not self.was_not_held(source, feed.session, day)
        return is_needed or attempt.time < times[1] + feed.delay_days * clock.DAY + SETTLED_AFTER
