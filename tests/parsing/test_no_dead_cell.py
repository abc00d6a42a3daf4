"""Any figure of a real table, if changed, changes the rows, rejects a day, or is on the list of what is not kept."""

import dataclasses
import io
import random
import re

import pytest

from spotlake.loading.formats import READERS
from spotlake.parsing.account import is_figure
from spotlake.parsing.document import Document, Hints
from spotlake.parsing.text import cell_text
from tests.support.reading import read_document

pytestmark = pytest.mark.xdist_group("samples")
TABULAR = (".xls", ".xlsx", ".csv", ".html")
NO_RESULTS = {"oracles", "incomplete", "no_data", "other_kinds", "website_daily_means"}
ROWS = 40
FLAGS = {"CentroNord": {"zone": "CNOR-NORD", "session": "MGP"}, "201501": {"zone": "NL"}, "_LT": {"zone": "LT"}}


def tables(shared):
    found = (path for folder in ("samples", "specimens") for path in sorted((shared / folder).glob("*/**/*")))
    return [path for path in found if path.suffix in TABULAR and NO_RESULTS.isdisjoint(path.parts)]


def opened(path, sheets=None):
    flags = next((flags for word, flags in FLAGS.items() if word in path.name), {})
    document = Document(
        path.name, io.BytesIO(content := path.read_bytes()), len(content), Hints(currency="EUR", **flags)
    )
    if sheets:
        document.sheets = [dataclasses.replace(sheet, rows=[list(row) for row in sheet.rows]) for sheet in sheets]
    return document


def changed(cell):
    if not isinstance(cell, str):
        return cell + 1
    return re.sub(r"\d", lambda digit: str((int(digit[0]) + 1) % 10), cell, count=1)


def dead_cells(path, dice, count):
    """Long sheets are cut short, which rejects a day but leaves every cell its effect."""
    sheets = [dataclasses.replace(sheet, rows=sheet.rows[:ROWS]) for sheet in opened(path).sheets]
    clean = read_document(opened(path, sheets))
    if clean.refusal:
        return None
    assert clean.not_understood == [], path
    not_kept = next(reader.not_kept for reader in READERS if reader.format == clean.format)
    columns = {}
    for number, sheet in enumerate(sheets):
        for row, cells in enumerate(sheet.rows) if not not_kept.has_sheet(sheet.name) else ():
            for at, cell in enumerate(cells) if not not_kept.has_row(cells) else ():
                columns.setdefault((number, at), []).extend([row] * is_figure(cell))
    dead = []
    for (number, at), rows in dice.sample(
        filled := [each for each in columns.items() if each[1]], min(count, len(filled))
    ):
        document, row = opened(path, sheets), dice.choice(rows)
        grid = document.sheets[number].rows
        grid[row][at] = changed(grid[row][at])
        above = [cell_text(cells[at]) for cells in grid[:row] if at < len(cells)]
        is_listed = any(title and title in name for title in above for name in clean.columns_not_kept)
        if not is_listed and read_document(document) == clean:
            dead.append(f"{path.name}: {sheets[number].place(row)} column {at + 1} {above[:1]}")
    return dead


def test_no_cell_of_a_real_table_is_dead(samples, pytestconfig):
    dice, count = random.Random(12), pytestconfig.getoption("mutations") // 4
    found = [dead_cells(path, dice, count) for path in tables(samples.parent)]
    assert sum(each is not None for each in found) > 45
    assert [cell for each in found for cell in each or ()] == []
