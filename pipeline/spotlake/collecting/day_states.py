"""The state of one source's session on a delivery day, with the reason."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from spotlake.collecting.attempts import key_of
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.market.clock import day_runs, span_text
from spotlake.transport.source import Feed, Source

ALARMING = ("late", "rejected")


@dataclass(frozen=True)
class DayStatus:
    source: str
    session: str
    delivery_day: date
    state: str
    results_due: datetime | None
    reason: str | None


def day_status(stored: StoredDays, source: Source, feeds: Sequence[Feed], session: str, day: date) -> DayStatus:
    """`feeds` are the session's."""
    name, times = source.name, stored.times(source.name, session, day)
    feeds = [feed for feed in feeds if feed.holds_on(day)]
    main = [held for feed in feeds if feed.is_main for held in stored.of_feed(name, feed, day)]
    tables = {held.table for held in stored.held.get((name, session, day), ())}
    rejections = stored.rejected.get((name, session, day), {})
    # A rejection stands until its table has rows for the day; one of a whole file, until the main result has.
    standing = [why for table, why in rejections.items() if not main or (table and table not in tables)]

    def status(state: str, reason: str | None = None) -> DayStatus:
        return DayStatus(name, session, day, state, times and times[1], reason)

    if standing:
        return status("rejected", standing[0])
    if main and not any(held.is_final for held in main):
        return status("provisional", "final results have not come")
    if main:
        return status("loaded", _gaps(stored, name, feeds, day))
    if times is None:
        return status("not_traded")
    if stored.now < times[0]:
        return status("not_due")
    asked = (stored.attempts(name).get(key_of(feed, day)) for feed in feeds if feed.is_main)
    reason = next(filter(None, asked), None) or source.why_not_set_up() or "not asked for yet"
    if "prices" in tables:
        reason = f"its own zones' prices are lacking; {reason}"
    return status("late" if stored.now > times[1] else "waiting", str(reason))


def _gaps(stored: StoredDays, source: str, feeds: Sequence[Feed], day: date) -> str | None:
    """What a loaded day lacks: zones, and whatever was asked for and did not come."""
    gaps = [f"prices {zone}" for feed in feeds for zone in stored.absent_zones(source, feed, day)]
    gaps += [
        feed.label
        for feed in feeds
        if not stored.of_feed(source, feed, day) and (feed.is_main or key_of(feed, day) in stored.attempts(source))
    ]
    return f"gap: no {', '.join(gaps)}" if gaps else None


def session_days(stored: StoredDays, source: Source, session: str, days: Iterable[date]) -> list[DayStatus]:
    feeds = [feed for feed in source.feeds() if feed.session == session]
    return [day_status(stored, source, feeds, session, day) for day in days]


def selected_days(stored: StoredDays, source: Source, selection: Selection) -> list[DayStatus]:
    sessions = selection.sessions_of(source.name)
    return [day for session in sessions for day in session_days(stored, source, session, selection.days())]


def describe_days(days: Iterable[DayStatus]) -> list[str]:
    """A line for each run of late or rejected days."""
    grouped: dict[tuple[str, str, str], dict[date, str | None]] = {}
    for day in days:
        if day.state in ALARMING:
            grouped.setdefault((day.source, day.session, day.state), {})[day.delivery_day] = day.reason
    return [
        f"{source} {session} {span_text(first, last)} is {state} ({str(reasons[first]).rstrip('.')})."
        for (source, session, state), reasons in grouped.items()
        for first, last in day_runs(reasons)
    ]
