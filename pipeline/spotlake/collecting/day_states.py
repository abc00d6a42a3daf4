"""The state of one source's session on a delivery day, with the reason."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from spotlake.collecting.attempts import key_of
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import Held, StoredDays
from spotlake.loading.rejections import Rejection
from spotlake.market.clock import day_runs, span_text
from spotlake.market.zones import italian_zones
from spotlake.transport.source import Feed, Source

ALARMING = ("late", "rejected", "incomplete")
NEVER_ASKED = "not asked for yet"


@dataclass(frozen=True)
class DayStatus:
    source: str
    session: str
    delivery_day: date
    state: str
    results_due: datetime | None
    reason: str | None


def day_status(stored: StoredDays, source: Source, feeds: Sequence[Feed], session: str, day: date) -> DayStatus:
    """For someone who wants the day. `feeds` are the session's."""
    name, times = source.name, stored.times(source.name, session, day)
    feeds = [feed for feed in feeds if feed.holds_on(day)]
    main = [held for feed in feeds if feed.is_main for held in stored.of_feed(name, feed, day)]
    prices = [held for held in stored.held.get((name, session, day), ()) if held.table == "prices"]
    standing = [each for each in stored.rejected.get((name, session, day), ()) if not is_correction(stored, each)]
    is_due = times is None or stored.now > times[1]

    def status(state: str, reason: str | None = None) -> DayStatus:
        return DayStatus(name, session, day, state, times and times[1], reason)

    if standing:
        return status("rejected", standing[0].message)
    if main and not any(held.is_final for held in main):
        return status("provisional", "final results have not come")
    if main:
        lacks_a_zone = any(_lacks_a_zone(stored, name, feed, day) for feed in feeds if feed.is_main)
        state = "loaded" if not lacks_a_zone else "incomplete" if is_due else "waiting"
        return status(state, _gaps(stored, name, feeds, day))
    if times is None:
        return status("not_traded")
    if not any(feed.is_main for feed in feeds):
        return status("not_asked", "it has none of the zones in SPOTLAKE_ZONES")
    if stored.was_not_held(name, session, day):
        return status("not_traded", "not held: the source gives 0 in every zone")
    if _has_only_doubted_prices(prices, feeds):
        return status("incomplete" if is_due else "waiting", "it has only doubted prices, 0 all day")
    if stored.now < times[0]:
        return status("not_due")
    asked = (stored.attempts(name).get(key_of(feed, day)) for feed in feeds if feed.is_main)
    reason = next(filter(None, asked), None) or source.why_not_set_up() or source.why_out_of_reach(day) or NEVER_ASKED
    if prices:
        reason = f"its own zones' prices are lacking; {reason}"
    return status("late" if is_due else "waiting", str(reason))


def is_correction(stored: StoredDays, rejection: Rejection) -> bool:
    """Whether the day has earlier rows of what was rejected."""
    held = stored.held.get((rejection.source or "", rejection.session or "", rejection.delivery_day), ())
    return any(rejection.table in (None, each.table) and rejection.zone in (None, *each.zones) for each in held)


def _has_only_doubted_prices(prices: Sequence[Held], feeds: Sequence[Feed]) -> bool:
    own = {feed.zone for feed in feeds if feed.is_main}
    doubted = [held for held in prices if held.is_doubted]
    return bool(doubted) and (len(doubted) == len(prices) or any(own.intersection(held.zones) for held in doubted))


def _lacks_a_zone(stored: StoredDays, source: str, feed: Feed, day: date) -> bool:
    """An export of one zone, loaded by hand, lacks nothing until the others have been asked for."""
    was_asked = key_of(feed, day) in stored.attempts(source)
    if absent := stored.absent_zones(source, feed, day):
        return was_asked or sum(zone.holds_on(day) for zone in italian_zones()) - len(absent) > 1
    is_doubted = any(feed.zone in held.zones for held in stored.held[source, feed.session, day] if held.is_doubted)
    return (was_asked or is_doubted) and not stored.of_feed(source, feed, day)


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
    """A line for each run of late, rejected or incomplete days."""
    grouped: dict[tuple[str, str, str], dict[date, str | None]] = {}
    for day in days:
        if day.state in ALARMING:
            grouped.setdefault((day.source, day.session, day.state), {})[day.delivery_day] = day.reason
    return [
        f"{source} {session} {span_text(first, last)} is {state} ({str(reasons[first]).rstrip('.')})."
        for (source, session, state), reasons in grouped.items()
        for first, last in day_runs(reasons)
    ]
