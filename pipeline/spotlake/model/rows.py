"""What a reader returns: columns of one table, numbered by day and period, knowing nothing of UTC or storage."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spotlake.model.schema import Result

NO_DAY = -1
"""Stands for a day that could not be read. Such a row has been reported and is dropped."""

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Labels:
    """A column with few distinct values: each row's index into `names`."""

    codes: NDArray[Any]
    names: Sequence[Any]

    @classmethod
    def of(cls, values: Iterable[Hashable]) -> "Labels":
        cells = values if isinstance(values, list | tuple) else list(values)
        names = list(dict.fromkeys(cells))
        if len(names) == 1:
            return cls(np.zeros(len(cells), dtype=np.int64), names)
        code_of = dict(zip(names, range(len(names)), strict=True))
        return cls(np.fromiter(map(code_of.__getitem__, cells), np.int64, len(cells)), names)

    def __getitem__(self, rows: Any) -> "Labels":
        return Labels(self.codes[rows], self.names)

    def tolist(self) -> list[Any]:
        return [self.names[code] for code in self.codes.tolist()]


class Rows:
    """Rows of one result. A column is an array, Labels, or one value for all rows.

    Besides the result's keys and values there are `delivery_day` (days since 1970), `period`, `resolution_minutes`,
    and optionally `is_provisional`, `is_unpriced` and `is_cut`. NaN is an empty cell.
    """

    def __init__(self, result: Result, **columns: Any) -> None:
        self.result = result
        self.columns = columns

    def __len__(self) -> int:
        return len(self.columns["delivery_day"])

    def select(self, keep: Flags) -> "Rows":
        parts = self.columns.items()
        return Rows(
            self.result, **{name: each[keep] if isinstance(each, np.ndarray | Labels) else each for name, each in parts}
        )
