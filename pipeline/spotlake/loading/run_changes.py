"""What one scheduled run has loaded and changed, from the ledger."""

from dataclasses import dataclass
from datetime import date, datetime

from spotlake.home import Home
from spotlake.store import catalog

_CHANGES = """
    WITH changes AS (
        SELECT publication_id, sequence, unnest(split(tables_changed, ',')) AS table_name
        FROM publications WHERE loaded_by = ? AND sequence > ?
    )
    SELECT table_name, max(sequence), min(delivery_day), max(delivery_day), count_if(status = 'provisional') > 0
    FROM changes LEFT JOIN series_days USING (publication_id, table_name)
    WHERE table_name <> '' GROUP BY ALL ORDER BY ALL"""
_FILES = """
    SELECT concat(file_name, ': ', outcome, ', ', rows_loaded, ' rows', ' in ' || nullif(tables_changed, ''))
    FROM publications WHERE loaded_by = ? AND received_at >= ? ORDER BY sequence"""


@dataclass(frozen=True)
class Change:
    table: str
    sequence: int
    """Of the last publication that changed it."""
    first_day: date | None
    last_day: date | None
    """None if all that the run stored has been replaced since."""
    is_provisional: bool


def changes_by(home: Home, run: str, after_sequence: int = 0) -> list[Change]:
    with catalog.reading(home, ["publications", "series_days"]) as connection:
        return [Change(*row) for row in connection.execute(_CHANGES, [run, after_sequence]).fetchall()]


def files_loaded_by(home: Home, run: str, since: datetime) -> list[str]:
    """A line for each. A file that was known already is not among them."""
    with catalog.reading(home, ["publications"]) as connection:
        return [line for (line,) in connection.execute(_FILES, [run, since]).fetchall()]
