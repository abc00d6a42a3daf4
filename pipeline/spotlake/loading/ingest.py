"""Loads the files and folders that a user names. What reads and stores is imported only for a file that needs it."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain, dropwhile, islice
from pathlib import Path
from typing import IO

from spotlake import limits
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.loading.known_files import KnownFiles
from spotlake.loading.outcomes import FileOutcome, LoadReport, Progress
from spotlake.market.sessions import calendar_sessions, result_sessions
from spotlake.parsing.containers import is_litter
from spotlake.parsing.document import Hints, too_large
from spotlake.parsing.publication_order import in_publication_order
from spotlake.parsing.text import cell_text
from spotlake.settings import load_settings
from spotlake.store.archive import Archive, Delivery, hash_of
from spotlake.store.published import is_published


def checked_hints(
    day: date | None, currency: str | None, session: str | None, zone: str | None, date_order: str | None = None
) -> Hints:
    if currency and not re.fullmatch(r"[A-Za-z]{3}", currency):
        raise UsageError(f"--currency {currency} is not a code such as EUR or CZK.")
    known = sorted({name for source, _ in calendar_sessions() for name in result_sessions(source)})
    if session and session.upper() not in known:
        raise UsageError(f"--session {session} is not one of {', '.join(known)}.")
    if date_order and date_order.lower() not in ("dmy", "mdy"):
        raise UsageError(f"--date-order {date_order} is not dmy or mdy.")
    codes = (each.strip().upper() if each else None for each in (currency, session, zone))
    return Hints(day, next(codes), next(codes), next(codes), date_order.lower() if date_order else None)


def find_files(paths: Iterable[Path], home: Home) -> list[Path]:
    """A folder's files come in the order of publication, without litter, hidden folders or the home's own files."""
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
        found += oldest_first(inside)
    return found


def oldest_first(files: Sequence[Path]) -> list[Path]:
    if len(files) < 2:
        return list(files)
    from spotlake.loading.formats import READERS

    return in_publication_order(files, READERS, str, _changed_at, _opened)


def _changed_at(path: Path) -> float:
    try:
        return path.stat().st_mtime
    except OSError:
        return 0


def _opened(path: Path) -> IO[bytes]:
    try:
        if not path.is_file():
            raise SpotlakeError("it is not a regular file.")
        if path.stat().st_size > limits.FILE_BYTES:
            raise SpotlakeError(too_large(path.stat().st_size, limits.FILE_BYTES))
        return path.open("rb")
    except OSError as error:
        raise SpotlakeError(f"it cannot be opened ({error.strerror}).") from None


def _cannot_list(error: OSError) -> None:
    raise SpotlakeError(f"{error.filename}: {error.strerror}. Nothing was loaded.")


def origin_of(path: Path) -> str:
    return cell_text(str(path.absolute()))


def ingest(
    home: Home,
    files: Sequence[Path],
    hints: Hints = Hints(),
    *,
    channel: str = "ingest",
    loaded_by: str | None = None,
    progress: Progress | None = None,
    folders: Iterable[Path] = (),
    dry_run: bool = False,
) -> LoadReport:
    """Of two files that were found in one of the `folders` and differ, the later wins with a warning."""
    named = [origin_of(each) for each in folders if each.is_dir()]
    archive, unopened = Archive(home), []
    given = {name: str(value) for name, value in vars(hints).items() if value}

    def deliveries() -> Iterator[Delivery]:
        for path in files:
            try:
                with _opened(path) as stream:
                    sha256 = hash_of(stream) if dry_run else archive.keep(stream)
            except SpotlakeError as error:
                unopened.append(FileOutcome.failed(cell_text(path.name), origin_of(path), str(error)))
            else:
                origin = origin_of(path)
                folder = next((each for each in named if origin.startswith(f"{each}/")), None)
                name, unarchived = cell_text(path.name), str(path.absolute()) if dry_run else None
                yield Delivery(
                    sha256, name, origin, channel, given, loaded_by=loaded_by, folder=folder, path=unarchived
                )

    load_settings(home)
    known, report = KnownFiles(home), LoadReport()

    def is_known(delivery: Delivery) -> bool:
        report.files += (outcomes := known.outcomes(delivery))
        if outcomes and progress:
            progress({delivery.origin})
        return bool(outcomes)

    unknown = dropwhile(is_known, deliveries())
    if (first := list(islice(unknown, 1))) or not is_published(home):
        from spotlake.loading.load import load, try_load

        loaded = (try_load if dry_run else load)(home, chain(first, unknown), progress)
        report.files, report.changes = report.files + loaded.files, loaded.changes
    report.files += unopened
    return report
