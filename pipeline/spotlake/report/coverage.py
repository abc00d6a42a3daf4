"""What is loaded and what is missing, laid out as calendars."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from spotlake.collecting.day_states import ALARMING, DayStatus, session_days
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.watch import Watch
from spotlake.home import Home
from spotlake.market.clock import DAY, each_day, span_text
from spotlake.market.sessions import result_sessions
from spotlake.monitoring.status import fed_sessions
from spotlake.settings import readable_settings

_MOST_MONTH_LINES = 18


@dataclass(frozen=True)
class Stretch:
    """Days in a row with one state."""

    offset: int
    length: int
    state: str
    title: str


@dataclass(frozen=True)
class Calendar:
    name: str
    counts: dict[str, int]
    has_alarm: bool
    width: int
    """31 where a line is a month, 366 where it is a year."""
    lines: dict[str, list[Stretch]]


def calendars(home: Home, first: date, last: date) -> list[Calendar]:
    """One for each session of which the home has anything, the fullest first."""
    settings = readable_settings(home)
    stored, fed, found = StoredDays(home, settings, first, last), fed_sessions(home), []
    watch, wanted = Watch(home, settings), defaultdict(list)
    for name, session, day in sorted({*stored.held, *stored.rejected, *watch.doubtful_days()}):
        if first <= day <= last:
            wanted[name, session].append(day)
    for name, source in watch.sources.items():
        for session in (session for session in result_sessions(name) if (name, session) in fed):
            days = watch.judge(session_days(stored, source, session, wanted[name, session]))
            if shown := [each for day in days if (each := _as_shown(day, stored))]:
                found.append(_calendar(f"{name.upper()} {session}", shown))
    return sorted(found, key=lambda calendar: -calendar.counts.get("loaded", 0))


def _as_shown(day: DayStatus, stored: StoredDays) -> DayStatus | None:
    """A day that nobody asked for is blank, unless something of it was loaded, such as the PUN alone."""
    if day.state == "not_asked" and stored.held.get((day.source, day.session, day.delivery_day)):
        return replace(day, state="in_part", reason=None)
    return None if day.state in ("not_traded", "not_asked") else day


def _calendar(name: str, days: list[DayStatus]) -> Calendar:
    """A month or year with nothing in it keeps its line, or the hole would not show."""
    months = dict.fromkeys(day.isoformat()[:7] for day in each_day(days[0].delivery_day, days[-1].delivery_day))
    by_month = len(months) <= _MOST_MONTH_LINES
    width = len("2025-10" if by_month else "2025")
    lines: dict[str, list[Stretch]] = {month[:width]: [] for month in months}
    for label, line in groupby(days, lambda day: day.delivery_day.isoformat()[:width]):
        stretches = lines[label]
        for (state, _), run in groupby(
            enumerate(line), lambda each: (each[1].state, each[1].delivery_day - each[0] * DAY)
        ):
            own = [day for _, day in run]
            start = own[0].delivery_day
            title = f"{span_text(start, own[-1].delivery_day)}: {state.replace('_', ' ')}"
            offset = (start.day if by_month else start.timetuple().tm_yday) - 1
            stretches.append(Stretch(offset, len(own), state, title + f" ({own[0].reason})" * bool(own[0].reason)))
    counts = Counter(day.state for day in days)
    return Calendar(name, dict(counts), not counts.keys().isdisjoint(ALARMING), 31 if by_month else 366, lines)
