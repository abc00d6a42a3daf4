"""Reading and writing a table's Parquet files. In memory, text is dictionary-encoded."""

import uuid
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from spotlake.errors import SpotlakeError
from spotlake.files import flush
from spotlake.home import Home
from spotlake.model.schema import Table
from spotlake.model.series_days import integers
from spotlake.store.manifest import DataFile, file_path

_ROW_GROUP = 131_072
_WITH_STATISTICS = ("delivery_day", "delivery_start", "resolution_minutes", "session", "source", "zone", "currency")


@cache
def memory_schema(table: Table) -> Any:
    text = pa.dictionary(pa.int32(), pa.string())
    return pa.schema((field.name, text if field.type == pa.string() else field.type) for field in table.arrow_schema)


def conform(table: Table, rows: pa.Table) -> pa.Table:
    schema = memory_schema(table)
    return rows.select(schema.names).cast(schema)


def from_records(table: Table, records: Sequence[dict[str, Any]]) -> pa.Table:
    return conform(table, pa.Table.from_pylist(list(records), table.arrow_schema))


def read(home: Home, table: Table, file: DataFile, columns: Sequence[str] | None = None) -> pa.Table:
    path = file_path(home, table.name, file)
    texts = [column.name for column in table.columns if column.type == "VARCHAR"]
    try:
        with pq.ParquetFile(path, read_dictionary=texts, page_checksum_verification=True) as parquet:
            rows = parquet.read(columns)
    except (OSError, pa.ArrowInvalid) as error:
        raise SpotlakeError(f"{path} cannot be read ({error}). Run `spotlake rebuild`.") from None
    return rows if columns else conform(table, rows)


def write(home: Home, table: Table, rows: pa.Table) -> list[DataFile]:
    """One file for each delivery year. A table that is only ever added to gets one file."""
    if not len(rows):
        return []
    folder = home.tables / table.name
    folder.mkdir(parents=True, exist_ok=True)
    if not table.is_replaced_by_day:
        return [_write_file(folder, "all", rows, None)]
    days = integers(rows["delivery_day"])
    if (np.diff(days) < 0).any():
        order = np.argsort(days, kind="stable")
        rows, days = rows.unify_dictionaries().combine_chunks().take(order), days[order]
    years = np.arange(*(days[[0, -1]].astype("datetime64[D]").astype("datetime64[Y]") + np.array([0, 2])))
    edges = np.searchsorted(days, years.astype("datetime64[D]").astype(np.int64)).tolist()
    parts = [(str(year), start, end) for year, start, end in zip(years, edges, edges[1:], strict=False) if start < end]

    def write_year(part: tuple[str, int, int]) -> DataFile:
        year, start, end = part
        return _write_file(folder, year, rows.slice(start, end - start), (int(days[start]), int(days[end - 1])))

    with ThreadPoolExecutor(2) as pool:
        return list(pool.map(write_year, parts))


def _for_writing(rows: pa.Table) -> pa.Table:
    """Each row group would carry a column's whole dictionary, so one of ids is written out instead."""
    rows = rows.unify_dictionaries()
    for at, column in enumerate(rows.columns):
        if pa.types.is_dictionary(column.type) and len(column.chunk(0).dictionary) > _ROW_GROUP // 4:
            rows = rows.set_column(at, rows.column_names[at], column.cast(pa.string()))
    return rows


def _write_file(folder: Path, prefix: str, rows: pa.Table, days: tuple[int, int] | None) -> DataFile:
    path = folder / f"{prefix}-{uuid.uuid4().hex}.parquet"
    try:
        pq.write_table(
            _for_writing(rows),
            path,
            row_group_size=_ROW_GROUP,
            write_batch_size=16_384,
            store_schema=False,
            write_statistics=[name for name in _WITH_STATISTICS if name in rows.column_names],
            write_page_checksum=True,
        )
        flush(path)
    except BaseException:
        path.unlink(missing_ok=True)
        raise
    flush(folder)
    return DataFile(path.name, len(rows), path.stat().st_size, *(days or ()))
