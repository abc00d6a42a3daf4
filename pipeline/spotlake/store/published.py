"""Whether what readers open (Delta logs, the catalog) is in line with the manifest. It is quick to import."""

import hashlib
import os
from contextlib import suppress

from spotlake.errors import SpotlakeError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.model.ledger import TABLES
from spotlake.store import views
from spotlake.store.archive import Archive
from spotlake.store.manifest import Manifest
from spotlake.version import __version__

CATALOG = "catalog"
_RECORD = "published.json"
_SHAPING = ("SPOTLAKE_DECOUPLED", "SPOTLAKE_TSO_SHARES")
"""The variables that the reference tables depend on."""


def stamp(home: Home, manifest: Manifest) -> str:
    """Changes whenever the catalog would."""
    settings = home.settings_digest().encode()
    settings += "".join(sorted(f"{n}={v}" for n, v in os.environ.items() if n.upper().startswith(_SHAPING))).encode()
    sql = "".join(each.sql for each in views.definitions().values()).encode()
    return f"{manifest.commit} {__version__} {hashlib.sha256(settings + sql).hexdigest()[:16]}"


def _wanted(home: Home, manifest: Manifest) -> dict[str, str]:
    listings = {
        table: hashlib.sha256(" ".join(file.name for file in manifest.of(table)).encode()).hexdigest()[:16]
        for table in TABLES
        if table in manifest.files or (home.tables / table).is_dir()
    }
    return listings | {CATALOG: f"{stamp(home, manifest)} {home.path}"}


def outdated(home: Home, manifest: Manifest, *, everything: bool = False) -> list[str]:
    """The tables whose logs are behind, and then CATALOG if that is."""
    done: dict[str, str] = {}
    with suppress(SpotlakeError):
        done = {} if everything else read_json(home.tables / _RECORD, {})
    if not home.catalog.exists():
        done.pop(CATALOG, None)
    return [name for name, wanted in _wanted(home, manifest).items() if done.get(name) != wanted]


def record(home: Home, manifest: Manifest) -> None:
    write_json(home.tables / _RECORD, _wanted(home, manifest))


def is_published(home: Home) -> bool:
    """Whether no run has left anything to finish."""
    manifest = Manifest.read(home)
    return not Archive(home).receipt_path(manifest.receipts + 1).exists() and not outdated(home, manifest)
