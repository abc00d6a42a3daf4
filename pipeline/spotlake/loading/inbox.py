"""Loads what people and programs drop into the home's inbox.

An upload that pauses cannot be told from one that has ended. So a file that goes on growing after it was moved is
taken back and loaded again, and one that is resumed under its old name is joined to its beginning.
"""

import hashlib
import os
import shutil
import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path

from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.loading.ingest import find_files, ingest, oldest_first, origin_of
from spotlake.loading.outcomes import LoadReport
from spotlake.loading.resumed_uploads import joined

_STILL_ARRIVING = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_REASON = ".reason.txt"
_JOINED = "joined-uploads"
_SETTLING_SECONDS = 1.0

_Mark = tuple[int, int]


@dataclass
class _Moved:
    """A file in inbox/loaded or inbox/rejected, as it was when it was read."""

    came_as: str
    sha256: str | None
    size: int
    changed_ns: int


def _marks(files: Iterable[Path]) -> dict[Path, _Mark]:
    return {path: (status.st_size, status.st_mtime_ns) for path in files if path.is_file() and (status := path.stat())}


def hash_of(path: Path) -> str | None:
    """None if it cannot be read."""
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None


def collect_inbox(home: Home, loaded_by: str | None = None) -> LoadReport:
    """Load the inbox, oldest file first, and move each file to inbox/loaded or inbox/rejected."""
    home.create()
    with home.lock("inbox"):
        record = home.state / "inbox.json"
        stored = read_json(record, {})
        moved = {name: _Moved(**each) for name, each in stored.items()}
        try:
            _take_back_changed(home, moved)
            return _load(home, _settled_files(home), moved, loaded_by)
        finally:
            if (after := {name: asdict(each) for name, each in moved.items()}) != stored:
                write_json(record, after)


def _settled_files(home: Home) -> dict[Path, _Mark]:
    waiting = [each for each in home.inbox.iterdir() if each.name not in ("loaded", "rejected") and each.exists()]
    found = find_files(waiting, home)
    marks = _marks(
        path for path in found if not path.name.startswith(".") and not path.name.endswith((*_STILL_ARRIVING, _REASON))
    )
    if any(abs(time.time() - changed / 1e9) < _SETTLING_SECONDS for _, changed in marks.values()):
        time.sleep(_SETTLING_SECONDS)
    settled = [path for path, mark in _marks(marks).items() if mark == marks[path]]
    return {path: marks[path] for path in oldest_first(settled)}


def _whole_file(home: Home, path: Path, moved: dict[str, _Moved]) -> Path:
    came_as = path.relative_to(home.inbox)
    earlier = [home.inbox / name for name, each in moved.items() if each.came_as == str(came_as)]
    whole = home.scratch / _JOINED / came_as
    return whole if joined(home, path, earlier, whole) else path


def _load(home: Home, marks: dict[Path, _Mark], moved: dict[str, _Moved], loaded_by: str | None) -> LoadReport:
    if not marks:
        return LoadReport()
    hashes = {path: hash_of(path) for path in marks}
    wholes = {path: _whole_file(home, path, moved) for path in marks}
    report = ingest(home, list(wholes.values()), channel="inbox", loaded_by=loaded_by, folders=[home.inbox])
    shutil.rmtree(home.scratch / _JOINED, ignore_errors=True)
    outcomes: dict[str, LoadReport] = {}
    for file in report.files:
        outcomes.setdefault(file.origin, LoadReport()).files.append(file)
    for path, mark in _marks(marks).items():
        if mark != marks[path]:
            continue
        own, came_as = outcomes.get(origin_of(wholes[path]), LoadReport()), path.relative_to(home.inbox)
        target = _move(path, home.inbox / ("loaded" if own.ok else "rejected") / came_as)
        if not target.is_symlink():
            os.utime(target)  # its grace period starts now
        # Its time is left open, so that the next look compares the hash: a write may have come just now.
        moved[str(target.relative_to(home.inbox))] = _Moved(str(came_as), hashes[path], mark[0], 0)
        if not own.ok:
            _write_reason(target, own.problems())
    return report


def _take_back_changed(home: Home, moved: dict[str, _Moved]) -> None:
    for name, was in list(moved.items()):
        path = home.inbox / name
        mark = _marks([path]).get(path)
        if mark == (was.size, was.changed_ns):
            continue
        if mark and hash_of(path) == was.sha256:
            was.changed_ns = mark[1]
            continue
        if mark:
            _move(path, home.inbox / was.came_as)
        _reason_beside(path).unlink(missing_ok=True)
        del moved[name]


def _move(path: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    free, copy = target, 1
    while free.exists():
        copy += 1
        free = target.with_stem(f"{target.stem} ({copy})")
    return path.rename(free)


def _reason_beside(path: Path) -> Path:
    """A name that leaves no room for the ending is cut."""
    room = 255 - len(_REASON)
    return path.with_name(os.fsdecode(os.fsencode(path.name)[:room]) + _REASON)


def _write_reason(path: Path, reasons: list[str]) -> None:
    _reason_beside(path).write_text("".join(f"{line}\n" for line in reasons), encoding="utf-8", errors="replace")


def written_reason(path: Path) -> str | None:
    try:
        return _reason_beside(path).read_text(encoding="utf-8", errors="replace").partition("\n")[0]
    except OSError:
        return None


def rejected_files(home: Home) -> list[Path]:
    found = (path for path in (home.inbox / "rejected").rglob("*") if path.is_file())
    return sorted(path for path in found if not (path.name.endswith(_REASON) or path.name.startswith(".")))
