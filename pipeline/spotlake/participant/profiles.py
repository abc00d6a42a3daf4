"""Carrying margins and offers over to another day so that each keeps its clock time (rule 01, sections 4 and 5)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time

from spotlake.market.clock import DAY, hours_in_day
from spotlake.market.periods import periods_of_day

ORDINARY_DAY = date(2001, 1, 1)
"""Stands for any day of 24 hours."""

Clock = tuple[time, int]
"""A period's start on the clock, and 1 if it is in the second run of October's repeated hour."""


@dataclass(frozen=True)
class Reprofiling:
    origin: dict[int, int]
    """For each period of the target day, the source day's period at the same clock time."""
    lacking: list[int]
    """Target periods at a clock time that the source day does not have."""
    dropped: list[int]
    """Source periods that the target day has no place for."""
    shifted: list[int]
    """Numbers that mean another clock time on the target day, were the file reused as it is."""
    without_value: list[int]
    """October's repeated hour, to which GME gives no value when a file is reused."""


def _clocks(day: date, minutes: int) -> dict[int, Clock]:
    return {each.period: (each.local_start.time(), each.local_start.fold) for each in periods_of_day(day, minutes)}


def reprofiling(from_day: date, day: date, minutes: int) -> Reprofiling:
    source, target = _clocks(from_day, minutes), _clocks(day, minutes)
    period_at = {clock: period for period, clock in source.items()}
    found = {period: period_at.get(clock) or period_at.get((clock[0], 0)) for period, clock in target.items()}
    origin = {period: own for period, own in found.items() if own}
    return Reprofiling(
        origin,
        lacking=[period for period in target if period not in origin],
        dropped=[period for period in source if period not in origin.values()],
        shifted=[period for period in target if period in source and source[period][0] != target[period][0]],
        without_value=[period for period, clock in target.items() if clock[1] and clock not in period_at],
    )


def coarsest_minutes(last_period: int) -> int:
    return 60 if last_period <= 25 else 30 if last_period <= 50 else 15


def hour_of(period: int, minutes: int) -> int:
    """The consecutive hour of the day in which a period lies."""
    return (period - 1) * minutes // 60 + 1


def implied_source_day(day: date, last_period: int, minutes: int) -> date:
    """The day before, if the file is exactly as long as it; otherwise an ordinary day."""
    return day - DAY if last_period * minutes == hours_in_day(day - DAY) * 60 else ORDINARY_DAY


def carry_over(periods: Sequence[int], plan: Reprofiling) -> list[tuple[int, int]]:
    """Each output row as (input row, target period). Units stay together: a new one starts where periods restart."""
    targets: dict[int, list[int]] = {}
    for target, source in plan.origin.items():
        targets.setdefault(source, []).append(target)
    block, placed = 0, []
    for row, period in enumerate(periods):
        block += row > 0 and period < periods[row - 1]
        placed += [(block, target, row) for target in targets.get(period, ())]
    return [(row, target) for _, target, row in sorted(placed)]
