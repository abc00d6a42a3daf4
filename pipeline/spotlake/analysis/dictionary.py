"""The tables, views and macros with their columns, as the catalog's comments describe them."""

import re
from dataclasses import dataclass
from itertools import groupby

from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.store import catalog, views

_COLUMNS = """
    SELECT table_name, owners.comment, column_name, data_type, columns.comment
    FROM duckdb_columns() AS columns
    JOIN (
        SELECT schema_name, view_name AS table_name, comment FROM duckdb_views() WHERE NOT internal
        UNION ALL SELECT schema_name, table_name, comment FROM duckdb_tables()
    ) AS owners USING (schema_name, table_name)
    WHERE schema_name = 'main' ORDER BY table_name, column_index"""


@dataclass(frozen=True)
class ColumnEntry:
    name: str
    kind: str
    about: str
    column: str
    type: str
    unit: str | None
    description: str


def columns(home: Home) -> list[ColumnEntry]:
    with catalog.connect(home) as connection:
        rows = connection.execute(_COLUMNS).fetchall()
    entries = []
    for name, about, column, data_type, comment in rows:
        kind = "view" if name in views.definitions() else "table" if name in TABLES else "reference"
        described = re.fullmatch(r"(.*?)(?: \[([^]]+)\])?", comment or views.shared_notes().get(column, ""))
        assert described
        entries.append(
            ColumnEntry(
                name,
                kind,
                about,
                column,
                data_type.replace("TIMESTAMP WITH TIME ZONE", "TIMESTAMPTZ"),
                described[2],
                described[1],
            )
        )
    return sorted(entries, key=lambda entry: ["view", "table", "reference"].index(entry.kind))


def macros() -> list[tuple[str, str]]:
    """Each macro's call and description."""
    found = (each for each in views.definitions().values() if each.is_public and each.kind == "MACRO")
    return sorted((each.sql.split(" ", 2)[2].partition(" AS")[0], each.description) for each in found)


def markdown(home: Home) -> str:
    lines = [
        "# Data dictionary",
        "",
        "`make docs` generates this from the schemas. Each table of results has a twin, `superseded_<table>`, with the",
        "rows that were replaced and the column `superseded_by`.",
        "",
        "## Macros",
        "",
        *(f"- `{call}`: {description}" for call, description in macros()),
    ]
    listed = (entry for entry in columns(home) if not entry.name.startswith("superseded_"))
    for kind, of_kind in groupby(listed, lambda entry: entry.kind):
        lines += ["", {"view": "## Views", "table": "## Tables", "reference": "## Reference tables"}[kind]]
        for (name, about), own in groupby(of_kind, lambda entry: (entry.name, entry.about)):
            lines += ["", f"### {name}", "", about, "", "| column | type | unit | description |", "|---|---|---|---|"]
            lines += [f"| `{each.column}` | {each.type} | {each.unit or ''} | {each.description} |" for each in own]
    return "\n".join(lines) + "\n"
