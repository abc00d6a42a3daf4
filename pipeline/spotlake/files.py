"""Writing files so that a crash leaves the old content or the new, never a part."""

import json
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spotlake.errors import SpotlakeError

PARTIAL_SUFFIX = ".partial"


def flush(path: Path) -> None:
    """Make a file's bytes, or a folder's entries, survive a power cut."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Give a path to write, and rename it to `target` if the block ends well."""
    target.parent.mkdir(parents=True, exist_ok=True)
    aside = target.with_name(f".{uuid.uuid4().hex}{PARTIAL_SUFFIX}")
    try:
        yield aside
        flush(aside)
        aside.replace(target)
        flush(target.parent)
    finally:
        aside.unlink(missing_ok=True)


def write_json(target: Path, value: Any) -> None:
    with replacing(target) as aside:
        aside.write_text(json.dumps(value, separators=(",", ":")), encoding="ascii")


def read_json(path: Path, default: Any, repair: str = "Delete it; it is written again.") -> Any:
    try:
        return json.loads(path.read_bytes())
    except FileNotFoundError:
        return default
    except ValueError as error:
        raise SpotlakeError(f"{path} is damaged ({error}). {repair}") from None
