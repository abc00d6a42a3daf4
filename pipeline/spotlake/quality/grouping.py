"""Joins what many files gave for one table into sorted arrays, a run of rows for each series-day."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spotlake.market.clock import day_number
from spotlake.market.periods import Integers, period_counts
from spotlake.market.sessions import first_quarter_hour_day
from spotlake.model.rows import NO_DAY, Flags, Labels, Rows
from spotlake.model.schema import Result

Columns = dict[str, NDArray[Any]]
_PERIOD_SLOTS = 1024


@dataclass
class Grouped:
    """`columns` hold numbers only: a text column holds indexes into its list in `names`.

    A column with one value in all rows is a read-only view of that value, which takes no memory.
    """

    result: Result
    columns: Columns
    names: dict[str, list[Any]]

    @cached_property
    def starts(self) -> Integers:
        return np.flatnonzero(np.diff(self.columns["group"], prepend=-1))

    @cached_property
    def sizes(self) -> Integers:
        return np.diff(self.starts, append=len(self.columns["group"]))

    @cached_property
    def owners(self) -> Integers:
        return np.repeat(np.arange(len(self.starts)), self.sizes)

    def first(self, name: str) -> NDArray[Any]:
        return self.columns[name][self.starts]

    def count(self, rows: Flags) -> Integers:
        return np.add.reduceat(rows, self.starts, dtype=np.int64)

    def labels(self, name: str) -> Labels:
        return Labels(self.first(name), self.names[name])

    def take(self, rows: Any) -> "Grouped":
        """It leaves this one empty, so that only one column at a time is in memory twice."""
        size = int(np.count_nonzero(rows)) if rows.dtype == bool else len(rows)
        columns: Columns = {}
        for name in list(self.columns):
            column = self.columns.pop(name)
            columns[name] = np.broadcast_to(column[0], size) if _is_constant(column) else column[rows]
        return Grouped(self.result, columns, self.names)

    @property
    def measures(self) -> list[str]:
        return [column.name for column in self.result.values if column.type == "DOUBLE"]


def _is_constant(column: NDArray[Any]) -> bool:
    return column.strides == (0,) and len(column) > 0


def group(result: Result, blocks: list[tuple[int, Rows]]) -> Grouped | None:
    """Empties `blocks`, which pairs rows with the number of their publication. None if no row has a day and a value."""
    blocks[:] = [(number, Rows(result, **rows.columns)) for number, rows in blocks]  # to let go column by column
    grouped = _joined(result, blocks)
    blocks.clear()
    columns = grouped.columns
    keep = columns["delivery_day"] != NO_DAY
    if result.coverage in ("whole_day", "some_periods"):
        keep &= columns["is_unpriced"] | ~np.all([np.isnan(columns[name]) for name in grouped.measures], axis=0)
    if not keep.any():
        return None
    grouped = _sorted(grouped if keep.all() else grouped.take(keep))
    if result.coverage in ("whole_day", "some_periods"):
        grouped = _without_overlaps(grouped)
    del grouped.columns["block"]
    if result.completes_columns:
        grouped = _merge_columns(grouped)
    return _fold_repeated_hours(grouped) if result.coverage == "whole_day" else grouped


def _joined(result: Result, blocks: Sequence[tuple[int, Rows]]) -> Grouped:
    sizes = [len(rows) for _, rows in blocks]
    names: dict[str, list[Any]] = {}

    def join(parts: list[Any], dtype: Any) -> NDArray[Any]:
        if not any(isinstance(part, np.ndarray) for part in parts):
            values = np.array(parts, dtype=dtype)
            is_one = len(set(parts)) == 1
            return np.broadcast_to(values[0], sum(sizes)) if is_one else np.repeat(values, sizes)
        arrays = [
            part if isinstance(part, np.ndarray) else np.full(size, part)
            for part, size in zip(parts, sizes, strict=True)
        ]
        return np.concatenate(arrays).astype(dtype, copy=False)

    columns: Columns = {
        "publication": join([number for number, _ in blocks], np.int64),
        "block": join(list(range(len(blocks))), np.int32),
    }
    for name, default in (("delivery_day", 0), ("period", 1), ("resolution_minutes", 60)):
        columns[name] = join([rows.columns.get(name, default) for _, rows in blocks], np.int64)
    for name in ("is_provisional", "is_unpriced"):
        columns[name] = join([rows.columns.get(name, False) for _, rows in blocks], bool)
    for column in (*result.series, *result.values):
        parts = [rows.columns.pop(column.name, None) for _, rows in blocks]
        if column.type == "VARCHAR" or column in result.series:
            seen: dict[Any, int] = {}
            codes = [_codes(part, seen) for part in parts]
            columns[column.name], names[column.name] = join(codes, np.int32), list(seen)
        else:
            columns[column.name] = join([np.nan if part is None else part for part in parts], np.float64)
    return Grouped(result, columns, names)


def _codes(part: Any, seen: dict[Any, int]) -> NDArray[Any] | int:
    """Indexes into `seen`, to which new names are added."""
    if not isinstance(part, Labels):
        return seen.setdefault(part, len(seen))
    return np.array([seen.setdefault(name, len(seen)) for name in part.names], np.int32)[part.codes]


def _sorted(grouped: Grouped) -> Grouped:
    """By publication, day, series and period."""
    columns = grouped.columns
    key, size = np.zeros(len(columns["period"]), np.int64), 1
    for name in (
        "publication",
        "delivery_day",
        *(column.name for column in grouped.result.series),
        "resolution_minutes",
    ):
        if _is_constant(columns[name]):
            continue
        lowest = int(columns[name].min())
        span = int(columns[name].max()) - lowest + 1
        if size * span * _PERIOD_SLOTS >= 1 << 62:
            distinct, key = np.unique(key, return_inverse=True)
            size = len(distinct)
        if span > 1:
            key *= span
            key += columns[name] - lowest
            size *= span
    columns["group"] = key
    return grouped.take(
        np.argsort(key * _PERIOD_SLOTS + np.clip(columns["period"], 0, _PERIOD_SLOTS - 1), kind="stable")
    )


def repeats_previous(grouped: Grouped) -> Flags:
    """Rows with the series-day and period of the row before."""
    group, period = grouped.columns["group"], grouped.columns["period"]
    return np.concatenate(([False], (group[1:] == group[:-1]) & (period[1:] == period[:-1])))


def _without_overlaps(grouped: Grouped) -> Grouped:
    """Equal rows count once where two tables overlap, or a whole series-day is there again.

    One row doubled within a table stays a repeated period: it may stand in another's place.
    """
    is_repeat = repeats_previous(grouped)
    if not is_repeat.any():
        return grouped
    values = [grouped.columns[column.name] for column in grouped.result.values]
    keys = [np.nan_to_num(each, nan=np.inf) for each in (np.cumsum(~is_repeat), *values)]
    order = np.lexsort(keys[::-1])
    is_equal = np.concatenate(([False], np.all([each[order][1:] == each[order][:-1] for each in keys], axis=0)))
    is_twin, is_apart = np.zeros((2, len(order)), bool)
    is_twin[order], is_apart[order] = is_equal, np.diff(grouped.columns["block"][order], prepend=-1) != 0
    is_single = np.empty(len(order), bool)
    is_single[order] = ~is_equal & ~np.roll(is_equal, -1)
    is_doubled_whole = (grouped.count(is_single) == 0)[grouped.owners]
    return grouped.take(~(is_twin & (is_apart | is_doubled_whole)))


def _merge_columns(grouped: Grouped) -> Grouped:
    """Purchases on one sheet and sales on another become one row. A value given twice stays a repeated period."""
    starts = np.flatnonzero(~repeats_previous(grouped))
    given = [np.add.reduceat(~np.isnan(grouped.columns[name]), starts, dtype=np.int64) for name in grouped.measures]
    copies = np.maximum(np.max(given, axis=0), 1)
    values = {name: np.repeat(np.fmax.reduceat(grouped.columns[name], starts), copies) for name in grouped.measures}
    merged = grouped.take(np.repeat(starts, copies))
    merged.columns |= values
    return merged


def is_before_quarter_hours(grouped: Grouped) -> Flags:
    """Series-days in parts of an hour, from before their market traded any."""
    first_days = [day_number(day) if (day := first_quarter_hour_day(name)) else 0 for name in grouped.names["session"]]
    is_early = grouped.first("delivery_day") < np.array(first_days)[grouped.first("session")]
    return np.asarray(is_early & (grouped.first("resolution_minutes") < 60))


def _fold_repeated_hours(grouped: Grouped) -> Grouped:
    """Store hourly values that were sent as equal quarter-hours as the hourly values that they are."""
    early = is_before_quarter_hours(grouped)
    if not early.any():
        return grouped
    columns = grouped.columns
    period = columns["period"]
    per_hour = np.repeat((60 // grouped.first("resolution_minutes")).astype(np.int8), grouped.sizes)
    opens_hour = (period - 1) % per_hour == 0
    differs = np.diff(period, prepend=0) != 1
    differs[grouped.starts] = ~opens_hour[grouped.starts]
    for name in grouped.measures:
        values = np.nan_to_num(columns[name], nan=np.inf)
        differs[1:] |= (values[1:] != values[:-1]) & ~opens_hour[1:]
    last = period[grouped.starts + grouped.sizes - 1]
    ends_day = last == period_counts(grouped.first("delivery_day"), grouped.first("resolution_minutes"))
    folds = (early & ends_day & (grouped.count(differs) == 0)).repeat(grouped.sizes)
    if not folds.any():
        return grouped
    kept = ~folds | opens_hour
    folded, folds, per_hour = grouped.take(kept), folds[kept], per_hour[kept]
    columns = folded.columns
    columns["period"] = np.where(folds, (columns["period"] - 1) // per_hour + 1, columns["period"])
    columns["resolution_minutes"] = np.where(folds, 60, columns["resolution_minutes"])
    columns["was_folded"] = folds
    for name in (name for name in grouped.measures if name.endswith("_mwh") and "price" not in name):
        columns[name] = np.where(folds, columns[name] * per_hour, columns[name])
    folded = _sorted(folded)
    # A file may hold a day both ways. Where the two agree they are one.
    was_folded = folded.columns.pop("was_folded")
    is_twin = repeats_previous(folded) & (was_folded != np.roll(was_folded, 1))
    for name in folded.measures:
        is_twin &= np.isclose(folded.columns[name], np.roll(folded.columns[name], 1), 0, 1e-5, equal_nan=True)
    return folded.take(~is_twin) if is_twin.any() else folded
