"""Empty cells give no rows. These are the cases in which that must not pass in silence."""

from collections.abc import Iterator, Sequence

import numpy as np

from spotlake.market.clock import day_runs, numbered_day, span_text
from spotlake.model.ledger import Finding
from spotlake.model.results import PRICES, VOLUMES
from spotlake.model.rows import NO_DAY, Flags, Rows


def _is_empty(block: Rows) -> Flags:
    values = [block.columns[value.name] for value in block.result.values if value.name in block.columns]
    is_blank = np.all(np.isnan(values), axis=0) if values else np.ones(len(block), dtype=bool)
    return np.asarray(is_blank & ~np.asarray(block.columns.get("is_unpriced", False)))


def _blank_days(blocks: Sequence[Rows]) -> set[int]:
    """The days that have rows, but no value in any of them."""
    empty = [_is_empty(block) for block in blocks]
    if not any(rows.any() for rows in empty):
        return set()
    days, is_empty = np.concatenate([block.columns["delivery_day"] for block in blocks]), np.concatenate(empty)
    return set(days[is_empty & ~np.isin(days, days[~is_empty])].tolist()) - {NO_DAY}


def traded_without_prices(blocks: Sequence[Rows]) -> Iterator[Finding]:
    """An empty price column is "nothing yet" on its own, but a loss beside that day's volumes."""
    for volumes in (each for each in blocks if each.result is VOLUMES and isinstance(each.columns["zone"], str)):
        zone = volumes.columns["zone"]
        unpriced = _blank_days([each for each in blocks if each.result is PRICES and each.columns["zone"] == zone])
        amounts = [volumes.columns[value.name] for value in VOLUMES.values if value.name in volumes.columns]
        traded = volumes.columns["delivery_day"][np.any(np.array(amounts) > 0, axis=0)] if unpriced and amounts else []
        for day in map(numbered_day, sorted(unpriced.intersection(traded))):
            yield Finding("error", "missing_period", f"{zone} has volumes but no prices on {day}.", day, zone=zone)


def empty_days(blocks: Sequence[Rows]) -> Iterator[Finding]:
    blank = _blank_days([block for block in blocks if block.result.coverage == "whole_day"])
    for first, last in day_runs(map(numbered_day, blank)):
        yield Finding("warning", "empty_day", f"The rows of {span_text(first, last)} have no values.", first)
