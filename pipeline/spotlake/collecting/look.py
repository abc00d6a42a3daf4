"""One look for one session's results of one delivery day. A scheduled run repeats it until there is a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from spotlake.collecting.day_states import DayStatus, day_status
from spotlake.collecting.downloads import Window, download
from spotlake.collecting.stored_days import StoredDays
from spotlake.home import Home
from spotlake.loading.inbox import collect_inbox
from spotlake.market.clock import DAY
from spotlake.market.sessions import rule_on
from spotlake.publishers import all_sources
from spotlake.settings import Settings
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
    notes, is_set_up, was_answered = collect_inbox(home, run).problems(), not source.why_not_set_up(), True
    stored = StoredDays(home, settings, day - settings.recent_days * DAY, day)
    if is_set_up:
        # MSD1 to MSD6 each add to one file, so an earlier run's rows prove nothing.
        problems, was_answered = _ask(stored, source, feeds, day, run, again=rule.session != rule.collects)
        notes += problems
    found = day_status(stored, source, feeds, rule.collects, day)
    message = f"{what} is {found.state}" + (f" ({found.reason.rstrip('.')})." if found.reason else ".")
    if found.state == "loaded" and was_answered:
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


def _ask(
    stored: StoredDays, source: Source, feeds: Sequence[Feed], day: date, run: str, *, again: bool
) -> tuple[list[str], bool]:
    """The main result, and once that is there the others. Gives the problems, and whether the main one was answered."""
    problems, was_answered = [], True
    for are_main in (True, False):
        if not are_main and not any(stored.has(source.name, feed, day) for feed in feeds if feed.is_main):
            break
        timely = (feed for feed in feeds if not feed.delay_days or stored.is_published(source.name, feed, day))
        wanted = (feed for feed in timely if again or stored.is_wanted(source.name, feed, day))
        report = download(stored, [Window(source, feed, day, day) for feed in wanted if feed.is_main == are_main], run)
        problems += [*report.loads.problems(), *report.failures]
        was_answered &= not (are_main and report.failures)
    return problems, was_answered
