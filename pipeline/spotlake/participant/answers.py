"""What the participant's commands share: each reads one typed file, and answers with rows and notes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from spotlake.errors import SpotlakeError, UsageError
from spotlake.parsing.date_order import Swapped
from spotlake.parsing.document import Document, Hints
from spotlake.parsing.refusals import Refusal

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[tuple[Any, ...]]
    notes: list[str]
    ok: bool = True


def read_file(
    path: Path,
    reader: Callable[[Document], T],
    day: date | None = None,
    date_order: str | None = None,
    notes: list[str] | None = None,
) -> T:
    """Adds to `notes` what the reader passed over."""
    if not path.is_file():
        raise UsageError(f"{path}: there is no such file.")
    with path.open("rb") as stream:
        document = Document(path.name, stream, path.stat().st_size, Hints(day, date_order=date_order))
        try:
            found = reader(document)
        except Swapped as swapped:  # here, --day does not speak of the file
            raise SpotlakeError(f"{path.name}: {swapped.cause}. Use the file as it was before.") from None
        except Refusal as refusal:
            raise SpotlakeError(f"{path.name}: {refusal}") from None
        if notes is not None:
            remarks = [*(finding.message for finding in document.findings), *document.not_understood()]
            notes += [f"{path.name}: {each}" for each in remarks]
        return found
