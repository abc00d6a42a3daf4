"""How long a profile's periods are, where it does not say. It is settled day by day, since a history may change."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise
from math import gcd

import numpy as np

from spotlake.market.clock import MARKET_ZONE, hours_in_day, numbered_day
from spotlake.market.periods import RESOLUTIONS, Integers
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.parsing.refusals import Unreadable


def _unclear(day: date) -> Unreadable:
    return Unreadable(
        f"the rows of {day} do not show how long a period is. Give --minutes 15, 30 or 60, or add a column minutes."
    )


def _by_day(days: Iterable[date], values: Iterable[int]) -> dict[date, set[int]]:
    found = defaultdict(set)
    for day, value in zip(days, values, strict=True):
        found[day].add(value)
    return found


def _of_each(days: Sequence[date], clear: Mapping[date, int], odd: Collection[date] = ()) -> Integers:
    """A day that does not show its length has that of the clear days around it, on both sides if it is `odd`."""
    known, lengths = sorted(clear), dict(clear)
    for day in sorted(set(days) - set(clear)):
        at = bisect(known, day)
        around = {clear[each] for each in known[max(at - 1, 0) : at + 1]}
        if len(around) != 1 or (day in odd and at in (0, len(known))):
            raise _unclear(day)
        lengths[day] = around.pop()
    return np.array([lengths[day] for day in days])


def of_times(times: Sequence[datetime], are_ends: bool) -> Integers:
    """A quarter past proves quarter-hours. Longer periods show in rows that follow each other."""
    local = [each.astimezone(MARKET_ZONE) if each.tzinfo else each for each in times]
    days = [(each - timedelta(seconds=are_ends)).date() for each in local]
    minutes = _by_day(days, (60 * each.hour + each.minute for each in local))
    steps = {day: max(gcd(60, *own), min(RESOLUTIONS)) for day, own in minutes.items()}
    steps = {day: step if step in RESOLUTIONS else min(RESOLUTIONS) for day, step in steps.items()}
    finest = min(steps.values())
    clear, odd = {}, set()
    for day, step in steps.items():
        # Among shorter periods, two rows on the hour may be all that is left of a day without its zeros.
        following = sum(each + step in minutes[day] for each in minutes[day])
        if step == min(RESOLUTIONS) or following >= (1 if step == finest else 3):
            clear[day] = step
        elif following:
            odd.add(day)
    return _of_each(days, clear, odd)


def of_numbers(day_numbers: Integers, numbers: Integers) -> tuple[Integers, list[str]]:
    """A whole day shows its length, and so does a number that only quarter-hours reach."""
    days, clear = list(map(numbered_day, day_numbers.tolist())), {}
    for day, own in (periods := _by_day(days, numbers.tolist())).items():
        whole = {length for length in RESOLUTIONS if own == set(range(1, hours_in_day(day) * 60 // length + 1))}
        if whole or max(own) > 50:
            clear[day] = min(whole, default=15)
    for before, day in pairwise(sorted(clear)):
        if clear[day] > clear[before]:  # the first 48 quarter-hours look like a whole day of half-hours
            raise _unclear(day)
    if not clear and numbers.max() <= 25 and max(periods) < COUPLED_QUARTER_HOURS:
        return np.full(len(days), 60), ["No day is whole, so periods are hours, as the market's were. See --minutes."]
    return _of_each(days, clear), []
