"""The order of the files of one folder or zip: by the stamp in a file, or else by its time of change."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import IO, TypeVar

from spotlake.parsing.document import Reader

T = TypeVar("T")

_COPY = re.compile(r" ?\((\d+)\)(?=(?:\.\w+)*$)")
_PROBES = 4


def in_publication_order(
    files: Sequence[T],
    readers: Sequence[Reader],
    name: Callable[[T], str],
    changed_at: Callable[[T], float],
    opened: Callable[[T], IO[bytes]],
) -> list[T]:
    """At equal times the name decides, and a browser's copy `x (1).xml` comes after `x.xml`."""

    def stamp(file: T) -> float | None:
        with suppress(Exception), opened(file) as stream:  # reading it will say what is wrong with it
            for reader in readers:
                if reader.stamp and stream.seek(0) == 0 and (found := reader.stamp(stream)):
                    return found.timestamp()
        return None

    def key(file: T) -> tuple[float, str, int]:
        copy = _COPY.search(name(file))
        return (has_stamps and stamp(file)) or changed_at(file), _COPY.sub("", name(file)), int(copy[1]) if copy else 0

    # Thousands of daily files are not all opened only to find that their format has no stamp.
    kinds = {re.sub(r"\d+", "", name(file)): file for file in files}
    has_stamps = len(files) > 1 and any(map(stamp, (*kinds.values(), *files[:: len(files) // _PROBES + 1])))
    return sorted(files, key=key)
