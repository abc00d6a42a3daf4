"""Cuts thousands of flat XML rows into columns at once, by the places of their `<`. It takes a tenth of lxml's time.

Every byte must be a known tag in its place, a cell's text or white space. Anything else is left to lxml.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from spotlake.market.periods import Integers
from spotlake.model.rows import Flags
from spotlake.parsing.regular_rows import OTHER_REFERENCE, REFERENCES
from spotlake.parsing.text_column import TextColumn

_SPACE = b" \r\n\t"
_LONGEST_TAG = 200


class _Text:
    def __init__(self, content: bytes) -> None:
        self._content = content + b"<" * 2 + bytes(_LONGEST_TAG)
        self.bytes = np.frombuffer(self._content, np.uint8)
        self.tags = np.flatnonzero(self.bytes == ord("<"))
        """Where each begins, with two more at the end."""

    def has(self, tag: str, places: Integers) -> Flags:
        wanted = tag.encode()
        windows = np.ndarray(len(self.bytes) - len(wanted), f"V{len(wanted)}", self._content, strides=1)
        found = windows[places]
        if found.tobytes() == wanted * len(places):
            return np.ones(len(places), dtype=bool)
        return np.asarray(found.view(f"S{len(wanted)}") == wanted)

    def between(self, starts: Integers, ends: Integers, is_empty: Flags | None = None) -> pa.StringArray:
        """The stretches must be in order."""
        offsets = np.stack([starts, ends], axis=1, dtype=np.int32)
        both = pa.StringArray.from_buffers(offsets.size - 1, pa.py_buffer(offsets), pa.py_buffer(self._content))
        return both.take(pa.array(np.arange(0, offsets.size, 2), mask=is_empty))


def long_columns(content: bytes, element: str, fields: Sequence[str]) -> tuple[list[str], list[TextColumn]] | None:
    """Names and columns, if `content` is UTF-8 and nothing but rows with some of these fields, in this order."""
    if not 0 < len(fields) == len(set(fields)) or max(len(name.encode()) for name in fields) + 4 > _LONGEST_TAG:
        return None
    text = _Text(content)
    tags = text.tags
    openers = np.flatnonzero(text.bytes[tags + 1] == ord(element[0]))
    firsts = openers[text.has(f"<{element}>", tags[openers])]
    if not len(firsts) or firsts[0] or content[: tags[0]].strip(_SPACE):
        return None
    # `at` is each row's next tag. `ends` is where each tag or element that has been accounted for ends.
    at, ends, columns = firsts + 1, np.zeros_like(tags), {}
    ends[firsts] = tags[firsts] + len(element) + 2
    for name in fields:
        places = tags[at]
        is_there = text.has(f"<{name}>", places)
        if is_there.any():
            own = at[is_there]
            if not text.has(f"</{name}>", tags[own + 1]).all():
                return None
            ends[own], ends[own + 1] = tags[own + 1], tags[own + 1] + len(name) + 3
            starts, stops = places + is_there * (len(name) + 2), tags[at + is_there]
            if not (is_empty := starts == stops).all():
                columns[name] = text.between(starts, stops, is_empty)
            at = at + 2 * is_there
        for empty in () if is_there.all() else (f"<{name}/>", f"<{name} />"):
            is_blank = text.has(empty, places)
            ends[at[is_blank]] = places[is_blank] + len(empty)
            at = at + is_blank
    if not (text.has(f"</{element}>", tags[at]).all() and np.array_equal(at + 1, [*firsts[1:], len(tags) - 2])):
        return None
    ends[at] = tags[at] + len(element) + 3
    has_gap = np.flatnonzero(ends[:-2] < tags[1:-1])
    if len(has_gap) and text.between(ends[has_gap], tags[has_gap + 1]).buffers()[2].to_pybytes().strip(_SPACE):
        return None
    cells = [_as_text(column) for column in columns.values()]
    return (list(columns), [TextColumn(each) for each in cells]) if cells and all(cells) else None


def _as_text(cells: pa.StringArray) -> pa.StringArray | None:
    """With its references resolved. None if it has another than XML's five, or is not UTF-8."""
    content = cells.buffers()[2].to_pybytes()
    if not content.isascii():
        try:
            cells.validate(full=True)
        except pa.ArrowInvalid:
            return None
    if b"&" in content:
        if any(OTHER_REFERENCE.search(cell) for cell in cells.unique().drop_null().to_pylist()):
            return None
        import pyarrow.compute as pc  # here, so that a reader process starts without it

        for reference, character in REFERENCES.items():
            cells = pc.replace_substring(cells, reference, character)
    return cells
