"""One look for one session's results of one delivery day. A scheduled run repeats it until there is a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from spotlake.home import Home
from spotlake.jobs.alerts import report_alarms
from spotlake.jobs.downloads import Window, download
from spotlake.jobs.holdings import Holdings
from spotlake.jobs.ingest import collect_inbox
from spotlake.jobs.status import day_status
from spotlake.market.clock import DAY
from spotlake.market.sessions import rule_on
from spotlake.settings import Settings
from spotlake.sources.registry import all_sources
from spotlake.sources.source import Feed, Source
from spotlake.store import catalog


@dataclass(frozen=True)
class Look:
    verdict: Literal["done", "wait", "skip", "fail"]
    message: str
    notes: list[str]


def look(
    home: Home, settings: Settings, source_name: str, session: str, day: date, started: datetime, run: str
) -> Look:
    """`session` is the calendar's, such as MSD2. `started` is when the run began to wait."""
    what, rule = f"{source_name} {session} {day}", rule_on(source_name, session, day)
    if rule is None or Holdings(home, settings, day, day).times(source_name, rule.collects, day) is None:
        return Look("skip", f"{what} was not traded.", [])
    source = all_sources(home, settings)[source_name]
    feeds = [
        feed for feed in source.feeds() if feed.session == rule.collects and feed.first_day <= day <= feed.last_day
    ]
    notes, is_set_up, was_answered = collect_inbox(home, run).problems(), not source.why_not_set_up(), True
    if is_set_up:
        # MSD1 to MSD6 each add to one file, so an earlier run's rows prove nothing.
        problems, was_answered = _ask(home, settings, source, feeds, day, run, again=rule.session != rule.collects)
        notes += problems
    holdings = Holdings(home, settings, day - settings.recent_days * DAY, day)
    found = day_status(holdings, source, feeds, rule.collects, day)
    message = f"{what} is {found.state}" + (f" ({found.reason.rstrip('.')})." if found.reason else ".")
    if found.state == "loaded" and was_answered:
        return Look("done", message, notes)
    assert found.results_due is not None
    give_up = found.results_due + timedelta(hours=settings.patience_hours)
    if is_set_up:
        give_up = max(give_up, started + timedelta(minutes=settings.minimum_wait_minutes))
    is_expected = is_set_up or any(key[:2] == (source_name, rule.collects) for key in holdings.held)
    if is_expected or found.state == "rejected":
        notes += report_alarms(home, settings, [found])
    if is_expected and holdings.now < give_up:
        return Look("wait", f"{message} Waiting until {give_up:%Y-%m-%d %H:%M}Z.", notes)
    if is_set_up or found.state == "rejected":
        return Look("fail", message, notes)
    return Look("skip", f"{message} The inbox does not have it.", notes)


def _ask(
    home: Home, settings: Settings, source: Source, feeds: Sequence[Feed], day: date, run: str, *, again: bool
) -> tuple[list[str], bool]:
    """The main result, and once that is there the others. Gives the problems, and whether the main one was answered."""
    problems, was_answered = [], True
    for are_main in (True, False):
        holdings = Holdings(home, settings, day, day)
        if not are_main and not any(holdings.has(source.name, feed, day) for feed in feeds if feed.is_main):
            break
        timely = (feed for feed in feeds if not feed.delay_days or holdings.is_published(source.name, feed, day))
        wanted = (feed for feed in timely if again or holdings.is_wanted(source.name, feed, day))
        report = download(
            home, settings, [Window(source, feed, day, day) for feed in wanted if feed.is_main == are_main], run
        )
        problems += [*report.loads.problems(), *report.failures]
        was_answered &= not (are_main and report.failures)
    return problems, was_answered


def tables_changed_by(home: Home, run: str) -> set[str]:
    sql = "SELECT DISTINCT unnest(split(tables_changed, ',')) FROM publications WHERE loaded_by = ?"
    with catalog.connect(home, ["publications"]) as connection:
        return {table for (table,) in connection.execute(sql, [run]).fetchall()}
