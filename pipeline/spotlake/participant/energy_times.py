"""When each row of a profile lies: by a time, by a day and a time of day, or by a day and a period."""

import re
from collections.abc import Sequence
from datetime import datetime, time, timedelta

import numpy as np

from spotlake.market.clock import hours_in_day, numbered_day
from spotlake.market.periods import RESOLUTIONS, Integers, period_counts, start_seconds
from spotlake.parsing.dates import day_readings
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import quoted
from spotlake.parsing.typed_tables import refuse_faults
from spotlake.parsing.units import stated_minutes
from spotlake.participant import energy_clock, period_lengths

TIME_TITLE = re.compile(
    r"time|date|day|stamp|start|begin|period|hour|quarter|interval|minutes|resolution|utc|datum|zeit|giorno|inizio"
    r"|^(data|ora|hodin|idopont|delivery|local|from|end|until|ces?t$)|^(to|ts|mtu|cas|den|nap|ido|fine|index|unnamed0)$"
)
"""Searched in a folded title. Which of these columns is which is told by their cells."""

_END = re.compile(r"^end|end(ing)?(time|date|utc|local|cet|$)|^(to|until|fine)(time|date|utc|$)|fine$")
_START = re.compile(r"start|begin|^from|inizio")
_HOUR = re.compile(r"(delivery)?hour(ending|ofday)?|ora(hour)?|hodina")
_QUARTER = re.compile(r"quarter(hour)?|quarto(dora)?")
_PERIOD = re.compile(r"(delivery|settlement|trading)?period[oa]?(period|number|no)?|interval|mtu")
_NO_TIMES = "no column gives each row's time, like 2025-10-26 14:00, and no two give its day and period."

Intervals = tuple[Integers, Integers, list[str]]
"""Each row's start in seconds since 1970, its minutes, and notes on what was taken for granted."""


def intervals(records: Records, columns: Sequence[str], minutes: int | None, times: str | None) -> Intervals:
    stated = _stated_lengths(records, minutes)
    columns = [name for name in columns if name not in energy_clock.ZONE_COLUMNS]
    shapes = {name: energy_clock.shape(records.cells(name)) for name in columns}
    if stamps := [name for name in columns if shapes[name] == "time"]:
        return _by_time(records, stamps, None, stated, times)
    days = [name for name in columns if any(map(day_readings, records.cells(name)[:20]))]
    day = next((name for name in days if "delivery" in name), None) or (days[0] if len(days) == 1 else None)
    if days and not day:
        titles = " and ".join(quoted(records.titles[name]) for name in days)
        raise Unreadable(f"the columns {titles} could each be the day. Title the right one delivery_day.")
    if day and (clocks := [name for name in columns if shapes[name] == "clock"]):
        return _by_time(records, clocks, day, stated, times)
    number = next((name for kind in (_PERIOD, _QUARTER, _HOUR) for name in columns if kind.fullmatch(name)), None)
    if day and number:
        return _by_number(records, day, number, stated)
    if day and shapes[day] == "midnight" and stated is not None:
        return _by_time(records, [day], None, stated, times)
    raise Unreadable(_NO_TIMES)


def _stated_lengths(records: Records, flagged: int | None) -> Integers | None:
    if name := records.find("minutes", "resolutionminutes", "resolution"):
        return _agreed(records, stated_minutes(records, name), flagged and np.full(records.count, flagged), name)
    return np.full(records.count, flagged) if flagged else None


def _agreed(records: Records, own: Integers, other: Integers | int | None, name: str) -> Integers:
    refuse_faults(records)
    if isinstance(other, np.ndarray) and (own != other).any():
        row = int((own != other).argmax())
        title = quoted(records.titles[name])
        raise Unreadable(f"{records.place(row)}: by {title} the period has {own[row]} minutes, not {other[row]}.")
    return own


def _by_time(
    records: Records, columns: Sequence[str], day: str | None, stated: Integers | None, times: str | None
) -> Intervals:
    ends = [name for name in columns if _END.search(name) and not _START.search(name)]
    read = {name: energy_clock.written(records, name, day) for name in columns}
    refuse_faults(records)
    leading = [name for name in columns if name not in ends] or ends
    leading = [name for name in leading if read[name].times[0].tzinfo] or leading
    name, found = leading[0], read[leading[0]]
    if (finish := found.ends or (read[ends[0]].times if ends and name not in ends else None)) is not None:
        own = _spans(records, name if found.ends else ends[0], found.times, finish, is_clock=bool(day or found.ends))
        stated = _agreed(records, own, stated, name if found.ends else ends[0])
    titled = "end" if name in ends else "start" if finish or _START.search(name) else None
    if titled and times and titled != times:
        raise Unreadable(f"{quoted(records.titles[name])} gives each period's {titled}, not its {times}.")
    are_ends = (titled or times) == "end"
    minutes = period_lengths.of_times(found.times, are_ends) if stated is None else stated
    if not (titled or times) and _look_like_ends(found.times, minutes):
        raise Unreadable(
            f"its times run from {min(found.times):%H:%M} to midnight, as if each were the end of its period. "
            "Give --times end if so, or else --times start."
        )
    starts = energy_clock.starts(records, name, found.times, minutes, are_ends)
    for other in leading[1:]:
        if (energy_clock.starts(records, other, read[other].times, minutes, are_ends) != starts).any():
            titles = " and ".join(quoted(records.titles[each]) for each in (name, other))
            raise Unreadable(f"the columns {titles} give different times. Remove one.")
    return starts, minutes, []


def _look_like_ends(times: Sequence[datetime], minutes: Integers) -> bool:
    clocks = [each.replace(tzinfo=None) for each in times]
    first = min(clocks)
    return max(clocks).time() == time() and first.hour * 60 + first.minute == minutes[clocks.index(first)]


def _spans(
    records: Records, name: str, starts: Sequence[datetime], ends: Sequence[datetime], *, is_clock: bool
) -> Integers:
    """An end may be written as 10:59. Beside a clock change, the clock's difference is an hour out."""
    lengths = []
    for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
        is_exact = bool(start.tzinfo and end.tzinfo)
        span = end - start if is_exact else end.replace(tzinfo=None) - start.replace(tzinfo=None)
        length = -(-(span % timedelta(1) if is_clock and span < -timedelta(hours=1) else span) // timedelta(minutes=1))
        length += length % 15 == 14
        if not is_exact and hours_in_day(start.date()) != 24 and start.hour in (1, 2) and -60 < length <= 120:
            length = length % 60 or 60
        if length not in RESOLUTIONS:
            records.fault(row, name, "does not end a period of 15, 30 or 60 minutes")
        lengths.append(length)
    return np.array(lengths)


def _by_number(records: Records, day: str, name: str, stated: Integers | None) -> Intervals:
    days, numbers = records.days(day), records.periods(name)
    notes: list[str] = []
    energy_clock.refuse_other_clock(records, day)
    refuse_faults(records)
    if titled := 60 if _HOUR.fullmatch(name) else 15 if _QUARTER.fullmatch(name) else None:
        stated = _agreed(records, np.full(records.count, titled), stated, name)
    if titled == 60 and name != "hourending" and numbers.min() == 0 and numbers.max() < 24:
        times = [datetime.combine(numbered_day(each), time(hour)) for each, hour in zip(days, numbers, strict=True)]
        hours = np.full(records.count, 60)
        return energy_clock.starts(records, name, times, hours), hours, ["Hours are the clock's, from 0."]
    if titled == 60 and name != "hourending" and numbers.max() < 24 and not (numbers == period_counts(days, 60)).any():
        raise Unreadable(
            f"{quoted(records.titles[name])} could count from 0 or from 1. Title it period if 1 is the hour from "
            "midnight, or write times like 10:00."
        )
    if stated is None:
        stated, notes = period_lengths.of_numbers(days, numbers)
    counts = period_counts(days, stated)
    for row in np.flatnonzero((numbers < 1) | (numbers > counts)):
        has = f"1 to {counts[row]} of {stated[row]} minutes"
        records.fault(row, name, f"is not a period of {numbered_day(days[row])}, which has {has}")
    refuse_faults(records)
    for long_day in np.unique(days[counts * stated == 25 * 60]):
        own = days == long_day
        if set(numbers[own].tolist()) == set(range(1, 24 * 60 // stated[own][0] + 1)):
            raise Unreadable(
                f"{numbered_day(long_day)} has 25 hours, as the clocks go back, but the file has 24, so its periods "
                "may be an hour out. Add the rest, or write times."
            )
    return start_seconds(days, numbers, stated), stated, notes
