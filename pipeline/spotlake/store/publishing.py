"""Commits a manifest, and brings what readers open (Delta logs, the catalog) in line with it."""

import hashlib
from contextlib import suppress

from spotlake.errors import SpotlakeError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.settings import share_settings
from spotlake.store import catalog
from spotlake.store.manifest import Manifest
from spotlake.store.parquet import file_path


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
    record = home.tables / "published.json"
    published: dict[str, str] = {}
    with suppress(SpotlakeError):
        published = {} if everything else read_json(record, {})
    wanted = {
        table: hashlib.sha256(" ".join(file.name for file in manifest.of(table)).encode()).hexdigest()[:16]
        for table in TABLES
        if table in manifest.files or (home.tables / table).is_dir()
    }
    for table, listing in wanted.items():
        if published.get(table) != listing:
            from spotlake.store import delta  # here, so that a load that changes nothing does without it

            delta.align(home, TABLES[table], manifest.of(table))
    wanted["catalog"] = f"{catalog.stamp(home, manifest)} {home.path}"
    if published.get("catalog") != wanted["catalog"] or not home.catalog.exists():
        catalog.replace(home, manifest)
    share_settings(home)
    if published != wanted:
        write_json(record, wanted)
