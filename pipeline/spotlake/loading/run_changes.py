"""What one scheduled run has changed, from the ledger."""

from spotlake.home import Home
from spotlake.store import catalog


def tables_changed_by(home: Home, run: str) -> set[str]:
    sql = "SELECT DISTINCT unnest(split(tables_changed, ',')) FROM publications WHERE loaded_by = ?"
    with catalog.connect(home, ["publications"]) as connection:
        return {table for (table,) in connection.execute(sql, [run]).fetchall()}
