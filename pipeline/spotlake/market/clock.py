"""Market time. Every market here, Romania included, delivers by the CET/CEST calendar day."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

from spotlake.errors import UsageError

MARKET_ZONE = ZoneInfo("Europe/Rome")
EARLIEST_DAY = date(1996, 1, 1)
LATEST_DAY = date(2099, 12, 31)
DAY = timedelta(days=1)
HOUR = timedelta(hours=1)

_EPOCH = date(1970, 1, 1).toordinal()
_RELATIVE = re.compile(r"D([+-]\d+)? (\d\d):(\d\d)")


def now() -> datetime:
    return datetime.now(UTC)


def instant(day: date, clock: time = time()) -> datetime:
    """A market clock time in UTC. In the missing hour 02:15 means 03:15; in the repeated hour, the first 02:15."""
    return datetime.combine(day, clock, MARKET_ZONE).astimezone(UTC)


def relative_instant(day: date, when: str) -> datetime:
    """A time written as the rules write it, such as `D-1 12:00`, for the delivery day D."""
    match = _RELATIVE.fullmatch(when)
    if not match:
        raise ValueError(f"{when!r} is not a time like 'D-1 12:00'")
    return instant(day + int(match[1] or 0) * DAY, time(int(match[2]), int(match[3])))


def market_day(moment: datetime) -> date:
    return moment.astimezone(MARKET_ZONE).date()


def as_delivery_day(given: date | str) -> date:
    """A day as given, or the day of a time. One with a time zone is an instant, and lies in one delivery day.

    Raises ValueError for text that is not ISO 8601.
    """
    day = datetime.fromisoformat(given.strip()) if isinstance(given, str) else given
    if not isinstance(day, datetime):
        return day
    return market_day(day) if day.tzinfo else day.date()


@cache
def hours_in_day(day: date) -> int:
    return (instant(day + DAY) - instant(day)) // HOUR


def hours_before(day: date, clock_hour: int) -> int:
    """How many hours of the day have passed when the clock shows `clock_hour`, from 0 to 24."""
    return hours_in_day(day) if clock_hour == 24 else (instant(day, time(clock_hour)) - instant(day)) // HOUR


def day_number(day: date) -> int:
    """Days since 1970, which is how arrays hold a day."""
    return day.toordinal() - _EPOCH


def numbered_day(number: int) -> date:
    return date.fromordinal(int(number) + _EPOCH)


def check_span(first: date | None, last: date | None) -> None:
    if first and last and first > last:
        raise UsageError(f"The first day, {first}, is after the last, {last}.")


def each_day(first: date, last: date) -> Iterator[date]:
    return (first + offset * DAY for offset in range((last - first).days + 1))


def day_runs(days: Iterable[date], longest: int | None = None) -> list[tuple[date, date]]:
    """The first and last day of each run of consecutive days, with no run longer than `longest`."""
    runs: list[tuple[date, date]] = []
    for day in sorted(set(days)):
        if runs and day - runs[-1][1] == DAY and (longest is None or (day - runs[-1][0]).days < longest):
            runs[-1] = (runs[-1][0], day)
        else:
            runs.append((day, day))
    return runs


def span_text(first: date, last: date) -> str:
    return str(first) if first == last else f"{first} to {last}"


def days_text(days: Iterable[date], most: int | None = 5) -> str:
    """Runs of days, of which only the first few are named."""
    runs = day_runs(days)
    more = sum((last - first).days + 1 for first, last in runs[most:]) if most else 0
    return ", ".join(span_text(*run) for run in runs[:most]) + f" and {more:,} more" * (more > 0)
