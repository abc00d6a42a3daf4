"""An uploader that opens its file anew to append finds it moved away, and writes only the rest under that name."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from spotlake import limits
from spotlake.home import Home
from spotlake.loading.ingest import ingest
from spotlake.loading.outcomes import LoadReport

_MOST_PIECES = 8
_OPENING_BYTES = 16


def _opening(path: Path) -> bytes:
    with path.open("rb") as stream:
        return stream.read(_OPENING_BYTES)


def _is_unreadable(report: LoadReport) -> bool:
    return any(each.severity == "error" and not each.delivery_day for file in report.files for each in file.findings)


def joined(home: Home, rest: Path, earlier: Sequence[Path], target: Path) -> bool:
    """Write the whole file to `target`, if `rest` is unreadable alone and gives rows after files that had its name."""
    try:
        if not earlier or _opening(rest) in (b"", *map(_opening, earlier)):
            return False
    except OSError:
        return False
    if not _is_unreadable(ingest(home, [rest], dry_run=True)):
        return False
    target.parent.mkdir(parents=True, exist_ok=True)
    for count in range(1, min(len(earlier) + 1, _MOST_PIECES)):
        pieces = [*earlier[-count:], rest]
        if sum(piece.stat().st_size for piece in pieces) > limits.FILE_BYTES:
            break
        with target.open("wb") as whole:
            for piece in pieces:
                with piece.open("rb") as stream:
                    shutil.copyfileobj(stream, whole)
        if ingest(home, [target], dry_run=True).rows_loaded:
            return True
    return False
