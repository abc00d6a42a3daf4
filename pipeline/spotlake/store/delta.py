"""Keeps each table's Delta log in line with the manifest, so that any Delta reader sees the current rows."""

import filecmp
import json
import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from deltalake import DeltaTable, Schema
from deltalake.exceptions import DeltaError
from deltalake.transaction import AddAction, RemoveAction, create_table_with_add_actions

from spotlake.errors import SpotlakeError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.market.clock import numbered_day
from spotlake.model.schema import Table
from spotlake.store.manifest import DataFile

_TRIPS_DELTA = re.compile(r"[][^|\\%\x00-\x1f]")
_CONFIGURATION = {"delta.checkpointInterval": "20", "delta.logRetentionDuration": "interval 7 days"}


@contextmanager
def _reachable(folder: Path) -> Iterator[Path]:
    """deltalake takes a path for a URL and trips over some characters. There, it works on a copy of the log."""
    if not _TRIPS_DELTA.search(str(folder)):
        yield folder
        return
    with tempfile.TemporaryDirectory(prefix="spotlake-") as name:
        log, copy = folder / "_delta_log", Path(name, "_delta_log")
        if log.is_dir():
            shutil.copytree(log, copy)
        yield Path(name)
        for entry in sorted(copy.glob("*")):
            if not (log / entry.name).exists() or not filecmp.cmp(entry, log / entry.name):
                with replacing(log / entry.name) as aside:
                    shutil.copyfile(entry, aside)
        for entry in log.glob("[0-9_]*"):
            if not (copy / entry.name).exists():
                entry.unlink()


def logged_files(home: Home, table: str) -> set[str] | None:
    """The files that a Delta reader sees, or None if there is no readable log."""
    with _reachable(home.tables / table) as folder:
        log = _open(folder)
        return None if log is None else _names(log)


def _names(log: DeltaTable) -> set[str]:
    return {uri.rpartition("/")[2] for uri in log.file_uris()}


def _open(folder: Path) -> DeltaTable | None:
    try:
        return DeltaTable(folder) if (folder / "_delta_log").is_dir() else None
    except DeltaError:
        return None


def _added(file: DataFile, now: int) -> AddAction:
    statistics: dict[str, object] = {"numRecords": file.rows}
    if file.first_day is not None and file.last_day is not None:
        statistics["minValues"] = {"delivery_day": str(numbered_day(file.first_day))}
        statistics["maxValues"] = {"delivery_day": str(numbered_day(file.last_day))}
    return AddAction(file.name, file.size, {}, now, True, json.dumps(statistics))


def align(home: Home, table: Table, files: list[DataFile]) -> None:
    """One Delta commit. A log that is missing or broken is started again."""
    with _reachable(home.tables / table.name) as folder:
        _commit(folder, table, files)


def _commit(folder: Path, table: Table, files: list[DataFile]) -> None:
    now = int(time.time() * 1000)
    log, schema = _open(folder), Schema.from_arrow(table.arrow_schema)
    try:
        if log is None:
            shutil.rmtree(folder / "_delta_log", ignore_errors=True)
            folder.mkdir(parents=True, exist_ok=True)
            additions = [_added(file, now) for file in files]
            create_table_with_add_actions(
                str(folder),
                schema,
                additions,
                name=table.name,
                description=table.description,
                configuration=_CONFIGURATION,
            )
            return
        logged = _names(log)
        actions: list[AddAction | RemoveAction] = [_added(file, now) for file in files if file.name not in logged]
        actions += [RemoveAction(name, True, now) for name in logged - {file.name for file in files}]
        if actions:
            log.create_write_transaction(actions, "append", schema)
    except DeltaError as error:
        raise SpotlakeError(f"The Delta log of {folder} cannot be written: {error}") from None
