"""What the readers of a participant's files do alike with names, and with cells that are no number."""

from collections import Counter
from collections.abc import Collection, Sequence

from spotlake.model.rows import Floats
from spotlake.parsing.records import Records
from spotlake.parsing.text import cell_text


def name_key(name: str) -> str:
    """Names match whatever their case. Punctuation counts: UP_1_2 is not UP_12."""
    return " ".join(name.casefold().split())


def one_spelling(names: Sequence[str]) -> list[str]:
    """Each name as it is most often written; of equals, that with capitals."""
    spellings: dict[str, str] = {}
    for name, _ in sorted(Counter(names).items(), key=lambda each: (-each[1], each[0])):
        spellings.setdefault(name_key(name), name)
    return [spellings[name_key(name)] for name in names]


def texts_of(records: Records, name: str) -> list[str]:
    return [cell_text(cell) for cell in records.cells(name)]


def numbers_except(records: Records, name: str, rows: Collection[int]) -> Floats:
    """A column's numbers. In `rows`, a cell that is none is no fault, and gives NaN."""
    known = len(records.faults)
    values = records.numbers(name)
    records.faults[known:] = [fault for fault in records.faults[known:] if fault[0] not in rows]
    return values
