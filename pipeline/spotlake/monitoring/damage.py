"""A cheap look for lost and damaged files: sizes and footers. `verify` reads every byte."""

import json
from collections.abc import Iterator
from pathlib import Path

from spotlake.errors import SpotlakeError
from spotlake.files import read_json
from spotlake.home import Home
from spotlake.monitoring.problems import Problem
from spotlake.store.archive import Archive
from spotlake.store.manifest import DataFile, Manifest, file_path

_REBUILD = "Run `spotlake rebuild`."
_CATALOG_HEADER_BYTES, _SMALLEST_BLOCK_BYTES = 3 * 4096, 16384


def damage(subject: str, message: str) -> Problem:
    return Problem("damaged_file", None, None, None, message, subject)


def damaged_files(home: Home) -> list[Problem]:
    """It takes no lock, so it looks again if a commit came in between."""
    while True:
        try:
            manifest = Manifest.read(home)
        except (SpotlakeError, TypeError, KeyError, AttributeError):
            return [damage("manifest", f"{Manifest.path(home)} is damaged. {_REBUILD}")]
        found = list(_faults(home, manifest))
        if not found or Manifest.read(home).commit == manifest.commit:
            return found


def _is_sound(path: Path, file: DataFile) -> bool:
    import pyarrow as pa  # here, so that a look with no alerts to send does without it
    import pyarrow.parquet as pq

    try:
        with path.open("rb") as stream:
            is_whole = stream.read(4) == b"PAR1" and path.stat().st_size == file.size
            return is_whole and pq.read_metadata(stream).num_rows == file.rows
    except (OSError, pa.ArrowException):
        return False


def _faults(home: Home, manifest: Manifest) -> Iterator[Problem]:
    receipts = Archive(home).last_receipt()
    if not manifest.commit:
        # A first load writes its receipt a moment before its manifest, and a restore long before.
        if receipts and not home.holder_of("write"):
            yield damage("manifest", f"The tables of {home.path} are missing. {_REBUILD}")
        return
    if receipts < manifest.receipts:
        lost = f"{home.raw} has {receipts} receipts, but the tables hold {manifest.receipts}"
        yield damage("archive", f"{lost}. Restore raw/ from a backup.")
    for table, files in manifest.files.items():
        if unsound := [path for file in files if not _is_sound(path := file_path(home, table, file), file)]:
            more = f", and so are {len(unsound) - 1} more of {table}" * (len(unsound) > 1)
            state = "damaged" if unsound[0].exists() else "missing"
            yield damage(table, f"The table file {unsound[0]} is {state}{more}. {_REBUILD}")
    yield from _published_faults(home, manifest)


def _is_whole_catalog(path: Path) -> bool:
    """By its shape, since it cannot be opened while an analyst has it open for writing."""
    with path.open("rb") as stream:
        blocks, rest = divmod(path.stat().st_size - _CATALOG_HEADER_BYTES, _SMALLEST_BLOCK_BYTES)
        return stream.read(12)[8:] == b"DUCK" and blocks > 0 and not rest


def _is_whole_log(log: Path) -> bool:
    """By the last line of its last entry."""
    try:
        return bool(json.loads(max(log.glob("*.json")).read_bytes().splitlines()[-1]))
    except (OSError, ValueError, IndexError):
        return False


def _published_faults(home: Home, manifest: Manifest) -> Iterator[Problem]:
    """What only other programs miss: spotlake's own commands do without the catalog and the Delta logs."""
    published = read_json(home.tables / "published.json", {})
    if published and not (home.catalog.exists() and _is_whole_catalog(home.catalog)):
        yield damage("catalog", f"{home.catalog} is {'damaged' if home.catalog.exists() else 'missing'}. {_REBUILD}")
    for table in sorted(published.keys() & manifest.files.keys()):
        log = home.tables / table / "_delta_log"
        if not _is_whole_log(log) and not home.holder_of("write"):  # a rebuild may be writing it anew
            yield damage(f"{table} log", f"The Delta log {log} is {'cut' if log.exists() else 'missing'}. {_REBUILD}")
