"""Makes a home from a backup: fetches it aside, checks every hash, moves it in, and rebuilds the tables."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from spotlake.backup.index import NAME, Index
from spotlake.backup.saving import THREADS, name_in
from spotlake.backup.targets import Target, copy
from spotlake.errors import SpotlakeError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.loading.outcomes import LoadReport
from spotlake.loading.rebuild import rebuild
from spotlake.store.archive import Archive

_ASIDE = ".restoring"
_OWN_FILE = re.compile(r"spotlake\.toml|(expectations|state)/[^/]+\.json")


@dataclass(frozen=True)
class Restored:
    made_at: str
    loads: LoadReport
    left_out: str | None
    """Which settings the backup does not hold."""


def restore(home: Home, address: str) -> Restored:
    """What an interrupted restore has fetched is not fetched again."""
    present = (path for path in home.path.glob("*") if path.name not in (_ASIDE, "lost+found"))
    if found := next((path for path in present if not path.is_dir() or any(map(Path.is_file, path.rglob("*")))), None):
        raise SpotlakeError(
            f"{home.path} is not empty: it has {found.name}. Nothing was changed; name a new folder with --home."
        )
    target = Target(address)
    index = Index.read(target)
    if index is None or index.made_at is None:
        raise SpotlakeError(
            f"{target.name} holds no {'finished ' * bool(index)}backup: its {NAME} does not tell of one."
        )
    aside = Home(home.path / _ASIDE)
    if faults := _fetch(aside, target, index):
        shutil.rmtree(aside.path, ignore_errors=True)
        raise SpotlakeError(
            f"The backup in {target.name} is damaged: {faults[0]}"
            + f", and so are {len(faults) - 1} more files" * (len(faults) > 1)
            + ". Nothing was restored."
        )
    for name in filter(_OWN_FILE.fullmatch, index.own_files):
        with replacing(home.path / name) as written:
            written.write_bytes(index.own_files[name].encode(errors="surrogateescape"))
    aside.raw.mkdir(parents=True, exist_ok=True)
    shutil.rmtree(home.raw, ignore_errors=True)  # empty folders at most
    aside.raw.rename(home.raw)
    shutil.rmtree(aside.path)
    left_out = re.match(r"# (Left out.*)", index.own_files.get(home.settings_file.name, ""))
    return Restored(index.made_at, rebuild(home)[0], left_out and left_out[1])


def _fetch(aside: Home, target: Target, index: Index) -> list[str]:
    """Gives the faults."""
    archive = Archive(aside)
    shutil.rmtree(archive.receipt_path(1).parents[1], ignore_errors=True)

    def fetch(path: Path, expected: str, what: str) -> str | None:
        with target.reading(name := name_in(aside, path)) as source:
            if source is None:
                return f"{name}{what} is missing"
            with replacing(path) as written, written.open("wb") as stream:
                found = copy(source, stream)
        return None if found.startswith(expected) else f"{name}{what} does not match its hash"

    def fetch_receipt(number: int) -> str | None:
        return fetch(archive.receipt_path(number), index.receipts[number - 1], "")

    def fetch_file(sha256: str) -> str | None:
        if not re.fullmatch("[0-9a-f]{64}", sha256):
            return f"the receipt of {names[sha256]} is damaged"
        return None if archive.is_intact(sha256) else fetch(archive.path(sha256), sha256, f" ({names[sha256]})")

    with ThreadPoolExecutor(THREADS) as pool:
        if faults := list(filter(None, pool.map(fetch_receipt, range(1, len(index.receipts) + 1)))):
            return faults
        names = {each.sha256: each.name for each in archive.deliveries() if each.sha256}
        return list(filter(None, pool.map(fetch_file, names)))
