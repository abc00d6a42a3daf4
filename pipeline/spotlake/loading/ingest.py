"""Loads files and folders: those that a user names, and those in the inbox."""

import os
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from spotlake import limits
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.jobs.load import Progress, load
from spotlake.jobs.outcomes import FAILURES, FileOutcome, LoadReport
from spotlake.readers.containers import is_litter
from spotlake.readers.document import Hints, too_large
from spotlake.readers.text import cell_text
from spotlake.store.archive import Archive, Delivery

_STILL_ARRIVING = (".part", ".partial", ".tmp", ".crdownload", ".filepart")
_SETTLING_SECONDS = 1.0


def find_files(paths: Iterable[Path], home: Home) -> list[Path]:
    """Folders are walked in name order, without system litter, hidden folders or the home's own files."""
    own, found = {home.raw, home.tables, home.state}, []
    for path in paths:
        if not path.exists():
            raise UsageError(f"{path}: there is no such file or folder.")
        if not path.is_dir():
            found += [path] * (not is_litter(path.name))
            continue
        inside = []
        for folder, folders, names in os.walk(path, onerror=_cannot_list):
            here = Path(folder).resolve()
            folders[:] = [
                name for name in folders if not (name.startswith(".") or is_litter(name) or here / name in own)
            ]
            inside += [Path(folder, name) for name in names if not is_litter(name) and here != home.path]
        found += sorted(inside)
    return found


def _cannot_list(error: OSError) -> None:
    raise SpotlakeError(f"{error.filename}: {error.strerror}. Nothing was loaded.")


def _origin(path: Path) -> str:
    return cell_text(str(path.absolute()))


def ingest(
    home: Home,
    files: Sequence[Path],
    hints: Hints = Hints(),
    *,
    channel: str = "ingest",
    loaded_by: str | None = None,
    progress: Progress | None = None,
) -> LoadReport:
    archive, unopened = Archive(home), []
    given = {name: str(value) for name, value in vars(hints).items() if value}

    def deliveries() -> Iterator[Delivery]:
        for path in files:
            try:
                sha256 = _archived(archive, path)
            except SpotlakeError as error:
                unopened.append(FileOutcome.failed(cell_text(path.name), _origin(path), str(error)))
            else:
                yield Delivery(sha256, cell_text(path.name), _origin(path), channel, given, loaded_by=loaded_by)

    report = load(home, deliveries(), progress)
    report.files += unopened
    return report


def _archived(archive: Archive, path: Path) -> str:
    try:
        if not path.is_file():
            raise SpotlakeError("it is not a regular file.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise SpotlakeError(too_large(path.stat().st_size, limits.FILE_BYTES))
        stream = path.open("rb")
    except OSError as error:
        raise SpotlakeError(f"it cannot be opened ({error.strerror}).") from None
    with stream:
        return archive.keep(stream)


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
                    home.inbox / ("rejected" if _origin(path) in refused else "loaded") / path.relative_to(home.inbox),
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
