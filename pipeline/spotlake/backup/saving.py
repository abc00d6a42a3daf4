"""Copies what cannot be made again. Archived files and receipts never change, so it takes no lock from the loads."""

import io
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from spotlake.backup.index import Index, digest
from spotlake.backup.targets import Target
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import FORMAT_VERSION, Home
from spotlake.market import clock
from spotlake.settings.listing import without_secrets
from spotlake.store.archive import Archive

THREADS = 8


@dataclass(frozen=True)
class Saved:
    target: str
    receipts: int
    files_copied: int
    bytes_copied: int


def name_in(home: Home, path: Path) -> str:
    return path.relative_to(home.path).as_posix()


def back_up(home: Home, address: str, base: Path | None = None) -> Saved:
    """A relative folder is taken from `base`, or else from the home."""
    home.require()
    target = Target(address, base or home.path)
    if target.folder and target.folder.is_relative_to(home.path):
        raise UsageError(f"{target.name} is in the home, so it would be lost with it. Name a folder outside.")
    with home.lock("backup", optional=True):
        return _copy(home, target, Index.read(target) or _begin(target))


def _begin(target: Target) -> Index:
    if target.has("raw") or target.has("FORMAT_VERSION"):
        raise SpotlakeError(f"{target.name} holds a home, or a copy that `backup` did not make. Name another place.")
    Index().write(target)
    return Index()


def _copy(home: Home, target: Target, before: Index) -> Saved:
    archive = Archive(home)
    last = archive.last_receipt()
    names = {each.sha256: each.name for each in archive.deliveries() if each.sha256}
    receipts = {path: digest(path.read_bytes()) for path in map(archive.receipt_path, range(1, last + 1))}
    known = dict(zip(receipts, before.receipts, strict=False))
    if len(before.receipts) > last or not all(
        receipts[path] == known[path] or _is_edit(home, target, path) for path in known
    ):
        raise SpotlakeError(
            f"{target.name} holds the backup of another home, or of loads that this home lacks. "
            "Nothing was changed; name another place."
        )
    there = target.sizes("raw")

    def is_there(path: Path) -> bool:
        """A copy stays even if the home's own file is lost or damaged, since it is then the good one."""
        size = there.get(name_in(home, path))
        return size is not None and (not path.exists() or size == path.stat().st_size)

    def send(path: Path) -> int:
        with path.open("rb") as stream:
            target.write(name_in(home, path), stream)
        return path.stat().st_size

    wanted = [sha256 for sha256 in names if not is_there(archive.path(sha256))]
    damaged = [sha256 for sha256 in wanted if not archive.is_intact(sha256)]
    files = [archive.path(sha256) for sha256 in wanted if sha256 not in damaged]
    files += [path for path in receipts if known.get(path) != receipts[path] or not is_there(path)]
    with ThreadPoolExecutor(THREADS) as pool:
        sizes = list(pool.map(send, files))
    if damaged:
        raise SpotlakeError(
            f"{len(damaged)} archived file(s) are missing or damaged, first {names[damaged[0]]} at "
            f"{archive.path(damaged[0])}. Ingest the same file again. Until then the last whole backup stands."
        )
    if before.format_version != FORMAT_VERSION or before.made_at is None:
        target.write("FORMAT_VERSION", io.BytesIO(f"{FORMAT_VERSION}\n".encode()))
    made_at = clock.now().isoformat(timespec="seconds")
    Index(FORMAT_VERSION, made_at, list(receipts.values()), _own_files(home)).write(target)
    return Saved(target.name, last, len(sizes), sum(sizes))


def _is_edit(home: Home, target: Target, receipt: Path) -> bool:
    """Whether a receipt that differs from its copy is still that of the same load, corrected by hand."""
    try:
        both = (json.loads(content or b"") for content in (receipt.read_bytes(), target.read(name_in(home, receipt))))
        own, copied = ([entry["received_at"] for entry in entries] for entries in both)
    except (ValueError, KeyError, TypeError):
        return False
    return bool(set(own) & set(copied))


def _own_files(home: Home) -> dict[str, str]:
    """The rest of state/ is left out: it is made again, and holds a source's login token."""
    paths = [*sorted(home.expectations.glob("*.json")), home.watched_since, home.accepted]
    texts = {
        name_in(home, path): path.read_bytes().decode(errors="surrogateescape") for path in paths if path.is_file()
    }
    settings = without_secrets(home)
    return texts if settings is None else texts | {home.settings_file.name: settings}
