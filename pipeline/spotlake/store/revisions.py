"""What a load means: which series-days are new, which revise stored ones, and which change nothing."""

from collections.abc import Callable
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.market.periods import Integers
from spotlake.model.ledger import SERIES_DAYS
from spotlake.model.rows import Flags
from spotlake.model.schema import Result
from spotlake.model.series_days import SeriesDays, flags, integers
from spotlake.store.parquet import conform
from spotlake.store.transaction import Transaction

TOLERANCE = 0.00001 + 1e-9
"""GME's website rounds to five decimals. The rest allows for binary fractions."""


class Effect(IntEnum):
    NONE = 0
    NEW = 1
    COMPLETED = 2
    """The same values, now final or with a column more."""
    REVISED = 3


def apply(transaction: Transaction, batch: SeriesDays, sequence_of: Callable[[str], int]) -> Integers:
    """Make the batch current, in the order of its publications, and give each series-day's Effect.

    `batch.days` must have `publication_id` and `first_seen`: the sequence at which that file first came, or its own
    if it is a fresh word. It replaces only what came before that.
    """
    ids, effects = batch.numbers("series_day_id"), np.zeros(len(batch), dtype=np.int64)
    waiting = np.ones(len(batch), dtype=bool)
    while waiting.any():
        candidates = np.flatnonzero(waiting)
        turn = np.zeros(len(batch), dtype=bool)
        turn[candidates[np.unique(ids[candidates], return_index=True)[1]]] = True
        effects[turn] = _apply_once(transaction, batch.select(turn), sequence_of)
        waiting &= ~turn
    return effects


def _is_final(days: pa.Table) -> Flags:
    return flags(pc.equal(days["status"].cast(pa.string()), "final"))


def _apply_once(transaction: Transaction, batch: SeriesDays, sequence_of: Callable[[str], int]) -> Integers:
    """No series-day is twice in this batch."""
    result, ids = batch.result, batch.numbers("series_day_id")
    stored = transaction.read_ids(SERIES_DAYS, ids)
    effects = np.where(np.isin(ids, integers(stored["series_day_id"])), Effect.NONE, Effect.NEW)
    names = [column.name for column in result.table.columns]
    transaction.add(result.table, batch.select(effects == Effect.NEW).expand(names))
    if len(stored):
        known = np.flatnonzero(effects == Effect.NONE)
        stored = stored.take(_positions(integers(stored["series_day_id"]), ids[known]))
        was_final, is_final = _is_final(stored), _is_final(batch.days)[known]
        is_later = batch.numbers("first_seen")[known] > np.array(
            [sequence_of(each) for each in stored["publication_id"].to_pylist()]
        )
        contends, finalises = np.zeros(len(batch), dtype=bool), np.zeros(len(batch), dtype=bool)
        finalises[known] = is_final & ~was_final
        contends[known] = is_later & (is_final == was_final)
        contends |= finalises
        if contends.any():
            effects[contends] = _replace(transaction, batch.select(contends), finalises[contends])
    transaction.drop(SERIES_DAYS, ids[effects > Effect.NEW])
    transaction.add(SERIES_DAYS, _ledger_rows(batch, effects != Effect.NONE))
    return effects


def _positions(among: Integers, wanted: Integers) -> Integers:
    order = np.argsort(among)
    return order[np.searchsorted(among, wanted, sorter=order)]


def _in_order(result: Result, rows: pa.Table) -> pa.Table:
    keys = ["series_day_id", *(["period"] if result.has_periods else []), *result.order]
    plain = pa.table({key: _plain(rows[key]) for key in keys})
    return rows.unify_dictionaries().take(pc.sort_indices(plain, [(key, "ascending") for key in keys]))


def _plain(column: Any) -> Any:
    return column.cast(pa.string()) if pa.types.is_dictionary(column.type) else column


def _replace(transaction: Transaction, batch: SeriesDays, finalises: Flags) -> Integers:
    """Compare series-days with their stored rows, and replace those that differ."""
    result, ids = batch.result, batch.numbers("series_day_id")
    old = _in_order(result, transaction.read_ids(result.table, ids))
    new = _in_order(result, conform(result.table, batch.expand(column.name for column in result.table.columns)))
    old_owner, new_owner = (_positions(ids, integers(rows["series_day_id"])) for rows in (old, new))

    def any_row(owner: Integers, rows: Flags) -> Flags:
        return np.bincount(owner[rows], minlength=len(ids)) > 0

    differs = np.bincount(old_owner, minlength=len(ids)) != np.bincount(new_owner, minlength=len(ids))
    completes = finalises.copy()
    old_rows, new_rows = ~differs[old_owner], ~differs[new_owner]
    owner = new_owner[new_rows]
    for name in [*(["period"] if result.has_periods else []), *(value.name for value in result.values)]:
        before, after = _plain(old[name].filter(old_rows)), _plain(new[name].filter(new_rows))
        is_equal = (
            pc.less_equal(pc.abs(pc.subtract(before, after)), TOLERANCE)
            if before.type == pa.float64()
            else pc.equal(before, after)
        )
        had, has = flags(before.is_valid()), flags(after.is_valid())
        differs |= any_row(owner, ~flags(is_equal.fill_null(True)))
        if result.completes_columns:
            completes |= any_row(owner, has & ~had)
        else:
            differs |= any_row(owner, had != has)
    effects = np.where(differs, Effect.REVISED, np.where(completes, Effect.COMPLETED, Effect.NONE))
    changed = effects != Effect.NONE
    if changed.any():
        old, new = old.filter(changed[old_owner]), new.filter(changed[new_owner])
        successors = batch.days["publication_id"].take(old_owner[changed[old_owner]])
        transaction.add(result.superseded, old.append_column("superseded_by", successors))
        transaction.drop(result.table, ids[changed])
        transaction.add(result.table, _with_earlier_columns(result, new, old) if result.completes_columns else new)
    return effects


def _with_earlier_columns(result: Result, new: pa.Table, old: pa.Table) -> pa.Table:
    """A file of purchases leaves the stored sales alone."""
    new_keys, old_keys = (
        pc.binary_join_element_wise(rows["series_day_id"].cast(pa.string()), rows["period"].cast(pa.string()), "/")
        for rows in (new, old)
    )
    same_period = pc.index_in(new_keys, old_keys.combine_chunks())
    for value in result.values:
        filled = pc.coalesce(new[value.name], old[value.name].take(same_period))
        new = new.set_column(new.column_names.index(value.name), value.name, filled)
    return new


def _ledger_rows(batch: SeriesDays, changed: Flags) -> pa.Table:
    days = batch.days.filter(changed)
    columns = {name: days[name] for name in days.column_names}
    columns |= {"table_name": pa.repeat(batch.result.name, len(days)), "zone": days["place"]}
    columns.setdefault("currency", pa.nulls(len(days), pa.string()))
    columns.setdefault("is_doubted", pa.repeat(False, len(days)))
    if not batch.result.has_periods:
        columns["resolution_minutes"] = pa.nulls(len(days), pa.int32())
    return pa.table(columns)


def withdraw(transaction: Transaction, result: Result, ids: Integers, publication_id: str) -> None:
    """Supersede series-days with nothing."""
    old = transaction.read_ids(result.table, ids)
    transaction.add(result.superseded, old.append_column("superseded_by", pa.repeat(publication_id, len(old))))
    transaction.drop(result.table, ids)
    transaction.drop(SERIES_DAYS, ids)
