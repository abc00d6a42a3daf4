"""Makes a home from a backup: fetches it aside, checks every hash, rebuilds the tables, and moves it in."""

import re
import shutil
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from spotlake.backup.index import NAME, Index
from spotlake.backup.saving import THREADS, name_in
from spotlake.backup.targets import Target, copy
from spotlake.errors import SpotlakeError
from spotlake.files import replacing
from spotlake.home import Home
from spotlake.loading.load import publish
from spotlake.loading.outcomes import LoadReport
from spotlake.loading.rebuild import rebuild
from spotlake.store.archive import Archive

_ASIDE = ".restoring"
_READY = "ready"
_OWN_FILE = re.compile(r"spotlake\.toml|(expectations|state)/[^/]+\.json")


@dataclass(frozen=True)
class Restored:
    made_at: str
    loads: LoadReport
    left_out: str | None
    """Which settings the backup does not hold."""


def restore(home: Home, address: str) -> Restored:
    """Running it again finishes an interrupted restore, and does not fetch again what that had fetched."""
    aside = Home(home.path / _ASIDE)
    ready = aside.path / _READY
    if ready.exists():
        made_at, loads = ready.read_text(), LoadReport()
    else:
        made_at, loads = _prepare(home, aside, Target(address))
        with replacing(ready) as written:
            written.write_text(made_at)
    # The archive goes last, so whatever takes the home for a loaded one finds it whole.
    for part in sorted(aside.path.iterdir(), key=lambda part: (part == aside.raw, part.name == "FORMAT_VERSION")):
        if part != ready:
            _require_empty(home, [home.path / part.name])
            shutil.rmtree(home.path / part.name, ignore_errors=True)
            part.rename(home.path / part.name)
    publish(home)
    shutil.rmtree(aside.path)
    settings = home.settings_file.read_text(errors="replace") if home.settings_file.exists() else ""
    left_out = re.match(r"# (Left out.*)", settings)
    return Restored(made_at, loads, left_out and left_out[1])


def _require_empty(home: Home, paths: Iterable[Path]) -> None:
    """Folders without files do not count."""
    for path in paths:
        if any(map(Path.is_file, (path, *path.rglob("*")))):
            raise SpotlakeError(
                f"{home.path} is not empty: it has {path.name}. Nothing was changed; name a new folder with --home."
            )


def _prepare(home: Home, aside: Home, target: Target) -> tuple[str, LoadReport]:
    """Make the whole home aside."""
    _require_empty(home, (path for path in home.path.glob("*") if path.name not in (_ASIDE, "lost+found")))
    index = Index.read(target)
    if index is None or index.made_at is None:
        raise SpotlakeError(
            f"{target.name} holds no {'finished ' * bool(index)}backup: its {NAME} does not tell of one."
        )
    for part in aside.path.glob("*"):
        if part != aside.raw:
            shutil.rmtree(part) if part.is_dir() else part.unlink()
    if faults := _fetch(aside, target, index):
        shutil.rmtree(aside.path, ignore_errors=True)
        raise SpotlakeError(
            f"The backup in {target.name} is damaged: {faults[0]}"
            + f", and so are {len(faults) - 1} more files" * (len(faults) > 1)
            + ". Nothing was restored."
        )
    for name in filter(_OWN_FILE.fullmatch, index.own_files):
        with replacing(aside.path / name) as written:
            written.write_bytes(index.own_files[name].encode(errors="surrogateescape"))
    aside.create()
    return index.made_at, rebuild(aside)[0]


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
