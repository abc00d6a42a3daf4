"""Changes to several tables, held in memory until they are written as new files under a new manifest."""

import dataclasses
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.home import Home
from spotlake.market.periods import Integers
from spotlake.model.ledger import TABLES
from spotlake.model.rows import Flags
from spotlake.model.schema import Table
from spotlake.model.series_days import days_of, flags, integers
from spotlake.store import parquet
from spotlake.store.manifest import DataFile, Manifest

_NO_IDS = np.empty(0, dtype=np.int64)


def _ids(rows: pa.Table) -> Integers:
    return integers(rows["series_day_id"])


def _are_among(rows: pa.Table, ids: Integers) -> Flags:
    return flags(pc.is_in(rows["series_day_id"], pa.array(ids, pa.int64())))


class Transaction:
    """Only the holder of the home's write lock may use one. It reads its own changes."""

    def __init__(self, home: Home, manifest: Manifest) -> None:
        self.home = home
        self.manifest = manifest
        self._added: dict[str, list[pa.Table]] = defaultdict(list)
        self._dropped: dict[str, Integers] = defaultdict(lambda: _NO_IDS)

    def _files_holding(self, table: str, days: Integers) -> Iterator[DataFile]:
        days = np.unique(days)
        for file in self.manifest.of(table):
            if len(days) and np.any(file.overlaps(days, days)):
                yield file

    def read_days(
        self, table: Table, days: Integers, ids: Integers | None = None, columns: Sequence[str] | None = None
    ) -> pa.Table:
        """The rows of these delivery days, or only of these series-days among them."""
        names = columns or table.arrow_schema.names
        parts = [parquet.memory_schema(table).empty_table().select(names)]

        def wanted(rows: pa.Table) -> Flags:
            return np.isin(days_of(_ids(rows)), days) if ids is None else _are_among(rows, ids)

        for file in self._files_holding(table.name, days):
            keys = parquet.read(self.home, table, file, ["series_day_id"])
            keep = wanted(keys) & ~_are_among(keys, self._dropped[table.name])
            if keep.any():
                parts.append(parquet.read(self.home, table, file, columns).select(names).filter(keep))
        parts += [rows.select(names).filter(wanted(rows)) for rows in self._added[table.name]]
        return pa.concat_tables(parts)

    def read_ids(self, table: Table, ids: Integers) -> pa.Table:
        return self.read_days(table, days_of(ids), ids)

    def read_columns(self, table: Table, columns: Sequence[str]) -> pa.Table:
        """Some columns of a whole table, as it was before this transaction."""
        parts = [parquet.read(self.home, table, file, columns) for file in self.manifest.of(table.name)]
        return pa.concat_tables(parts or [parquet.memory_schema(table).empty_table().select(columns)])

    def add(self, table: Table, rows: pa.Table) -> None:
        if len(rows):
            self._added[table.name].append(parquet.conform(table, rows))

    def drop(self, table: Table, ids: Integers) -> None:
        if len(ids):
            self._dropped[table.name] = np.union1d(self._dropped[table.name], ids)
            self._added[table.name] = [rows.filter(~_are_among(rows, ids)) for rows in self._added[table.name]]

    def stage(self) -> Manifest:
        """Write the changes as new files. Nothing shows to readers until the manifest returned is written."""
        files = dict(self.manifest.files)
        for name in {*self._added, *self._dropped}:
            table, parts, dropped = TABLES[name], self._added.pop(name, []), self._dropped.pop(name, _NO_IDS)
            kept = list(self.manifest.of(name))
            for file in self._files_holding(name, days_of(dropped)):
                gone = _are_among(parquet.read(self.home, table, file, ["series_day_id"]), dropped)
                if gone.any():
                    kept.remove(file)
                    parts.insert(0, parquet.read(self.home, table, file).filter(~gone))
            if parts:
                files[name] = kept + parquet.write(self.home, table, pa.concat_tables(parts))
        self.manifest = dataclasses.replace(self.manifest, commit=uuid.uuid4().hex, files=files)
        return self.manifest
