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
from spotlake.market.periods import Integers
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import zones
from spotlake.model.ledger import SERIES_DAYS, Finding
from spotlake.model.results import PRICES
from spotlake.model.rows import Floats
from spotlake.model.series_days import SeriesDays, days_of, flags, integers, with_day
from spotlake.store.transaction import Transaction

_TIMES = 10
_LOWEST_LEVEL = 10
"""Days at next to nothing are common, and any ordinary day is ten times those."""
_AROUND = np.arange(-7, 8)
_KEYS = ["series_day_id", "publication_id", "delivery_day", "zone", "currency"]

_Means = dict[tuple[str, str, date], list[dict[str, Any]]]


def suspect_currencies(transaction: Transaction, changed: SeriesDays | None) -> Iterator[tuple[int, Finding]]:
    """Day-ahead days at over ten times the days around them and their coupled neighbours, as far as those are known."""
    if changed is None:
        return
    level = changed.totals(changed.rows["price"].to_numpy()) / np.maximum(changed.numbers("row_count"), 1)
    is_day_ahead = flags(pc.is_in(changed.days["session"], pa.array(DAY_AHEAD_SESSIONS)))
    is_high = is_day_ahead & (level > _TIMES * _LOWEST_LEVEL)
    if not is_high.any():
        return
    days = np.unique(np.unique(changed.numbers("delivery_day")[is_high])[:, None] + _AROUND)
    means = _means(transaction, changed, level, days)
    at = np.flatnonzero(is_high)
    at = at[level[at] > _TIMES * _lowest_around(changed.days.select(_KEYS).take(at), means)]
    if not len(at):
        return
    near = np.isin(integers(means["delivery_day"]), changed.numbers("delivery_day")[at, None] + _AROUND)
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


def _means(transaction: Transaction, changed: SeriesDays, level: Floats, days: Integers) -> pa.Table:
    """Of each day-ahead series-day that is not all zeros: the changed ones, and those stored on these days."""
    ids, keys = changed.numbers("series_day_id"), [*_KEYS, "session"]
    latest = len(ids) - 1 - np.unique(ids[::-1], return_index=True)[1]
    means = changed.days.select(keys).append_column("price_mean", pa.array(level)).take(latest)
    listed = transaction.read_days(SERIES_DAYS, days, columns=["series_day_id", "table_name"])
    is_price = flags(pc.equal(listed["table_name"].cast(pa.string()), PRICES.name))
    if len(others := np.setdiff1d(integers(listed["series_day_id"])[is_price], ids)):
        rows = transaction.read_days(PRICES.table, days_of(others), others, [*keys, "price"]).unify_dictionaries()
        means = pa.concat_tables([means, rows.group_by(keys).aggregate([("price", "mean")]).cast(means.schema)])
    is_day_ahead = pc.is_in(means["session"], pa.array(DAY_AHEAD_SESSIONS))
    return means.filter(pc.and_(is_day_ahead, pc.not_equal(means["price_mean"], 0)))


def _lowest_around(series_days: pa.Table, means: pa.Table) -> Floats:
    """The lowest level of each one's zone on the days around, or else 0. It rules nearly all out, and quickly."""
    both = pa.concat_tables([series_days, means.select(_KEYS)])
    series = pc.binary_join_element_wise(both["zone"], both["currency"], " ").combine_chunks().dictionary_encode()
    own, known = np.split(with_day(integers(series.indices), integers(both["delivery_day"])), [len(series_days)])
    slots, slot = np.unique(np.append(known, np.iinfo(np.int64).max), return_inverse=True)
    lowest = np.full(len(slots), np.inf)
    np.minimum.at(lowest, slot[:-1], means["price_mean"].to_numpy())
    wanted = own[:, None] + _AROUND[_AROUND != 0]
    found = np.searchsorted(slots, wanted)
    return np.nan_to_num(np.where(slots[found] == wanted, lowest[found], np.inf).min(axis=1), posinf=0)


def _usual(row: dict[str, Any], known: _Means) -> dict[str, float | None]:
    """A file that is wrong is wrong on all its days, so the days of other files count by themselves too."""
    zone, currency, day = row["zone"], row["currency"], row["delivery_day"]
    steps = _AROUND[_AROUND != 0].tolist()
    around = [each for step in steps for each in known.get((zone, currency, day + timedelta(step)), ())]
    others = [each for each in around if each["publication_id"] != row["publication_id"]]
    levels = [median(each["price_mean"] for each in days) for days in (around, others) if days]
    beside = (each for name in {zone, *coupled_neighbours(zone)} for each in known.get((name, currency, day), ()))
    coupled = [each["price_mean"] for each in beside if each["series_day_id"] != row["series_day_id"]]
    return {"on the days around": min(levels, default=None), "in coupled zones": max(coupled, default=None)}
