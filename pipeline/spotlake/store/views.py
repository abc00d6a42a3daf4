"""The files of sql/: one view or macro each, under a comment that says what a row is and what its columns are."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter

from spotlake.bundle import bundled
from spotlake.model.ledger import TABLES

_CREATES = re.compile(r"CREATE (VIEW|MACRO|TABLE) ([\w.]+)")
_COLUMN_NOTE = re.compile(r"(\w+): (.*)")


@dataclass(frozen=True)
class Definition:
    name: str
    kind: str
    description: str
    column_notes: dict[str, str]
    sql: str

    @property
    def is_public(self) -> bool:
        return not self.name.startswith("internal.")

    @property
    def words(self) -> set[str]:
        return set(re.findall(r"internal\.\w+|\w+", re.sub(r"--.*", "", self.sql)))


def _parse(text: str) -> Definition:
    creates = _CREATES.search(text)
    assert creates, "a file in sql/ creates one view, macro or table"
    lines = [line.removeprefix("--").strip() for line in text[: creates.start()].splitlines()]
    notes = {match[1]: match[2] for line in lines if (match := _COLUMN_NOTE.fullmatch(line))}
    description = " ".join(line for line in lines if line and not _COLUMN_NOTE.fullmatch(line))
    return Definition(creates[2], creates[1], description, notes, text[creates.start() :].rstrip("; \n"))


@cache
def definitions() -> dict[str, Definition]:
    """Each after those that it uses."""
    found = {
        each.name: each for path in sorted(bundled("sql").rglob("*.sql")) if (each := _parse(path.read_text("utf-8")))
    }
    uses = {name: sorted(each.words & found.keys() - {name}) for name, each in found.items()}
    return {name: found[name] for name in TopologicalSorter(uses).static_order()}


def derived_tables() -> list[Definition]:
    """Those whose rows are worked out once for each catalog, and not by each query."""
    return [each for each in definitions().values() if each.kind == "TABLE"]


def needed_by(names: Iterable[str]) -> set[str]:
    """These names, and every word in the definitions that they rest on."""
    needed = set(names)
    for name, definition in reversed(definitions().items()):
        if name in needed:
            needed |= definition.words
    return needed


@cache
def shared_notes() -> dict[str, str]:
    """A view's column that has no note of its own takes the first note on a column of that name."""
    notes = {name: note for each in reversed(definitions().values()) for name, note in each.column_notes.items()}
    return notes | {
        column.name: column.comment for table in reversed(TABLES.values()) for column in reversed(table.columns)
    }
