"""Rows grouped into series-days, the unit that is checked and replaced."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spotlake.market.periods import Integers, start_seconds
from spotlake.model.rows import Flags, Floats
from spotlake.model.schema import Result

_DAY_BITS = 16


def with_day(numbers: Any, days: Any) -> Any:
    """One integer for each pair of a number and a day since 1970, which sorts by the number first."""
    return numbers << _DAY_BITS | days


def series_number(key: Sequence[object]) -> int:
    """47 bits that stand for a series. `with_day` makes a series_day_id of them."""
    return int.from_bytes(hashlib.sha256("\x1f".join(map(str, key)).encode()).digest()[:6]) >> 1


def days_of(series_day_ids: Integers) -> Integers:
    return series_day_ids & ((1 << _DAY_BITS) - 1)


def integers(column: Any) -> Integers:
    """An Arrow column of whole numbers or dates as an array; a date is its days since 1970."""
    return np.asarray((column.cast(pa.int32()) if column.type == pa.date32() else column).to_numpy(), dtype=np.int64)


def flags(column: Any) -> Flags:
    return np.asarray(column.to_numpy(zero_copy_only=False), dtype=bool)


def with_dictionaries(table: pa.Table) -> pa.Table:
    """Text that is about to be repeated for many rows."""
    for at, column in enumerate(table.columns):
        if column.type == pa.string():
            table = table.set_column(at, table.column_names[at], column.combine_chunks().dictionary_encode())
    return table


@dataclass(frozen=True)
class SeriesDays:
    """`days` has a row per series-day of each publication; `rows` has their periods and values, in the same order."""

    result: Result
    days: pa.Table
    rows: pa.Table

    def __len__(self) -> int:
        return len(self.days)

    @classmethod
    def join(cls, parts: Sequence["SeriesDays"]) -> "SeriesDays":
        days, rows = pa.concat_tables(part.days for part in parts), pa.concat_tables(part.rows for part in parts)
        return cls(parts[0].result, days.combine_chunks(), rows)

    def numbers(self, name: str) -> Integers:
        return integers(self.days[name])

    def publication_days(self) -> Integers:
        """For each series-day, its file's day, which is the unit that is rejected."""
        return with_day(self.numbers("publication"), self.numbers("delivery_day"))

    def owners(self) -> Integers:
        """For each row, the number of its series-day."""
        return np.repeat(np.arange(len(self)), self.numbers("row_count"))

    def totals(self, values: NDArray[Any]) -> Floats:
        """For each series-day, the sum of its rows' values."""
        counts = self.numbers("row_count")
        totals = np.zeros(len(self))
        totals[counts > 0] = np.add.reduceat(values, (np.cumsum(counts) - counts)[counts > 0], dtype=np.float64)
        return totals

    def select(self, keep: Flags) -> "SeriesDays":
        if keep.all():
            return self
        return SeriesDays(
            self.result, self.days.filter(keep), self.rows.filter(np.repeat(keep, self.numbers("row_count")))
        )

    def with_column(self, name: str, values: Any) -> "SeriesDays":
        at, column = self.days.schema.get_field_index(name), pa.array(values)
        days = self.days.append_column(name, column) if at < 0 else self.days.set_column(at, name, column)
        return SeriesDays(self.result, days, self.rows)

    def expand(self, names: Iterable[str]) -> pa.Table:
        """A row per period with these columns, whether they belong to the row, its series-day or its UTC interval."""
        owners, counts, columns = pa.array(self.owners()), self.numbers("row_count"), {}
        for name in names:
            if name in self.rows.column_names:
                columns[name] = self.rows[name]
            elif name in ("delivery_start", "delivery_end"):
                columns[name] = self._starts(counts, periods_later=int(name == "delivery_end"))
            else:
                columns[name] = with_dictionaries(self.days.select([name]))[0].take(owners)
        return pa.table(columns)

    def _starts(self, counts: Integers, periods_later: int) -> pa.Array:
        """Periods are consecutive, so the mapping is asked once for each series-day, about its period 0."""
        minutes = self.numbers("resolution_minutes")
        moments = np.repeat(60 * minutes, counts)
        moments *= self.rows["period"].to_numpy()
        moments += np.repeat(start_seconds(self.numbers("delivery_day"), periods_later, minutes), counts)
        moments *= 1_000_000
        return pa.array(moments, pa.timestamp("us", "UTC"))
