"""A reply that does not name its currency may come in another than was asked for. Only its level shows that."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from statistics import median
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.market.coupling import coupled_neighbours
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import zones
from spotlake.model.ledger import Finding
from spotlake.model.results import PRICES
from spotlake.model.series_days import SeriesDays, flags, integers
from spotlake.store.transaction import Transaction

_TIMES = 10
_LOWEST_LEVEL = 10
"""Days at next to nothing are common, and any ordinary day is ten times those."""
_DAYS_AROUND = 7
_KEYS = ["series_day_id", "publication_id", "delivery_day", "zone", "currency"]

_Means = dict[tuple[str, str, date], list[dict[str, Any]]]


def suspect_currencies(transaction: Transaction, changed: SeriesDays | None) -> Iterator[tuple[int, Finding]]:
    """Day-ahead days at over ten times the days around them and their coupled neighbours, as far as those are known."""
    if changed is None:
        return
    sums = np.bincount(changed.owners(), changed.rows["price"].to_numpy(), len(changed))
    level = sums / np.maximum(changed.numbers("row_count"), 1)
    is_day_ahead = flags(pc.is_in(changed.days["session"], pa.array(DAY_AHEAD_SESSIONS)))
    is_high = is_day_ahead & (level > _TIMES * _LOWEST_LEVEL)
    if not is_high.any():
        return
    around = np.arange(-_DAYS_AROUND, _DAYS_AROUND + 1)
    days = np.unique(np.unique(changed.numbers("delivery_day")[is_high])[:, None] + around)
    means = _means(transaction.read_days(PRICES.table, days, columns=[*_KEYS, "session", "price"]))
    # Nearly every day is ruled out by the lowest level in the whole span, which is quick to see.
    lowest = max(pc.min(means["price_mean"]).as_py() or 0, _LOWEST_LEVEL)
    at = np.flatnonzero(is_high & (level > _TIMES * lowest))
    if not len(at):
        return
    near = np.isin(integers(means["delivery_day"]), changed.numbers("delivery_day")[at, None] + around)
    known: _Means = defaultdict(list)
    for row in means.filter(near).to_pylist():
        known[row["zone"], row["currency"], row["delivery_day"]].append(row)
    suspects = changed.days.select([*_KEYS, "publication", "source", "session"]).take(at).to_pylist()
    for row, own in zip(suspects, level[at].tolist(), strict=True):
        zone, day, currency = row["zone"], row["delivery_day"], row["currency"]
        if zone in zones() and zones()[zone].kind == "virtual":
            continue
        usual = {name: value for name, value in _usual(row, known).items() if value is not None}
        if usual and own > _TIMES * max(*usual.values(), _LOWEST_LEVEL):
            against = " and ".join(f"{value:,.2f} {name}" for name, value in usual.items())
            message = f"{zone} averages {own:,.2f} {currency} on {day}, against {against}. Is it in another currency?"
            yield (
                row["publication"],
                Finding("warning", "suspect_currency", message, day, PRICES.name, row["source"], row["session"], zone),
            )


def _means(prices: pa.Table) -> pa.Table:
    """Of each day-ahead series-day that is not all zeros."""
    prices = prices.filter(pc.field("session").isin(DAY_AHEAD_SESSIONS)).unify_dictionaries()
    return prices.group_by(_KEYS).aggregate([("price", "mean")]).filter(pc.field("price_mean") != 0)


def _usual(row: dict[str, Any], known: _Means) -> dict[str, float | None]:
    """A file that is wrong is wrong on all its days, so the days of other files count by themselves too."""
    zone, currency, day = row["zone"], row["currency"], row["delivery_day"]
    steps = (step for step in range(-_DAYS_AROUND, _DAYS_AROUND + 1) if step)
    around = [each for step in steps for each in known.get((zone, currency, day + timedelta(step)), ())]
    others = [each for each in around if each["publication_id"] != row["publication_id"]]
    levels = [median(each["price_mean"] for each in days) for days in (around, others) if days]
    beside = (each for name in {zone, *coupled_neighbours(zone)} for each in known.get((name, currency, day), ()))
    coupled = [each["price_mean"] for each in beside if each["series_day_id"] != row["series_day_id"]]
    return {"on the days around": min(levels, default=None), "in coupled zones": max(coupled, default=None)}
