"""Commits a manifest, and brings what readers open (Delta logs, the catalog) in line with it."""

from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.settings import share_settings
from spotlake.store import catalog, published
from spotlake.store.manifest import Manifest, file_path


def commit(home: Home, before: Manifest, after: Manifest) -> None:
    """A superseded file's grace period runs from its modification time, so that is set to now."""
    for table, files in before.files.items():
        for file in set(files) - set(after.of(table)):
            path = file_path(home, table, file)
            if path.exists():
                path.touch()
    after.write(home)


def publish(home: Home, manifest: Manifest, *, everything: bool = False) -> None:
    """Does only what is not done yet, so it also finishes the work of a run that was killed. Needs the write lock."""
    outdated = published.outdated(home, manifest, everything=everything)
    for table in (name for name in outdated if name in TABLES):
        from spotlake.store import delta  # here, so that a load that changes nothing does without it

        delta.align(home, TABLES[table], manifest.of(table))
    if published.CATALOG in outdated:
        catalog.replace(home, manifest)
    share_settings(home)
    if outdated:
        published.record(home, manifest)
