"""The state of each source, session and delivery day, with the reason."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime

from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.jobs.attempts import key_of
from spotlake.jobs.holdings import Holdings
from spotlake.market.clock import each_day
from spotlake.market.sessions import result_sessions
from spotlake.settings import SOURCE_NAMES, Settings
from spotlake.sources.registry import all_sources
from spotlake.sources.source import Feed, Source
from spotlake.store import catalog

ALARMING = ("late", "rejected")


@dataclass(frozen=True)
class DayStatus:
    source: str
    session: str
    delivery_day: date
    state: str
    results_due: datetime | None
    reason: str | None


def check_choice(sources: Collection[str], sessions: Collection[str]) -> None:
    for source in set(sources) - set(SOURCE_NAMES):
        raise UsageError(f"{source} is not a source. They are {', '.join(SOURCE_NAMES)}.")
    known = sorted({session for source in sources or SOURCE_NAMES for session in result_sessions(source)})
    for session in set(sessions) - set(known):
        raise UsageError(
            f"{session} is not a session of {', '.join(sources) or 'any source'}. They are {', '.join(known)}."
        )


def day_status(holdings: Holdings, source: Source, feeds: Sequence[Feed], session: str, day: date) -> DayStatus:
    """`feeds` are the session's."""
    name, times = source.name, holdings.times(source.name, session, day)
    feeds = [feed for feed in feeds if feed.first_day <= day <= feed.last_day]
    main = [held for feed in feeds if feed.is_main for held in holdings.of_feed(name, feed, day)]
    tables = {held.table for held in holdings.held.get((name, session, day), ())}
    rejections = holdings.rejected.get((name, session, day), {})
    # A rejection stands until its table has rows for the day; one of a whole file, until the main result has.
    standing = [why for table, why in rejections.items() if not main or (table and table not in tables)]

    def status(state: str, reason: str | None = None) -> DayStatus:
        return DayStatus(name, session, day, state, times and times[1], reason)

    if standing:
        return status("rejected", standing[0])
    if main and not any(held.is_final for held in main):
        return status("provisional", "final results have not come")
    if main:
        return status("loaded", _gaps(holdings, name, feeds, day))
    if times is None:
        return status("not_traded")
    if holdings.now < times[0]:
        return status("not_due")
    asked = (holdings.attempts(name).get(key_of(feed, day)) for feed in feeds if feed.is_main)
    reason = next(filter(None, asked), None) or source.why_not_set_up() or "not asked for yet"
    if "prices" in tables:
        reason = f"its own zones' prices are lacking; {reason}"
    return status("late" if holdings.now > times[1] else "waiting", str(reason))


def _gaps(holdings: Holdings, source: str, feeds: Sequence[Feed], day: date) -> str | None:
    """What a loaded day lacks: zones, and whatever was asked for and did not come."""
    gaps = [f"prices {zone}" for feed in feeds for zone in holdings.absent_zones(source, feed, day)]
    gaps += [
        feed.label
        for feed in feeds
        if not holdings.of_feed(source, feed, day) and (feed.is_main or key_of(feed, day) in holdings.attempts(source))
    ]
    return f"gap: no {', '.join(gaps)}" if gaps else None


def fed_sessions(home: Home) -> set[tuple[str, str]]:
    """The sessions of which anything was ever loaded or rejected."""
    sql = "SELECT source, session FROM series_days UNION SELECT source, session FROM checks WHERE severity = 'error'"
    with catalog.connect(home, ["series_days", "checks"]) as connection:
        return set(connection.execute(sql).fetchall())


def status(
    home: Home,
    settings: Settings,
    first: date,
    last: date,
    sources: Collection[str] = (),
    sessions: Collection[str] = (),
) -> list[DayStatus]:
    """Unless named, a session is watched if its source is set up or it is fed by hand. Others are never late."""
    check_choice(sources, sessions)
    holdings, known, fed = Holdings(home, settings, first, last), all_sources(home, settings), fed_sessions(home)
    set_up = {name for name, source in known.items() if not source.why_not_set_up()}
    in_use = {name for name in known if name in set_up or name in {source for source, _ in fed}}
    rows = []
    for name in (name for name in known if name in (sources or (known if sessions else in_use) or known)):
        feeds = known[name].feeds()
        for session in (each for each in result_sessions(name) if not sessions or each in sessions):
            own = [feed for feed in feeds if feed.session == session]
            is_watched = name in set_up or (name, session) in fed or sources or sessions or not in_use
            days = (day_status(holdings, known[name], own, session, day) for day in each_day(first, last))
            rows += [row for row in days if is_watched or row.state == "not_traded"]
    return rows
