"""Compacts the tables and clears superseded files, under the write lock."""

from datetime import timedelta

from spotlake.home import Home
from spotlake.loading.load import writing
from spotlake.settings import Settings
from spotlake.store import publishing, upkeep


def tidy(home: Home, settings: Settings) -> tuple[int, int]:
    """How many files were merged away, and how many were removed."""
    with writing(home) as before:
        after = upkeep.compact(home, before)
        if after is not before:
            publishing.commit(home, before, after)
        publishing.publish(home, after)
        merged = sum(map(len, before.files.values())) - sum(map(len, after.files.values()))
        return merged, upkeep.clear_superseded(home, after, timedelta(days=settings.grace_days))
