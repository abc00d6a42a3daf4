"""Files that have been loaded with nothing to say, and that need not be read to find them unchanged.

Each has a note in state/known. All notes go as soon as anything is revised, rejected, withdrawn or rebuilt, since
after that a known file may have something to change or to say. A file without a note is simply read again.
"""

import hashlib
import json
import shutil
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import cache, cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from spotlake.home import Home
from spotlake.loading.outcomes import FileOutcome
from spotlake.quality.suites import suite_files
from spotlake.store.archive import Archive, Delivery
from spotlake.store.manifest import Manifest
from spotlake.version import __version__

if TYPE_CHECKING:
    from spotlake.loading.entries import Entry


def forget_known_files(home: Home) -> None:
    """Needs the write lock, and comes before the commit that calls for it."""
    with suppress(FileNotFoundError):
        shutil.rmtree(home.known_files)


class KnownFiles:
    """For one load."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._receipts_before = Manifest.read(home).receipts
        self._receipts_seen: int | None = None
        self._is_disturbed = False
        self._quiet: dict[Path, dict[int, tuple[str, str, str | None]]] = defaultdict(dict)
        self._remarked: set[Path] = set()
        self._digests = cache(self._receipt_digest)

    @cached_property
    def _rules(self) -> str:
        """Another release or another suite may judge a file otherwise."""
        suites = b"".join(path.name.encode() + path.read_bytes() for path in suite_files(self._home.expectations))
        return f"{__version__} {hashlib.sha256(suites).hexdigest()}"

    def _note(self, delivery: Delivery) -> Path:
        key = json.dumps([self._rules, delivery.sha256, delivery.name, delivery.hints], sort_keys=True)
        return self._home.known_files / hashlib.sha256(key.encode()).hexdigest()[:32]

    def _receipt_digest(self, number: int) -> str:
        """Tells a note from one that has outlived its tables, as when an older raw/ and tables/ are put back."""
        return hashlib.sha256(Archive(self._home).receipt_path(number).read_bytes()).hexdigest()[:16]

    def outcomes(self, delivery: Delivery) -> list[FileOutcome]:
        """What loading it again would report. Empty if that is not known."""
        with suppress(OSError, ValueError, TypeError):
            receipt, digest, members = json.loads(self._note(delivery).read_bytes())
            if receipt <= self._receipts_before and digest == self._digests(receipt):
                return [FileOutcome(name, delivery.origin, outcome, message) for name, outcome, message in members]
        return []

    def observe(self, before: Manifest, entries: Sequence["Entry"]) -> None:
        """Called under the write lock, before a batch is committed."""
        recorded = [each for each in entries if each.is_recorded()]
        if any(each.is_unsettling() for each in recorded):
            forget_known_files(self._home)
            self._is_disturbed = True
        self._is_disturbed |= self._receipts_seen not in (None, before.receipts)
        self._receipts_seen = before.receipts + bool(recorded)
        for delivery, members in groupby(entries, lambda each: each.publication.delivery):
            if delivery.channel != "download":
                self._observe_members(self._note(delivery), list(members))

    def _observe_members(self, note: Path, members: list["Entry"]) -> None:
        if any(each.has_remarks or each.is_unsettling() for each in members):
            self._remarked.add(note)
        self._quiet[note] |= {
            each.publication.position: (each.line.file_name, *(("unchanged", None) if each.passed else each.outcome()))
            for each in members
        }

    def remember(self, manifest: Manifest) -> None:
        """Called under the write lock, when the load is complete. Nothing is lost if it fails."""
        if self._is_disturbed or self._receipts_seen != manifest.receipts:
            return
        with suppress(OSError):
            receipt = manifest.receipts, self._digests(manifest.receipts)
            for note in self._quiet.keys() - self._remarked:
                note.parent.mkdir(exist_ok=True)
                note.write_text(json.dumps([*receipt, list(self._quiet[note].values())]))
