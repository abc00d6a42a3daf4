"""Compares series-days with their stored rows: which differ, which add something, and which are only rounded."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.market.periods import Integers
from spotlake.model.rows import Flags, Floats
from spotlake.model.schema import Result
from spotlake.model.series_days import SeriesDays, flags, integers

TOLERANCE = 0.00001 + 1e-9
"""GME's website rounds to five decimals. The rest allows for binary fractions."""
_DECIMALS = range(5)
_CENTS = 2
_PERIOD_SLOTS = 1024


@dataclass
class Comparison:
    """An entry for each series-day."""

    differs: Flags
    adds: Flags
    """It has a column that the stored one lacks."""
    is_more_exact: Flags
    is_rounded: Flags
    largest: Floats
    """The largest difference in a value that both have."""
    merged: SeriesDays
    """As it would be stored: with the stored columns that it lacks, or has only rounded."""


def positions(among: Integers, wanted: Integers) -> Integers:
    order = np.argsort(among)
    return order[np.searchsorted(among, wanted, sorter=order)]


def compare(batch: SeriesDays, stored: pa.Table) -> Comparison:
    """No series-day is twice in `batch`, and `stored` has the rows of no others."""
    if not batch.result.order:
        return _compare_figures(batch, stored)
    new = batch.expand(["series_day_id", "period", *(value.name for value in batch.result.values)])
    never = np.zeros(len(batch), dtype=bool)
    differs = differing(batch.result, batch.numbers("series_day_id"), stored, new)
    return Comparison(differs, never, never, never, np.zeros(len(batch)), batch)


def differing(result: Result, ids: Integers, old: pa.Table, new: pa.Table) -> Flags:
    """For each of these series-days, whether its two sets of rows differ in anything."""
    old, new = _in_order(result, old), _in_order(result, new)
    old_owner, new_owner = (positions(ids, integers(rows["series_day_id"])) for rows in (old, new))
    differs = np.bincount(old_owner, minlength=len(ids)) != np.bincount(new_owner, minlength=len(ids))
    old_rows, new_rows = ~differs[old_owner], ~differs[new_owner]
    for name in [*["period"] * result.has_periods, *(value.name for value in result.values)]:
        before, after = _plain(old[name].filter(old_rows)), _plain(new[name].filter(new_rows))
        is_equal = (
            pc.less_equal(pc.abs(pc.subtract(before, after)), TOLERANCE)
            if before.type == pa.float64()
            else pc.equal(before, after)
        )
        is_other = ~flags(is_equal.fill_null(True)) | (flags(before.is_valid()) != flags(after.is_valid()))
        differs[new_owner[new_rows][is_other]] = True
    return np.asarray(differs)


def _in_order(result: Result, rows: pa.Table) -> pa.Table:
    keys = ["series_day_id", *["period"] * result.has_periods, *result.order]
    plain = pa.table({key: _plain(rows[key]) for key in keys})
    return rows.unify_dictionaries().take(pc.sort_indices(plain, [(key, "ascending") for key in keys]))


def _plain(column: Any) -> Any:
    return column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column


class _Slots:
    """The periods that either side has, a run for each series-day."""

    def __init__(self, batch: SeriesDays, stored: pa.Table) -> None:
        owners = positions(batch.numbers("series_day_id"), integers(stored["series_day_id"]))
        old = owners * _PERIOD_SLOTS + (integers(stored["period"]) if batch.result.has_periods else 1)
        new = batch.owners() * _PERIOD_SLOTS + integers(batch.rows["period"])
        slots, where = np.unique(np.concatenate([old, new]), return_inverse=True)
        self.old, self.new = where[: len(old)], where[len(old) :]
        self.owner, self.period = np.divmod(slots, _PERIOD_SLOTS)
        self._days = len(batch)

    def spread(self, column: Any, at: Integers) -> Floats:
        values = np.full(len(self.owner), np.nan)
        values[at] = column.to_numpy()
        return values

    def count(self, rows: Flags) -> Integers:
        return np.bincount(self.owner[rows], minlength=self._days)

    def any(self, rows: Flags) -> Flags:
        return self.count(rows) > 0


def _parts(result: Result) -> list[list[str]]:
    """The columns that come together. Where a period may lack a price, an empty column alone proves nothing."""
    parts: dict[str, list[str]] = {}
    for value in result.values:
        parts.setdefault(value.name if result.coverage == "whole_day" else value.unit, []).append(value.name)
    return list(parts.values())


def _compare_figures(batch: SeriesDays, stored: pa.Table) -> Comparison:
    result, slots = batch.result, _Slots(batch, stored)
    differs, adds, is_more_exact, is_rounded = np.zeros((4, len(batch)), dtype=bool)
    largest, merged = np.zeros(len(batch)), {}
    per_hour = 60 / batch.numbers("resolution_minutes")[slots.owner]
    for names in _parts(result):
        olds = [slots.spread(stored[name], slots.old) for name in names]
        news = [slots.spread(batch.rows[name], slots.new) for name in names]
        had, has = (
            slots.any(np.asarray(~np.isnan(side).all(axis=0))) | (not result.completes_columns) for side in (olds, news)
        )
        adds |= has & ~had
        for name, old, new in zip(names, olds, news, strict=True):
            gap = np.abs(old - new)
            is_other = (gap > TOLERANCE) | (np.isnan(old) != np.isnan(new))
            own, keeps = slots.any(is_other) & had & has, ~has
            if own.any():
                # An energy may have been published, and rounded, as a power, and a power as an energy.
                scales: list[Any] = [1.0] if "price" in name else [1.0, per_hour, 1 / per_hour]
                rounded, exact = (
                    own & np.any([_is_rounding(slots, a * scale, b * scale) for scale in scales], axis=0)
                    for a, b in ((new, old), (old, new))
                )
                is_rounded |= rounded
                is_more_exact |= exact & ~rounded
                differs |= own & ~rounded & ~exact
                keeps = keeps | rounded
                np.fmax.at(largest, slots.owner[is_other], gap[is_other])
            merged[name] = np.where(keeps[slots.owner], old, new)
    is_kept = np.zeros(len(slots.owner), dtype=bool)
    is_kept[slots.new] = True
    if result.coverage == "some_periods":
        is_kept |= ~np.isnan(list(merged.values())).all(axis=0)
    rows = {"period": slots.period[is_kept].astype(np.int32)}
    rows |= {name: pa.array(values[is_kept], from_pandas=True) for name, values in merged.items()}
    whole = SeriesDays(result, batch.days, pa.table(rows)).with_column("row_count", slots.count(is_kept).astype("i4"))
    return Comparison(differs, adds, is_more_exact, is_rounded, largest, whole)


def _is_rounding(slots: _Slots, coarse: Floats, fine: Floats) -> Flags:
    """Whether each series-day's `coarse` values are its `fine` ones rounded. sql/revisions.sql has the same rule.

    Rounding to less than cents changes most of a day's values, so a single change there is a correction.
    """
    gap = np.abs(coarse - fine)
    changes, found = slots.count(gap > TOLERANCE), []
    for decimals in _DECIMALS:
        is_off = (np.abs(coarse - np.round(coarse, decimals)) > 1e-9) | (gap > 0.5 * 10.0**-decimals + TOLERANCE)
        found.append(~slots.any(is_off) & (changes > (decimals < _CENTS)))
    return np.asarray(np.any(found, axis=0) & ~slots.any(np.isnan(coarse) != np.isnan(fine)))
