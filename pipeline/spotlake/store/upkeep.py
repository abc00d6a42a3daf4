"""Compacts small files, and clears what nothing refers to once its grace period has passed."""

import dataclasses
import time
import uuid
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta
from pathlib import Path

import pyarrow as pa

from spotlake.files import PARTIAL_SUFFIX
from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.store import parquet
from spotlake.store.archive import Archive
from spotlake.store.manifest import DataFile, Manifest

_ROWS_PER_FILE = 1_000_000
_LONGEST_LOAD = timedelta(days=1)


def _mergeable(files: list[DataFile]) -> Iterator[list[DataFile]]:
    years: dict[str, list[list[DataFile]]] = defaultdict(lambda: [[]])
    for file in sorted(files, key=lambda each: each.first_day or 0):
        groups = years[file.name.partition("-")[0]]
        if sum(each.rows for each in groups[-1]) + file.rows > _ROWS_PER_FILE:
            groups.append([])
        groups[-1].append(file)
    return (group for groups in years.values() for group in groups if len(group) > 1)


def compact(home: Home, manifest: Manifest) -> Manifest:
    """The same rows in one file a year, or in a few where a year is large."""
    files = {name: list(own) for name, own in manifest.files.items()}
    for name, own in files.items():
        for group in _mergeable(own):
            rows = pa.concat_tables(parquet.read(home, TABLES[name], file) for file in group)
            own[:] = [file for file in own if file not in group] + parquet.write(home, TABLES[name], rows)
    return manifest if files == manifest.files else dataclasses.replace(manifest, commit=uuid.uuid4().hex, files=files)


def _remove_older(paths: Iterable[Path], age: timedelta) -> int:
    removed = 0
    for path in list(paths):
        try:
            if path.is_file() and path.stat().st_mtime <= time.time() - age.total_seconds():
                path.unlink()
                removed += 1
        except FileNotFoundError:  # a load beside us has renamed its own file
            continue
    return removed


def clear_superseded(home: Home, manifest: Manifest, grace: timedelta) -> int:
    """Needs the write lock and a published manifest. A file with a receipt is never removed from the archive."""
    current = {file.name for files in manifest.files.values() for file in files}
    removed = _remove_older((path for path in home.tables.glob("*/*.parquet") if path.name not in current), grace)
    archive = Archive(home)
    received = {delivery.sha256 for delivery in archive.deliveries()}
    leftovers = [
        *(path for path in archive.files.glob("*/*") if path.name not in received),
        *(path for folder in (home.path, home.tables, home.state) for path in folder.glob(f".*{PARTIAL_SUFFIX}*")),
        *home.scratch.glob("*"),
        *(path for path in (home.inbox / "loaded").rglob("*")),
    ]
    return removed + _remove_older(leftovers, max(grace, _LONGEST_LOAD))
