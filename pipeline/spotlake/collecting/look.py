"""One look for one session's results of one delivery day. A scheduled run repeats it until there is a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from typing import Literal

from spotlake.collecting.attempts import key_of
from spotlake.collecting.day_states import DayStatus, day_status
from spotlake.collecting.downloads import download
from spotlake.collecting.pace import Pace
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.windows import Window
from spotlake.home import Home
from spotlake.loading.inbox import collect_inbox
from spotlake.market.clock import DAY
from spotlake.market.sessions import rule_on
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.transport import rate_limit
from spotlake.transport.source import Feed, Source


@dataclass(frozen=True)
class Look:
    verdict: Literal["done", "wait", "skip", "fail"]
    message: str
    notes: list[str]
    watched: DayStatus | None = None
    """The day's state, if anyone is waiting for it."""


def look(
    home: Home, settings: Settings, source_name: str, session: str, day: date, started: datetime, run: str
) -> Look:
    """`session` is the calendar's, such as MSD2. `started` is when the run began to wait."""
    what, rule = f"{source_name} {session} {day}", rule_on(source_name, session, day)
    if rule is None or not settings.is_traded(source_name, rule.collects, day):
        return Look("skip", f"{what} was not traded.", [])
    source = all_sources(home, settings)[source_name]
    feeds = [feed for feed in source.feeds() if feed.session == rule.collects and feed.holds_on(day)]
    if not feeds:
        return Look("skip", f"{what} has none of the zones in SPOTLAKE_ZONES.", [])
    notes, is_set_up = collect_inbox(home, run).problems(), not source.why_not_set_up()
    stored = StoredDays(home, settings, day - settings.recent_days * DAY, day)
    # MSD1 to MSD6 each add to one file, so an earlier run's rows prove nothing.
    asking = _Asking(stored, source, feeds, day, started, run, again=rule.session != rule.collects)
    if is_set_up:
        asking.ask()
        notes += asking.problems
    found = day_status(stored, source, feeds, rule.collects, day)
    message = f"{what} is {found.state}" + (f" ({found.reason.rstrip('.')})." if found.reason else ".")
    if asking.put_off:
        return Look("wait", f"{message} Waiting: {asking.put_off}.", notes, found)
    if found.state in ("loaded", "not_traded") and asking.was_answered:
        return Look("done", message, notes)
    assert found.results_due is not None
    give_up = found.results_due + timedelta(hours=settings.patience_hours)
    if is_set_up:
        give_up = max(give_up, started + timedelta(minutes=settings.minimum_wait_minutes))
    is_expected = is_set_up or any(key[:2] == (source_name, rule.collects) for key in stored.held)
    watched = found if is_expected or found.state == "rejected" else None
    if is_expected and stored.now < give_up:
        return Look("wait", f"{message} Waiting until {give_up:%Y-%m-%d %H:%M}Z.", notes, watched)
    if is_set_up or found.state == "rejected":
        return Look("fail", message, notes, watched)
    return Look("skip", f"{message} The inbox does not have it.", notes, watched)


@dataclass
class _Asking:
    """A look's requests. It never sleeps for a source's limits: what they do not allow is left to the next look."""

    stored: StoredDays
    source: Source
    feeds: Sequence[Feed]
    day: date
    started: datetime
    run: str
    again: bool
    problems: list[str] = field(default_factory=list)
    was_answered: bool = True
    """Whether no request for the main result failed."""
    put_off: str | None = None
    """Why something that this run has to ask for was not asked."""
    _asked: int = 0
    _rows_loaded: int = 0

    def ask(self) -> None:
        source, now = self.source, self.stored.now
        source.limit.caller = rate_limit.LOOK
        if not (source.limit.is_scarce and self._wanted(are_main=True)):
            self._ask_in_turn()
            return
        pace = Pace(self.stored.home, source.name, self.feeds[0].session, self.day)
        if not_before := pace.not_before(now):
            self.put_off = f"it is asked again from {not_before:%H:%M}Z, to leave the other sessions room"
            return
        source.retries = 0  # the next look is the retry
        if pace.has_asked(now):
            source.limit.caller = rate_limit.REPEATED_LOOK
        self._ask_in_turn()
        if self._asked:
            pace.note(now, brought_news=self._rows_loaded > 0)

    def _ask_in_turn(self) -> None:
        """The main result, and once that is there the others. Where requests are scarce, one zone stands for all."""
        main = self._wanted(are_main=True)
        if self.source.limit.is_scarce and not self._has_come():
            self._download(main[:1])
            main = main[1:] if self._has_come() else []
        self._download(main)
        if any(self.stored.has(self.source.name, feed, self.day) for feed in self.feeds if feed.is_main):
            self._download(self._wanted(are_main=False))

    def _has_come(self) -> bool:
        key = (self.source.name, self.feeds[0].session, self.day)
        is_held = any(held.table == self.feeds[0].table for held in self.stored.held.get(key, ()))
        return is_held or bool(self.stored.rejected.get(key))

    def _wanted(self, *, are_main: bool) -> list[Feed]:
        stored, name, day = self.stored, self.source.name, self.day
        timely = (feed for feed in self.feeds if not feed.delay_days or stored.is_published(name, feed, day))
        return [
            feed for feed in timely if feed.is_main == are_main and (self.again or stored.is_wanted(name, feed, day))
        ]

    def _last_asked(self, feed: Feed) -> float:
        attempt = self.stored.attempts(self.source.name).get(key_of(feed, self.day))
        return attempt.time.timestamp() if attempt else 0

    def _download(self, feeds: Sequence[Feed]) -> None:
        """Those asked longest ago go first, so that one which never comes cannot hold up the rest."""
        windows = [Window(self.source, feed, (self.day,)) for feed in sorted(feeds, key=self._last_asked)]
        report = download(self.stored, windows, self.run)
        self.problems += [*report.loads.problems(), *report.failures]
        self.was_answered &= not (report.failures and feeds[0].is_main)
        self._asked += report.windows
        self._rows_loaded += report.loads.rows_loaded
        for window, why in report.put_off.items():
            if not self._asked or self._last_asked(window.feed) < int(self.started.timestamp()):
                self.put_off = why
