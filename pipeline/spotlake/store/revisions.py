"""What a load means: which series-days are new, which revise stored ones, and which change nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from spotlake.market.periods import Integers
from spotlake.model.ledger import SERIES_DAYS
from spotlake.model.rows import Flags
from spotlake.model.schema import Result
from spotlake.model.series_days import SeriesDays, flags, integers
from spotlake.store.comparison import compare, positions
from spotlake.store.transaction import Transaction


class Effect(IntEnum):
    """Those below NONE change nothing either, though the values are not the stored ones."""

    DOUBTED = -3
    """Zeros, against sound prices."""
    ROUNDED = -2
    OUTDATED = -1
    """A later file stands."""
    NONE = 0
    NEW = 1
    COMPLETED = 2
    """The same values, now final, more exact, or with a column more."""
    REVISED = 3


@dataclass
class Effects:
    """An entry for each series-day."""

    kinds: Integers
    rivals: NDArray[Any]
    """The publication that held it before, if with the same status."""


Precedence = Callable[[int, str], int]
"""For a publication's number in the batch and a stored one's id: 1 if it is the later, -1 the earlier, 0 the same."""


def apply(transaction: Transaction, batch: SeriesDays, precedence: Precedence) -> Effects:
    """Make the batch current, in the order of its publications. `batch.days` must have `publication_id`."""
    ids, order = batch.numbers("series_day_id"), np.argsort(batch.numbers("publication"), kind="stable")
    effects = Effects(np.zeros(len(batch), dtype=np.int64), np.full(len(batch), None))
    while len(order):
        turn = np.zeros(len(batch), dtype=bool)
        turn[order[np.unique(ids[order], return_index=True)[1]]] = True
        own = _apply_once(transaction, batch.select(turn), precedence)
        effects.kinds[turn], effects.rivals[turn] = own.kinds, own.rivals
        order = order[~turn[order]]
    return effects


def _worth(days: pa.Table) -> Integers:
    """Sound counts before doubted, and then final before provisional."""
    is_sound = ~flags(days["is_doubted"]) if "is_doubted" in days.column_names else True
    return np.asarray(2 * is_sound + flags(pc.equal(days["status"].cast(pa.string()), "final")))


def _apply_once(transaction: Transaction, batch: SeriesDays, precedence: Precedence) -> Effects:
    """No series-day is twice in this batch."""
    ids = batch.numbers("series_day_id")
    stored = transaction.read_ids(SERIES_DAYS, ids)
    known = np.isin(ids, integers(stored["series_day_id"]))
    effects = Effects(np.where(known, Effect.NONE, Effect.NEW), np.full(len(batch), None))
    _store(transaction, batch.select(~known))
    if not known.any():
        return effects
    stored = stored.take(positions(integers(stored["series_day_id"]), ids[known]))
    pairs = list(zip(batch.numbers("publication")[known].tolist(), stored["publication_id"].to_pylist(), strict=True))
    verdicts = {pair: precedence(*pair) for pair in set(pairs)}
    later, gain = np.zeros((2, len(batch)), dtype=np.int64)
    later[known], gain[known] = [verdicts[pair] for pair in pairs], _worth(batch.days)[known] - _worth(stored)
    effects.rivals[known] = [holder for _, holder in pairs]
    effects.rivals[gain % 2 == 1] = None
    if "is_doubted" in batch.days.column_names:
        effects.kinds[known & flags(batch.days["is_doubted"]) & (gain < 0)] = Effect.DOUBTED
    contends = (gain > 0) | ((gain == 0) & (later != 0))
    if contends.any():
        is_better, is_later = gain[contends] > 0, later[contends] > 0
        effects.kinds[contends] = _replace(transaction, batch.select(contends), is_better, is_later)
    return effects


def _replace(transaction: Transaction, batch: SeriesDays, is_better: Flags, is_later: Flags) -> Integers:
    result, ids = batch.result, batch.numbers("series_day_id")
    old = transaction.read_ids(result.table, ids)
    found, may_revise = compare(batch, old), is_better | is_later
    kinds = np.select(
        [found.differs & may_revise, found.differs, is_better | found.adds | found.is_more_exact, found.is_rounded],
        [Effect.REVISED, Effect.OUTDATED, Effect.COMPLETED, Effect.ROUNDED],
        Effect.NONE,
    )
    changed = kinds > Effect.NONE
    owners = positions(ids, integers(old["series_day_id"]))
    if changed.any():
        successors = batch.days["publication_id"].take(owners[changed[owners]])
        _supersede(transaction, result, ids[changed], old.filter(changed[owners]), successors)
        _store(transaction, found.merged.select(changed))
    return kinds


def _store(transaction: Transaction, batch: SeriesDays) -> None:
    result, days = batch.result, batch.days
    transaction.add(result.table, batch.expand(column.name for column in result.table.columns))
    columns = {name: days[name] for name in days.column_names}
    columns |= {"table_name": pa.repeat(result.name, len(days)), "zone": days["place"]}
    columns.setdefault("currency", pa.nulls(len(days), pa.string()))
    columns.setdefault("is_doubted", pa.repeat(False, len(days)))
    if not result.has_periods:
        columns["resolution_minutes"] = pa.nulls(len(days), pa.int32())
    transaction.add(SERIES_DAYS, pa.table(columns))


def _supersede(transaction: Transaction, result: Result, ids: Integers, rows: pa.Table, successors: Any) -> None:
    transaction.add(result.superseded, rows.append_column("superseded_by", successors))
    transaction.drop(result.table, ids)
    transaction.drop(SERIES_DAYS, ids)


def withdraw(transaction: Transaction, result: Result, ids: Integers, publication_id: str) -> None:
    """Supersede series-days with nothing."""
    old = transaction.read_ids(result.table, ids)
    _supersede(transaction, result, ids, old, pa.repeat(publication_id, len(old)))
