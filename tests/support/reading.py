"""Reads bytes as far as the gate's door, without a home. It is quick enough to run thousands of times."""

import io
from dataclasses import dataclass

import pytest

from spotlake.loading.formats import READERS
from spotlake.model.results import RESULTS
from spotlake.parsing import recognition
from spotlake.parsing.document import Document, Hints
from spotlake.quality.measures import measure


@dataclass
class Read:
    format: str | None
    tables: dict
    faults: list
    refusal: Exception | None
    not_understood: list
    columns_not_kept: set

    def values(self, table, column, **where):
        assert self.refusal is None and not self.faults, (self.refusal, self.faults)
        rows = [row for row in self.tables.get(table, []) if where.items() <= row.items()]
        return [row[column] for row in sorted(rows, key=lambda row: (row["delivery_day"], row.get("period", 0)))]

    def prices(self, **where):
        return pytest.approx(self.values("prices", "price", **where))

    def complaint(self):
        return str(self.refusal or " ".join(self.faults))


def read(content, name="file.dat", **hints):
    content = content.encode() if isinstance(content, str) else content
    document = Document(name, io.BytesIO(content), len(content), Hints(**hints))
    return read_document(document)


def read_document(document):
    reading = recognition.read(document, READERS)
    faults = [finding.message for finding in reading.findings if finding.severity == "error"]
    tables = {}
    for table, result in RESULTS.items():
        blocks = [(0, rows) for rows in reading.rows if rows.result is result]
        if blocks and (days := measure(result, blocks)):
            faults += [
                f"{day['place']} {day['period_faults']}"
                for day in days.days.to_pylist()
                if day["missing_periods"] or day["repeated_periods"] or day["impossible_periods"]
            ]
            rows = days.expand(each.name for each in result.table.columns if each.name != "publication_id").to_pylist()
            tables[table] = sorted(rows, key=lambda row: (row["series_day_id"], row.get("period", 0)))
    left = [finding.message for finding in reading.findings if finding.check_name == "not_understood"]
    format = reading.reader and reading.reader.format
    return Read(format, tables, faults, reading.refusal, left, document.account.columns_not_kept)


def mutate(content, dice):
    at, span = dice.randrange(len(content)), dice.choice([1, 1, 2, 8, 60, 900])
    splice = dice.choice(
        [
            b"",
            b"0",
            b"-1",
            b"99999999999999999999",
            b"1e999",
            b'"',
            b"<",
            b"\n",
            b",",
            b";",
            b"null",
            b"[]",
            b"\xff",
            b"\0",
        ]
    )
    return dice.choice(
        [
            content[:at],
            content[:at] + splice + content[at + span :],
            content[:at] + splice + content[at + 1 :],
            content[: at + span] + content[at:],
            content[:at] + bytes([content[at] ^ 1 << dice.randrange(8)]) + content[at + 1 :],
        ]
    )
