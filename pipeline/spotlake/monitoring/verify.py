"""Checks the archive, the tables, the ledger, the Delta logs and the catalog against each other."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.market.periods import start_seconds
from spotlake.model.ledger import PUBLICATIONS, SERIES_DAYS, TABLES
from spotlake.model.results import RESULTS
from spotlake.model.series_days import integers
from spotlake.store import catalog, delta, parquet
from spotlake.store.archive import Archive
from spotlake.store.manifest import Manifest, file_path

_REBUILD = "Run `spotlake rebuild`."
_RESTORE = "Restore raw/ from a backup."
_FINISH = "The next load repairs it, and so does `spotlake rebuild`."


@dataclass(frozen=True)
class Fault:
    part: str
    problem: str
    repair: str


def verify(home: Home) -> list[Fault]:
    home.require()
    with home.lock("write", optional=True):
        try:
            manifest = Manifest.read(home)
        except SpotlakeError as error:
            return [Fault("manifest", str(error), _REBUILD)]
        faults, archived = _archive_faults(home, manifest)
        faults += _table_faults(home, manifest, archived)
        faults += _published_faults(home, manifest)
        return faults


def _archive_faults(home: Home, manifest: Manifest) -> tuple[list[Fault], set[str] | None]:
    archive, faults = Archive(home), []
    try:
        names = {delivery.sha256: delivery.name for delivery in archive.deliveries()}
    except SpotlakeError as error:
        return [Fault("archive", str(error), _RESTORE)], None
    for sha256, name in names.items():
        if not archive.is_intact(sha256):
            state = "does not match its hash" if archive.path(sha256).exists() else "is missing"
            faults.append(
                Fault(
                    "archive",
                    f"{name} ({archive.path(sha256)}) {state}.",
                    f"Ingest the same file again, or: {_RESTORE}",
                )
            )
    last = archive.last_receipt()
    if last > manifest.receipts:
        faults.append(
            Fault("tables", f"{last - manifest.receipts} of the archive's {last} receipts are not loaded.", _FINISH)
        )
    elif last < manifest.receipts:
        faults.append(
            Fault("archive", f"The tables hold {manifest.receipts} receipts, the archive only {last}.", _RESTORE)
        )
    return faults, set(names)


def _table_faults(home: Home, manifest: Manifest, archived: set[str] | None) -> Iterator[Fault]:
    listed: dict[str, Counter[int]] = {name: Counter() for name in RESULTS}
    stored: dict[str, Counter[int]] = {name: Counter() for name in RESULTS}
    known: set[str] = set()
    cited: set[str] = set()
    is_whole = True
    for name, files in manifest.files.items():
        for file in files:
            path = file_path(home, name, file)
            try:
                rows = parquet.read(home, TABLES[name], file)
            except (SpotlakeError, KeyError):
                is_whole = False
                yield Fault(name, f"{path} is {'damaged' if path.exists() else 'missing'}.", _REBUILD)
                continue
            if (len(rows), path.stat().st_size) != (file.rows, file.size):
                yield Fault(name, f"{path} is not the file that was written.", _REBUILD)
            (known if name == PUBLICATIONS.name else cited).update(
                rows["publication_id"].cast("string").unique().to_pylist()
            )
            if (
                name == PUBLICATIONS.name
                and archived is not None
                and set(rows["archive_sha256"].to_pylist()) - archived
            ):
                yield Fault("archive", "The ledger lists files that no receipt does.", _RESTORE)
            if name == SERIES_DAYS.name:
                for table, key, count in zip(
                    *(rows[each].to_pylist() for each in ("table_name", "series_day_id", "row_count")), strict=True
                ):
                    listed[table][key] += count
            if name in RESULTS:
                ids, counts = np.unique(integers(rows["series_day_id"]), return_counts=True)
                stored[name].update(dict(zip(ids.tolist(), counts.tolist(), strict=True)))
            if "delivery_start" in rows.column_names:
                starts = start_seconds(
                    *(integers(rows[each]) for each in ("delivery_day", "period", "resolution_minutes"))
                )
                if (starts * 1_000_000 != integers(rows["delivery_start"].cast("int64"))).any():
                    yield Fault(name, f"{path} has intervals that are not those of their periods.", _REBUILD)
    if not is_whole:
        return
    for name in RESULTS:
        if odd := (listed[name] - stored[name]) + (stored[name] - listed[name]):
            yield Fault(name, f"{len(odd)} series-days have other rows than the ledger counts.", _REBUILD)
    if cited - known:
        yield Fault("publications", f"Rows cite {len(cited - known)} publications that the ledger lacks.", _REBUILD)


def _published_faults(home: Home, manifest: Manifest) -> Iterator[Fault]:
    for name, files in manifest.files.items():
        if delta.logged_files(home, name) != {file.name for file in files}:
            yield Fault(name, "Its Delta log does not list the current files.", _REBUILD)
    if manifest.commit and catalog.is_behind(home, manifest):
        yield Fault("catalog", f"{home.catalog} is missing, damaged or behind the tables.", _REBUILD)
