"""Which periods a series-day lacks, repeats or cannot have, as counts for the gate and as words for its messages."""

from typing import Any

import numpy as np

from spotlake.market.clock import hours_in_day, numbered_day
from spotlake.market.periods import Integers, period_counts, periods_text
from spotlake.market.sessions import first_traded_hour, is_partial
from spotlake.quality.grouping import Grouped, repeats_previous

_UNITS = {60: "hour", 30: "half-hour", 15: "quarter-hour"}
_CLOCK_CHANGES = {23: " (clocks go forward)", 25: " (clocks go back)"}


def first_hours(grouped: Grouped) -> tuple[Integers, Integers]:
    """For each series-day, the hour at which it should start and the latest at which it may."""
    hours = np.ones((len(grouped.starts), 2), dtype=np.int64)
    sessions, days = grouped.labels("session"), grouped.first("delivery_day")
    for code, session in enumerate(sessions.names):
        if session and is_partial(session) and (own := sessions.codes == code).any():
            hours[own] = [first_traded_hour(session, numbered_day(day)) for day in days[own].tolist()]
    return hours[:, 0], hours[:, 1]


def completeness(grouped: Grouped) -> dict[str, Any]:
    result, columns, owners = grouped.result, grouped.columns, grouped.owners
    period, days, minutes = columns["period"], grouped.first("delivery_day"), grouped.first("resolution_minutes")
    per_hour, last = 60 // minutes, period_counts(days, minutes)
    impossible = (period < 1) | (period > last[owners])
    repeated = repeats_previous(grouped) & (not result.order)
    present = ~impossible & ~repeated
    first, missing = np.ones_like(last), np.zeros_like(last)
    starts_as_scheduled = np.ones(len(last), dtype=bool)
    if result.coverage == "whole_day":
        for name in grouped.measures if len(grouped.measures) > 1 else ():
            is_empty = np.isnan(columns[name])
            present &= ~(is_empty & (grouped.count(~is_empty) > 0)[owners]) | columns["is_unpriced"]
        scheduled, latest = first_hours(grouped)
        first_hour = (np.maximum(grouped.first("period"), 1) - 1) // per_hour + 1
        first = (np.minimum(first_hour, latest) - 1) * per_hour + 1
        missing = last - first + 1 - grouped.count(present)
        starts_as_scheduled = first_hour == scheduled
    counts = {
        "missing_periods": missing,
        "repeated_periods": grouped.count(repeated),
        "impossible_periods": grouped.count(impossible),
        "unpriced_periods": grouped.count(columns["is_unpriced"]),
    }
    words: list[str | None] = [None] * len(last)
    for at in np.flatnonzero(np.any(list(counts.values()), axis=0)):
        rows = slice(grouped.starts[at], grouped.starts[at] + grouped.sizes[at])
        own, day = period[rows], numbered_day(days[at])
        faults = {
            "missing": np.setdiff1d(np.arange(first[at], last[at] + 1), own[present[rows]]) if missing[at] else (),
            "repeated": own[repeated[rows]],
            "impossible": own[impossible[rows]],
            "marked as unpriced": own[columns["is_unpriced"][rows]],
        }
        listed = "; ".join(f"{periods_text(found)} {fault}" for fault, found in faults.items() if len(found))
        expected, change = last[at] - first[at] + 1, _CLOCK_CHANGES.get(hours_in_day(day), "")
        if not result.has_periods:
            words[at] = f"is listed {len(own)} times for {day}"
        elif result.coverage == "whole_day" and len(own) != expected:
            whole = f"{day} has {expected}"
            if first[at] > 1:
                session = grouped.names["session"][grouped.first("session")[at]]
                whole = f"{session} on {day} covers the {expected} from {first[at]} to {last[at]}"
            words[at] = f"has {len(own)} {_UNITS[minutes[at]]}{'s' * (len(own) != 1)}, but {whole}{change}: {listed}"
        else:
            words[at] = f"on {day}{change}: {listed}"
    return {
        **counts,
        "starts_as_scheduled": starts_as_scheduled,
        "first_period": grouped.first("period"),
        "period_faults": words,
    }
