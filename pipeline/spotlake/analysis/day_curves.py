"""One day's day-ahead prices, zone by zone, as `spotlake prices` and the report show them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from itertools import groupby
from statistics import fmean

from spotlake.analysis.price_choice import PriceChoice, zone_order
from spotlake.market.clock import hours_in_day
from spotlake.market.periods import Period, periods_of_day
from spotlake.store.catalog import Connection, fetch

_PEAK_HOURS = range(8, 20)


@dataclass(frozen=True)
class Curve:
    zone: str
    day: date
    minutes: int
    prices: dict[int, float]
    """By period. One that the exchange left unpriced is absent."""
    status: str
    source: str
    rate_day: date | None
    """That of the exchange rate, if the prices are converted."""

    @cached_property
    def periods(self) -> list[tuple[Period, float | None]]:
        return [(each, self.prices.get(each.period)) for each in periods_of_day(self.day, self.minutes)]

    def price_in(self, part: Period) -> float | None:
        """An hour's price holds in each of its quarters."""
        return self.prices.get((part.period - 1) * part.resolution_minutes // self.minutes + 1)

    @cached_property
    def hours(self) -> list[tuple[Period, float | None]]:
        """As in day_ahead_hourly, an hour with an unpriced period has no price."""
        parts = 60 // self.minutes

        def mean(hour: Period) -> float | None:
            own = [self.prices[number] for at in range(parts) if (number := hour.period * parts - at) in self.prices]
            return fmean(own) if len(own) == parts else None

        return [(hour, mean(hour)) for hour in periods_of_day(self.day)]

    @property
    def base(self) -> float:
        return fmean(self.prices.values())

    @property
    def peak(self) -> float | None:
        """As in daily_indices, on every day of the week."""
        own = [price for each, price in self.periods if price is not None and each.local_start.hour in _PEAK_HOURS]
        return fmean(own) if own else None

    @property
    def extremes(self) -> list[tuple[str, float]]:
        """The cheapest hour and the dearest, each with its price; of several, the first. Empty if no hour is whole."""
        priced = [(clock_label(hour), round(price, 6)) for hour, price in self.hours if price is not None]
        return [choose(priced, key=lambda each: each[1]) for choose in (min, max) if priced]

    @property
    def missing_hours(self) -> float:
        return hours_in_day(self.day) - len(self.prices) * self.minutes / 60


def clock_label(period: Period) -> str:
    """Its start on the market's clock. October's two 02:00s say which they are."""
    is_repeated = hours_in_day(period.delivery_day) == 25 and period.local_start.hour == 2
    return f"{period.local_start:%H:%M %Z}" if is_repeated else f"{period.local_start:%H:%M}"


def day_curves(connection: Connection, choice: PriceChoice, day: date) -> list[Curve]:
    """In the order in which the zones were named, or else in the usual one."""
    rows = fetch(connection, f"SELECT * EXCLUDE (delivery_start, delivery_end) {choice.sql(day, day)} ORDER BY zone")
    curves = []
    for zone, group in groupby(rows, lambda row: row["zone"]):
        own = list(group)
        prices, first = {row["period"]: row["price"] for row in own}, own[0]
        status = "provisional" if any(row["status"] == "provisional" for row in own) else "final"
        rate_day = first["rate_day"] if first["is_converted"] else None
        curves.append(Curve(zone, day, first["resolution_minutes"], prices, status, first["source"], rate_day))
    if choice.zones:
        return sorted(curves, key=lambda curve: choice.zones.index(curve.zone))
    return sorted(curves, key=lambda curve: zone_order(curve.zone))
