"""Which days somebody is waiting for. Only those can be late."""

import dataclasses
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from spotlake.collecting.attempts import read_attempts, remembers_asking
from spotlake.collecting.day_states import NEVER_ASKED, DayStatus
from spotlake.collecting.stored_days import SessionDay
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.loading.rejections import LEDGER, standing_rejections
from spotlake.market import clock
from spotlake.market.sessions import result_sessions
from spotlake.market.zones import italian_zones
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.store import catalog
from spotlake.transport.source import Source

NIGHT_AND_A_HALF = timedelta(hours=36)
"""Where only `nightly` asks, a day is asked for up to a day after it was due."""
_LONGEST_RESUMED_DAYS = 92
"""A session whose last day was older than this when it came was loaded as history, and is not brought up to date."""

_MAIN_DAYS = """
    SELECT series_days.source, session, delivery_day, min(received_at)::DATE - delivery_day AS age,
        bool_or(channel = 'download') AS is_downloaded
    FROM series_days JOIN publications USING (publication_id)
    WHERE concat_ws(' ', series_days.source, session, table_name) IN (SELECT unnest($main::VARCHAR[]))
    GROUP BY series_days.source, session, delivery_day"""
_HISTORIES = f"""
    SELECT source, session, max(delivery_day), arg_max(age, delivery_day), bool_or(is_downloaded),
        min(delivery_day) FILTER (is_downloaded AND age <= $days),
        min(delivery_day) FILTER (NOT is_downloaded AND delivery_day >= $recent)
    FROM ({_MAIN_DAYS}) GROUP BY ALL"""
_PRESENT = """
    SELECT DISTINCT source, session, delivery_day FROM series_days
    WHERE delivery_day >= $first AND concat_ws(' ', source, session, table_name) IN (SELECT unnest($main::VARCHAR[]))"""
_UNSOUND = """
    SELECT source, session, delivery_day FROM series_days GROUP BY ALL
    HAVING bool_or(status <> 'final') OR bool_and(is_doubted) FILTER (table_name = 'prices')
        OR bool_or(is_doubted AND concat_ws(' ', source, zone) IN (SELECT unnest($own::VARCHAR[])))"""
_ITALIAN_ZONES = """
    SELECT delivery_day, count(DISTINCT zone) FROM series_days
    WHERE (source, session, table_name) = ('gme', 'MGP', 'prices') AND NOT is_doubted
        AND zone IN (SELECT unnest($zones::VARCHAR[]))
    GROUP BY ALL"""

SourceSession = tuple[str, str]


@dataclass(frozen=True)
class _History:
    """What the ledger tells of a session's main result. It outlives state/."""

    last_day: date
    age_of_last_day: int
    was_downloaded: bool
    first_downloaded_in_time: date | None
    first_recent_by_hand: date | None

    @property
    def resumes_on(self) -> date | None:
        return self.last_day + clock.DAY if self.age_of_last_day <= _LONGEST_RESUMED_DAYS else None


class Watch:
    def __init__(self, home: Home, settings: Settings) -> None:
        self.home, self.sources = home, all_sources(home, settings)
        self._now = clock.now()
        self._last = clock.market_day(self._now) + clock.DAY
        self.recent = self._last - (settings.recent_days + 1) * clock.DAY
        main = [(name, feed) for name, source in self.sources.items() for feed in source.feeds() if feed.is_main]
        self._main = sorted({f"{name} {feed.session} {feed.table}" for name, feed in main})
        with catalog.reading(home, LEDGER) as connection:
            given = {"main": self._main, "days": settings.recent_days, "recent": self.recent}
            rows = connection.execute(_HISTORIES, given).fetchall()
            self.histories = {(source, session): _History(*rest) for source, session, *rest in rows}
            self.rejections = standing_rejections(connection)
            self.troubled = _unsound_days(connection, [f"{name} {feed.zone}" for name, feed in main if feed.zone])
        self.troubled |= {(each.source or "", each.session or "", each.delivery_day) for each in self.rejections}
        """Days that came, and may be rejected, provisional or incomplete."""
        self.since: dict[SourceSession, date] = {}
        """From when a session is to be downloaded."""
        self._by_hand = {key: day for key, each in self.histories.items() if (day := each.first_recent_by_hand)}
        self._asked_in_vain: set[SessionDay] = set()
        for source in self.sources.values():
            if settings.sources is None or source.name in settings.sources:
                self._add(source)

    def _add(self, source: Source) -> None:
        """A source that was downloaded from stays watched if it loses its account: that is a fault to hear of."""
        name, recorded = source.name, read_json(self.home.watched_since, {})
        labels = {(feed.session, feed.label) for feed in source.feeds() if feed.is_main}
        attempts = read_attempts(self.home, name).items()
        # Nobody waits for a day that the source lacks only because it is too old.
        asked = (key for key, each in attempts if not each.failure or each.failure != source.why_out_of_reach(key[2]))
        self._asked_in_vain |= {(name, session, day) for session, label, day in asked if (session, label) in labels}
        for session in result_sessions(name):
            starts: list[date | None] = [
                min(date.fromisoformat(recorded[key]), self.recent)
                for key in (name, f"{name} {session}")
                if key in recorded
            ]
            if (history := self.histories.get((name, session))) and history.was_downloaded:
                starts.append(history.first_downloaded_in_time)
                starts.append(None if remembers_asking(self.home, name) else history.resumes_on)
            if any(starts):
                self.since[name, session] = min(filter(None, starts))

    def doubtful_days(self) -> set[SessionDay]:
        """Every day that may have a problem, found without working out the state of each watched day."""
        firsts = {key: min(day, self.since.get(key, day)) for key, day in (self.since | self._by_hand).items()}
        with catalog.reading(self.home, ["series_days"]) as connection:
            given = {"main": self._main, "first": min(firsts.values(), default=self._last)}
            present = set(connection.execute(_PRESENT, given).fetchall())
        watched = {
            (source, session, day)
            for (source, session), first in firsts.items()
            for day in clock.each_day(first, self._last)
        }
        return (watched - present) | self._asked_in_vain | self.troubled

    def is_hole(self, day: DayStatus) -> bool:
        """Whether a missing day is one that should have been downloaded, and was never asked for."""
        key = (day.source, day.session)
        is_to_be_downloaded = day.delivery_day >= self.since.get(key, date.max)
        return is_to_be_downloaded and (*key, day.delivery_day) not in self._asked_in_vain

    def judge(self, days: Iterable[DayStatus]) -> list[DayStatus]:
        """The states as they are for those who are waiting: a day that nobody wants is `not_asked`."""
        return [self._judged(day) if day.state in ("late", "waiting", "not_due") else day for day in days]

    def _judged(self, day: DayStatus) -> DayStatus:
        key = (day.source, day.session)
        # Trouble with a side result, such as volumes, is no request for the day's prices.
        has_come_in_part = day.state != "late" and (*key, day.delivery_day) in self.troubled
        if has_come_in_part or (*key, day.delivery_day) in self._asked_in_vain:
            return day
        if self.is_hole(day):
            may_yet_be_asked = day.results_due and self._now <= day.results_due + NIGHT_AND_A_HALF
            return dataclasses.replace(day, state="waiting") if day.state == "late" and may_yet_be_asked else day
        if day.delivery_day >= self._by_hand.get(key, date.max):
            return day
        return dataclasses.replace(day, state="not_asked", reason=None if day.reason == NEVER_ASKED else day.reason)


def _unsound_days(connection: catalog.Connection, own_zones: Sequence[str]) -> set[SessionDay]:
    found = set(connection.execute(_UNSOUND, {"own": own_zones}).fetchall())
    physical = italian_zones()
    for day, count in connection.execute(_ITALIAN_ZONES, {"zones": [zone.zone for zone in physical]}).fetchall():
        if 1 < count < sum(zone.holds_on(day) for zone in physical):
            found.add(("gme", "MGP", day))
    return found


def begin_watching(home: Home, settings: Settings, sources: Sequence[str]) -> None:
    """On a source's first night: its recent days, and all since each session's last day, so that no hole is left."""
    with home.lock("watched-since"):
        recorded = read_json(home.watched_since, {})
        if not (new := set(sources) - recorded.keys()):
            return
        watch = Watch(home, settings)
        recorded |= dict.fromkeys(sorted(new), str(watch.recent))
        for (source, session), history in watch.histories.items():
            if source in new and history.resumes_on and history.resumes_on < watch.recent:
                recorded[f"{source} {session}"] = str(history.resumes_on)
        write_json(home.watched_since, recorded)
