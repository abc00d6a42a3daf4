"""Equal rows get equal verdicts, and zones often share a price, so the gate is shown one row of each kind."""

import numpy as np
import pyarrow as pa

from spotlake.market.periods import Integers
from spotlake.model.series_days import integers


def kinds_of(table: pa.Table, within: Integers | None = None) -> Integers:
    """For each row a number from 0 up, the same for equal rows. `within` gives kinds that tell rows apart already."""
    kinds = np.zeros(len(table), np.int64) if within is None else within
    for column in table.unify_dictionaries().columns:
        values = column.combine_chunks()
        codes, count = _codes(values.indices if pa.types.is_dictionary(values.type) else values)
        if count > 1:
            kinds = _renumbered(kinds * count + codes) if kinds.any() else codes
    return kinds


def one_of_each(kinds: Integers) -> Integers:
    """For each kind, a row of that kind."""
    rows = np.empty(kinds.max() + 1, np.int64)
    rows[kinds] = np.arange(len(kinds))
    return rows


def _codes(values: pa.Array) -> tuple[Integers, int]:
    encoded = values.dictionary_encode(null_encoding="encode")
    return integers(encoded.indices), len(encoded.dictionary)


def _renumbered(numbers: Integers) -> Integers:
    """Without gaps. Hashing is for when a table of all that could occur would be too large."""
    if (size := numbers.max() + 1) > 2 * len(numbers):
        return _codes(pa.array(numbers))[0]
    occurs = np.zeros(size, dtype=bool)
    occurs[numbers] = True
    return (np.cumsum(occurs) - 1)[numbers]
