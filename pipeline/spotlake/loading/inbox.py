"""Loads what people and programs drop into the home's inbox."""

import os
import time
from collections.abc import Iterable
from pathlib import Path

from spotlake.home import Home
from spotlake.loading.ingest import find_files, ingest, origin_of
from spotlake.loading.outcomes import FAILURES, LoadReport

_STILL_ARRIVING = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_REASON = ".reason.txt"
_SETTLING_SECONDS = 1.0


def _marks(files: Iterable[Path]) -> dict[Path, tuple[int, int]]:
    return {path: (status.st_size, status.st_mtime_ns) for path in files if path.is_file() and (status := path.stat())}


def collect_inbox(home: Home, loaded_by: str | None = None) -> LoadReport:
    """Load the inbox, oldest file first, and move each file to inbox/loaded or inbox/rejected."""
    home.create()
    with home.lock("inbox"):
        waiting = [each for each in home.inbox.iterdir() if each.name not in ("loaded", "rejected") and each.exists()]
        marks = _marks(
            path
            for path in find_files(waiting, home)
            if not path.name.startswith(".") and path.suffix not in _STILL_ARRIVING
        )
        if any(abs(time.time() - changed / 1e9) < _SETTLING_SECONDS for _, changed in marks.values()):
            time.sleep(_SETTLING_SECONDS)
        files = sorted(
            (path for path, mark in _marks(marks).items() if mark == marks[path]),
            key=lambda path: (marks[path][1], path),
        )
        if not files:
            return LoadReport()
        report = ingest(home, files, channel="inbox", loaded_by=loaded_by)
        refused = {file.origin for file in report.files if file.outcome in FAILURES}
        for path, mark in _marks(files).items():
            if mark == marks[path]:
                _move(
                    path,
                    home.inbox
                    / ("rejected" if origin_of(path) in refused else "loaded")
                    / path.relative_to(home.inbox),
                )
        return report


def _move(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    free, copy = target, 1
    while free.exists():
        copy += 1
        free = target.with_stem(f"{target.stem} ({copy})")
    path.rename(free)
    if not free.is_symlink():
        os.utime(free)  # its grace period starts now


def rejected_files(home: Home) -> list[Path]:
    found = (path for path in (home.inbox / "rejected").rglob("*") if not path.is_dir())
    return sorted(path for path in found if not (path.name.endswith(_REASON) or path.name.startswith(".")))


def written_reason(path: Path) -> str | None:
    try:
        return Path(f"{path}{_REASON}").read_text(encoding="utf-8", errors="replace").partition("\n")[0]
    except OSError:
        return None
