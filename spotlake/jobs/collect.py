"""One look for one session's results of one delivery day. A scheduled run repeats it until there is a verdict."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal

from spotlake.home import Home
from spotlake.jobs.alerts import report_alarms
from spotlake.jobs.downloads import Window, download
from spotlake.jobs.holdings import Holdings
from spotlake.jobs.ingest import collect_inbox
from spotlake.jobs.status import DayStatus, day_status
from spotlake.market.sessions import rule_on
from spotlake.settings import Settings
from spotlake.sources.registry import all_sources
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
    what = f"{source_name} {session} {day}"
    rule = rule_on(source_name, session, day)
    if rule is None:
        return Look("skip", f"{what} was not traded.", [])
    notes = collect_inbox(home, run).problems()
    source = all_sources(home, settings)[source_name]
    feeds = [
        feed for feed in source.feeds() if feed.session == rule.collects and feed.first_day <= day <= feed.last_day
    ]
    not_set_up = source.why_not_set_up()
    # MSD1 to MSD6 each add to one file, so an earlier run's rows prove nothing.
    adds_to_earlier = rule.session != rule.collects
    holdings, has_failed = Holdings(home, settings, day, day), False

    def state() -> DayStatus:
        return day_status(holdings, source, feeds, rule.collects, day)

    for are_main in () if not_set_up or state().state == "not_traded" else (True, False):
        has_main = any(holdings.has(source_name, feed, day) for feed in feeds if feed.is_main)
        wanted = [
            Window(source, feed, day, day)
            for feed in feeds
            if feed.is_main == are_main
            and (are_main or (has_main and (not feed.delay_days or holdings.is_published(source_name, feed, day))))
            and (adds_to_earlier or holdings.is_wanted(source_name, feed, day))
        ]
        if wanted:
            report = download(home, settings, wanted, run)
            notes += [*report.loads.problems(), *report.failures]
            holdings, has_failed = (
                Holdings(home, settings, day, day),
                has_failed or (are_main and bool(report.failures)),
            )
    found = state()
    message = f"{what} is {found.state}" + (f" ({found.reason.rstrip('.')})." if found.reason else ".")
    if found.state == "loaded" and not has_failed:
        return Look("done", message, notes)
    if found.results_due is None or (not_set_up and found.state != "rejected"):
        return Look(
            "skip",
            f"{message} The source is not set up, and the inbox does not have it." if not_set_up else message,
            notes,
        )
    notes += report_alarms(home, settings, [found])
    give_up = max(
        found.results_due + timedelta(hours=settings.patience_hours),
        started + timedelta(minutes=settings.minimum_wait_minutes),
    )
    if not_set_up or holdings.now >= give_up:
        return Look("fail", f"{message} The nightly run will go on asking." if not not_set_up else message, notes)
    return Look("wait", f"{message} Waiting until {give_up:%Y-%m-%d %H:%M}Z.", notes)


def tables_changed_by(home: Home, run: str) -> set[str]:
    sql = "SELECT DISTINCT unnest(split(tables_changed, ',')) FROM publications WHERE loaded_by = ?"
    with catalog.connect(home, ["publications"]) as connection:
        return {table for (table,) in connection.execute(sql, [run]).fetchall()}
