"""GME's day, hour and period columns, under their Italian and English names."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from spotlake.market.clock import day_number
from spotlake.market.periods import RESOLUTIONS, Integers
from spotlake.market.sessions import first_quarter_hour_day
from spotlake.parsing.records import Records
from spotlake.parsing.units import minutes_of, spread

DAY = ("data", "flowdate", "datadateyyyymmdd", "datadate", "date", "bidofferdatedt")
HOUR = ("ora", "hour", "orahour", "intervalno")
PERIOD = ("periodo", "period", "periodoperiod")
GRANULARITY = ("granularity", "granularita", "granularitytype")
MARKET = ("mercato", "market", "marketcd")
LEADING = frozenset((*DAY, *HOUR, *PERIOD, *GRANULARITY, *MARKET, "notes"))


@dataclass(frozen=True)
class Timing:
    day: Integers
    period: Integers
    minutes: Integers

    @property
    def hours(self) -> Any:
        """Turns GME's quantities, which are mean power whatever their tag says, into energy."""
        return self.minutes / 60

    def columns(self, repeats: int = 1) -> dict[str, Integers]:
        parts = {"delivery_day": self.day, "period": self.period, "resolution_minutes": self.minutes}
        return parts if repeats == 1 else {name: np.concatenate((part,) * repeats) for name, part in parts.items()}


def read_timing(records: Records, *, is_stretch: bool = False) -> Timing:
    """`is_stretch` says that these are only some of the file's rows, so their highest period tells nothing."""
    day = records.days(records.require(records.find(*DAY), "Data"), "day_first")
    hour_name, period_name = records.find(*HOUR), records.find(*PERIOD)
    if period_name is None:
        timing = Timing(day, records.periods(records.require(hour_name, "Ora")), np.full(records.count, 60))
        return timing if records.find(*GRANULARITY) is None else Timing(day, timing.period, _stated(records, 60))
    # An hourly row among quarter-hourly ones has period 0, or none.
    period = records.integers(period_name, empty=0 if hour_name else None)
    hour = records.integers(hour_name, empty=-1) if hour_name else np.zeros_like(period)
    has_hour = (hour != -1) & (hour > 0).any()
    hour = np.where(hour == -1, 0, hour)
    counts_within_hour = 1 < period.max() <= 4 and bool(((hour > 1) & (period > 0) & (period != hour)).any())
    guess = 15 if counts_within_hour else _fitting_minutes(day, hour, period, _usual_minutes(records, day), is_stretch)
    minutes = np.where(period == 0, 60, _stated(records, guess))
    per_hour = 60 // minutes
    if counts_within_hour and ((period - 1) // per_hour + 1 != hour).any():
        period = np.where(period > 0, (hour - 1) * per_hour + period, 0)
    records.period = np.where(period == 0, hour, period)
    for row in np.flatnonzero(has_hour & (period > 0) & ((period - 1) // per_hour + 1 != hour)):
        records.fault(row, period_name, f"does not lie in hour {hour[row]}")
    return Timing(day, records.period, minutes)


def _stated(records: Records, otherwise: Integers | int) -> Integers:
    name = records.find(*GRANULARITY)
    if name is None:
        return np.broadcast_to(otherwise, records.count)
    stated = spread(records.codes(name, lambda text: minutes_of(text) if text else 0, "PT15, PT30 or PT60"), 0)
    return np.where(stated == 0, otherwise, stated)


def _usual_minutes(records: Records, day: Integers) -> Integers:
    """By era. MGP came to quarter-hours last; MSD, MB and XBID are taken to have come with the intraday auctions."""
    market = records.find(*MARKET)
    is_day_ahead = market is not None and "MGP" in records.labels(market, str.upper).names
    first = first_quarter_hour_day("MGP" if is_day_ahead else "MI-A1")
    assert first is not None
    return np.where(day >= day_number(first), 15, 60)


def _fitting_minutes(day: Integers, hour: Integers, period: Integers, usual: Integers, is_stretch: bool) -> Integers:
    """For each day, the length under which most periods lie in their hour. Where nothing tells, that of its era."""
    _, first_rows, group = np.unique(day, return_index=True, return_inverse=True)
    usual = usual[first_rows] if is_stretch else np.where(np.bincount(group, period > 25) > 0, 15, usual[first_rows])
    fits = [
        np.bincount(group, (period > 0) & ((period - 1) * minutes // 60 + 1 == hour)) + (usual == minutes) / 2
        for minutes in RESOLUTIONS
    ]
    return np.array(RESOLUTIONS)[np.argmax(fits, axis=0)][group]
