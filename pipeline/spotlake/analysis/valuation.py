"""What a profile of production or consumption was worth at day-ahead prices, month by month."""

from dataclasses import dataclass
from datetime import date
from math import fsum

import numpy as np

from spotlake.analysis.price_choice import PriceChoice
from spotlake.market.clock import DAY, day_runs, instant, numbered_day, span_text
from spotlake.market.periods import Integers, locate
from spotlake.model.rows import Floats
from spotlake.participant.energy_file import EnergyProfile
from spotlake.store.catalog import Connection

_QUARTER = 900
_SPANS_NAMED = 5


@dataclass(frozen=True)
class Worth:
    month: date
    energy_mwh: float
    """All of it, priced or not."""
    value: float | None
    """Of the priced energy."""
    capture: float | None
    base: float | None
    """The mean of the whole month's prices, as in period_indices."""
    unpriced_mwh: float
    profile_hours: float
    missing_hours: float
    """Of the month, for which there is no price."""


@dataclass(frozen=True)
class Valuation:
    months: list[Worth]
    total: Worth
    notes: list[str]


def _quarters(starts: Integers, minutes: Integers, origin: int) -> tuple[Integers, Integers]:
    """Each quarter-hour of these periods, counted from the origin, and the period that it is part of."""
    parts = minutes // 15
    rows = np.repeat(np.arange(len(starts)), parts)
    return (starts[rows] - origin) // _QUARTER + np.arange(len(rows)) - (np.cumsum(parts) - parts)[rows], rows


def value_profile(connection: Connection, choice: PriceChoice, profile: EnergyProfile) -> Valuation:
    """Both sides are cut into quarter-hours: a price holds in each part of its period, and energy is spread evenly."""
    months = np.unique(locate(profile.starts, 15)[0].astype("datetime64[D]").astype("datetime64[M]"))
    firsts, nexts = (each.astype("datetime64[D]").tolist() for each in (months, months + 1))
    origin = int(instant(firsts[0]).timestamp())

    def quarter_of(day: date) -> int:
        return (int(instant(day).timestamp()) - origin) // _QUARTER

    energy, prices = np.full((2, quarter_of(nexts[-1])), np.nan)
    quarters, rows = _quarters(profile.starts, profile.minutes, origin)
    energy[quarters] = (profile.mwh * 15 / profile.minutes)[rows]
    columns = "epoch(delivery_start)::BIGINT AS start, resolution_minutes::BIGINT AS minutes, price, is_converted"
    source = choice.sql(firsts[0], nexts[-1] - DAY)
    found = connection.execute(f"SELECT {columns}, status = 'provisional' AS is_provisional {source}").fetchnumpy()
    quarters, rows = _quarters(np.asarray(found["start"]), np.asarray(found["minutes"]), origin)
    prices[quarters] = np.asarray(found["price"])[rows]

    def days_of(some: Integers) -> list[date]:
        """Those on which the profile has energy in one of these quarter-hours."""
        days = locate(origin + _QUARTER * some[np.nan_to_num(energy[some]) != 0], 15)[0]
        return list(map(numbered_day, np.unique(days).tolist()))

    notes = []
    if unpriced := days_of(np.flatnonzero(np.isnan(prices))):
        advice = choice.advice(connection, unpriced[0], unpriced[-1])
        advice = advice or f"`spotlake status --from {unpriced[0]} --to {unpriced[-1]}` says why."
        notes.append(
            f"Not valued, for lack of {choice.zones[0]}'s prices in {choice.unit}: {_spans(unpriced)}. {advice}"
        )
    if provisional := days_of(quarters[np.asarray(found["is_provisional"])[rows]]):
        notes.append(f"Prices are provisional, and may still change: {_spans(provisional)}.")
    if converted := days_of(quarters[np.asarray(found["is_converted"])[rows]]):
        notes.append(f"Prices are converted at the ECB's rates: {_spans(converted)}.")
    spans = [np.arange(quarter_of(first), quarter_of(end)) for first, end in zip(firsts, nexts, strict=True)]
    whole = np.concatenate(spans)
    return Valuation(
        [_worth(first, energy[span], prices[span]) for first, span in zip(firsts, spans, strict=True)],
        _worth(firsts[0], energy[whole], prices[whole]),
        notes,
    )


def _worth(month: date, energy: Floats, prices: Floats) -> Worth:
    is_given, is_priced = ~np.isnan(energy), ~np.isnan(prices)
    valued, unpriced = energy[is_given & is_priced], energy[is_given & ~is_priced]
    # Energy that has no price must not seem to be worth 0 because some idle hours have one.
    value = fsum(valued * prices[is_given & is_priced]) if valued.any() or not unpriced.any() else None
    valued_mwh = round(fsum(valued), 9)
    return Worth(
        month,
        round(fsum(energy[is_given]), 9),
        None if value is None else round(value, 6),
        round(value / valued_mwh, 6) if value is not None and valued_mwh else None,
        round(fsum(prices[is_priced]) / int(is_priced.sum()), 6) if is_priced.any() else None,
        round(fsum(unpriced), 9),
        int(is_given.sum()) / 4,
        int((~is_priced).sum()) / 4,
    )


def _spans(days: list[date]) -> str:
    runs = [span_text(*run) for run in day_runs(days)]
    return ", ".join(runs[:_SPANS_NAMED]) + f" and {len(runs) - _SPANS_NAMED:,} more" * (len(runs) > _SPANS_NAMED)
