"""Period numbers to UTC intervals and back (GME technical rule 01).

Period 1 starts at the market's midnight and periods are consecutive, so on a clock-change day number and clock part.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spotlake.market.clock import (
    DAY,
    EARLIEST_DAY,
    LATEST_DAY,
    MARKET_ZONE,
    as_delivery_day,
    day_number,
    instant,
    numbered_day,
)

RESOLUTIONS = (15, 30, 60)

Integers = NDArray[np.int64]


@dataclass(frozen=True)
class Period:
    delivery_day: date
    period: int
    resolution_minutes: int
    delivery_start: datetime
    delivery_end: datetime

    @property
    def local_start(self) -> datetime:
        return self.delivery_start.astimezone(MARKET_ZONE)

    @property
    def local_end(self) -> datetime:
        return self.delivery_end.astimezone(MARKET_ZONE)


@cache
def _midnight(day: int) -> int:
    if not day_number(EARLIEST_DAY) - 1 <= day <= day_number(LATEST_DAY) + 1:
        raise ValueError(f"days must lie between {EARLIEST_DAY} and {LATEST_DAY}")
    return int(instant(numbered_day(day)).timestamp())


def _midnights(days: Integers) -> Integers:
    if not days.size:
        return days
    first = int(days.min())
    table = np.array([_midnight(day) for day in range(first, int(days.max()) + 1)], dtype=np.int64)
    return table[days - first]


def period_counts(days: Integers, minutes: Integers | int) -> Integers:
    """How many periods each day has. Days are counted from 1970."""
    return (_midnights(days + 1) - _midnights(days)) // (60 * minutes)


def start_seconds(days: Integers, periods: Integers | int, minutes: Integers | int) -> Integers:
    """The mapping itself, in seconds since 1970."""
    return _midnights(days) + (periods - 1) * (60 * minutes)


def locate(seconds: Integers, minutes: Integers | int) -> tuple[Integers, Integers]:
    """The inverse: the day and period in which each instant lies."""
    days = (seconds + 7200) // 86400
    days = days - (seconds < _midnights(days))
    return days, (seconds - _midnights(days)) // (60 * minutes) + 1


def _resolutions(minutes: Any) -> Integers:
    if not np.isin(minutes, RESOLUTIONS).all():
        raise ValueError("the resolution must be 15, 30 or 60 minutes")
    return np.asarray(minutes, dtype=np.int64)


def _day_numbers(day: Any) -> Integers:
    """numpy would read a time with a time zone by its UTC date, which at the market's midnight is the day before."""
    days = np.asarray(day)
    if days.dtype == object or (days.dtype.kind == "U" and (np.char.str_len(days) > len("2025-10-26")).any()):
        plain = [as_delivery_day(each) if isinstance(each, date | str) else each for each in days.flat]
        days = np.array(plain, dtype="datetime64[D]").reshape(days.shape)
    return days.astype("datetime64[D]").astype(np.int64)


def period_to_utc(day: Any, period: Any, minutes: Any = 60) -> tuple[NDArray[np.datetime64], NDArray[np.datetime64]]:
    """The start and end, in UTC, of periods of delivery days. Each argument is one value or an array.

    A time with a time zone stands for the delivery day in which it lies.
    Raises ValueError for a period that its day does not have.
    """
    days, numbers, lengths = np.broadcast_arrays(_day_numbers(day), np.asarray(period), _resolutions(minutes))
    counts = np.asarray(period_counts(days, lengths))
    wrong = np.flatnonzero((numbers < 1) | (numbers > counts) | (numbers % 1 != 0))
    if wrong.size:
        at = wrong[0]
        raise ValueError(
            f"{numbered_day(days.flat[at])} has {counts.flat[at]} periods of {lengths.flat[at]} minutes; "
            f"there is no period {numbers.flat[at]}"
        )
    starts = start_seconds(days, numbers.astype(np.int64), lengths)
    return starts.astype("datetime64[s]"), (starts + 60 * lengths).astype("datetime64[s]")


def utc_to_period(moment: Any, minutes: Any = 60) -> tuple[NDArray[np.datetime64], Integers]:
    """The delivery day and period that hold each instant: a datetime with a time zone, or datetime64 in UTC."""
    moments = np.asarray(moment)
    if moments.dtype == object:
        if any(getattr(each, "tzinfo", None) is None for each in moments.flat):
            raise ValueError("a time without a time zone is ambiguous")
        seconds = np.array([each.timestamp() // 1 for each in moments.flat], dtype=np.int64).reshape(moments.shape)
    else:
        seconds = moments.astype("datetime64[s]").astype(np.int64)
    days, periods = locate(seconds, _resolutions(minutes))
    return days.astype("datetime64[D]"), periods


def periods_of_day(day: date, minutes: int = 60) -> list[Period]:
    """Every period of one delivery day, in order."""
    _resolutions(minutes)
    day = as_delivery_day(day)
    length = timedelta(minutes=minutes)
    numbers = np.arange(1, (instant(day + DAY) - instant(day)) // length + 1)
    starts = (datetime.fromtimestamp(int(start), UTC) for start in period_to_utc(day, numbers, minutes)[0].astype(int))
    return [Period(day, number, minutes, start, start + length) for number, start in enumerate(starts, 1)]


def periods_text(periods: Iterable[int]) -> str:
    """`period 5`, or `periods 5, 7-9`."""
    numbers = sorted({int(period) for period in periods})
    runs: list[list[int]] = []
    for number in numbers:
        if runs and number == runs[-1][-1] + 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    listed = ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
    return f"period{'s' * (len(numbers) != 1)} {listed}"
