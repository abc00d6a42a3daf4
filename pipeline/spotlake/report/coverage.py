"""What is loaded and what is missing, laid out as calendars."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from itertools import groupby

from spotlake.collecting.day_states import ALARMING, DayStatus, session_days
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.watch import Watch
from spotlake.home import Home
from spotlake.market.clock import each_day, span_text
from spotlake.market.sessions import result_sessions
from spotlake.monitoring.status import fed_sessions
from spotlake.settings import readable_settings

_MOST_MONTH_LINES = 18
_BLANK = ("not_traded", "not_asked")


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
    lines: list[tuple[str, list[Stretch]]]


def calendars(home: Home, first: date, last: date) -> list[Calendar]:
    """One for each session of which the home has anything, the fullest first."""
    settings = readable_settings(home)
    stored, fed, found = StoredDays(home, settings, first, last), fed_sessions(home), []
    watch = Watch(home, settings)
    for name, source in watch.sources.items():
        for session in (session for session in result_sessions(name) if (name, session) in fed):
            days = watch.judge(session_days(stored, source, session, each_day(first, last)))
            if any(day.state not in _BLANK for day in days):
                found.append(_calendar(f"{name.upper()} {session}", days))
    return sorted(found, key=lambda calendar: -calendar.counts.get("loaded", 0))


def _calendar(name: str, days: list[DayStatus]) -> Calendar:
    """Days that nobody asked for are blank, and a line that has no others is left out."""
    shown, lines = [day for day in days if day.state not in _BLANK], []
    by_month = len({day.delivery_day.replace(day=1) for day in shown}) <= _MOST_MONTH_LINES
    for label, line in groupby(days, lambda day: day.delivery_day.isoformat()[: 7 if by_month else 4]):
        stretches = []
        for state, run in groupby(line, lambda day: day.state):
            if state in _BLANK:
                continue
            own = list(run)
            start = own[0].delivery_day
            title = f"{span_text(start, own[-1].delivery_day)}: {state}" + f" ({own[0].reason})" * bool(own[0].reason)
            stretches.append(
                Stretch((start.day if by_month else start.timetuple().tm_yday) - 1, len(own), state, title)
            )
        if stretches:
            lines.append((label, stretches))
    counts = Counter(day.state for day in shown)
    return Calendar(name, dict(counts), not counts.keys().isdisjoint(ALARMING), 31 if by_month else 366, lines)
