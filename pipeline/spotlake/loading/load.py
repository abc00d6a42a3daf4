"""The one way of the data: archive, read, gate, commit, publish.

Reading and the gate run outside the write lock. A commit is a receipt in the archive and then the manifest; whoever
takes the lock next replays any receipt that the manifest lacks, so a load may be killed at any moment.
"""

import dataclasses
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading.batch_commit import BatchCommit
from spotlake.loading.gating import Warnings, pass_gate
from spotlake.loading.outcomes import FileOutcome, LoadReport
from spotlake.loading.reader_pool import ReaderPool
from spotlake.loading.reading import Batch
from spotlake.market import clock
from spotlake.quality.suites import batch_definition
from spotlake.settings import load_settings
from spotlake.store import publishing
from spotlake.store.archive import Archive, Delivery
from spotlake.store.manifest import Manifest

BATCH_VALUES = 2_400_000
"""The gate and a commit cost little more for many rows than for few; memory sets the limit."""

Progress = Callable[[set[str]], None]
"""Told the origins of the deliveries that have just been read."""


def _checked_batches(
    home: Home, deliveries: Iterable[Delivery], progress: Progress | None
) -> Iterator[tuple[Batch, Warnings]]:
    def checked(parts: list[Batch]) -> tuple[Batch, Warnings]:
        batch = Batch.join(parts)
        parts.clear()
        return batch, pass_gate(home, batch)

    with ReaderPool(home) as pool:
        parts: list[Batch] = []
        for part in pool.read(deliveries, meanwhile=batch_definition):
            parts.append(part)
            if progress:
                progress({each.delivery.origin for each in part.publications})
            if sum(each.size for each in parts) >= BATCH_VALUES:
                yield checked(parts)
        if parts:
            yield checked(parts)


def _next_time(manifest: Manifest) -> str:
    """Now, but always after the last commit: history must keep its order when a machine's clock is behind."""
    now = clock.now()
    if manifest.last_received_at:
        now = max(now, datetime.fromisoformat(manifest.last_received_at) + timedelta(microseconds=1))
    return now.isoformat(timespec="microseconds")


def replay(home: Home, manifest: Manifest, progress: Progress | None = None) -> tuple[Manifest, list[FileOutcome]]:
    """Apply the receipts that a manifest lacks, without committing. Needs the write lock."""
    archive, outcomes = Archive(home), []
    deliveries = list(archive.deliveries(after=manifest.receipts))
    damaged = [
        each for each in {each.sha256: each for each in deliveries}.values() if not archive.is_intact(each.sha256)
    ]
    if damaged:
        raise SpotlakeError(
            f"{len(damaged)} archived file(s) are missing or damaged, first {damaged[0].name} at "
            f"{archive.path(damaged[0].sha256)}. Restore raw/ from a backup, or ingest the same file again. "
            "Nothing was changed."
        )
    for batch, warnings in _checked_batches(home, deliveries, progress):
        commit = BatchCommit(home, manifest, batch, "")
        manifest = commit.stage(warnings) or manifest
        outcomes += commit.outcomes()
    return dataclasses.replace(manifest, commit=uuid.uuid4().hex, receipts=archive.last_receipt()), outcomes


@contextmanager
def writing(home: Home) -> Iterator[Manifest]:
    """Hold the write lock, with whatever an earlier run left half done completed."""
    home.create()
    with home.lock("write"):
        manifest, archive = Manifest.read(home), Archive(home)
        if archive.receipt_path(manifest.receipts + 1).exists():
            before, manifest = manifest, replay(home, manifest)[0]
            publishing.commit(home, before, manifest)
        yield manifest


def publish(home: Home) -> None:
    with writing(home) as manifest:
        publishing.publish(home, manifest)


def load(home: Home, deliveries: Iterable[Delivery], progress: Progress | None = None) -> LoadReport:
    """Load archived files in order. Each batch is committed whole or not at all."""
    load_settings(home)  # a wrong setting should stop the load before it starts, not as it publishes
    home.create()
    report = LoadReport()
    for batch, warnings in _checked_batches(home, deliveries, progress):
        with writing(home) as before:
            commit = BatchCommit(home, before, batch, _next_time(before))
            if after := commit.stage(warnings):
                Archive(home).write_receipt(before.receipts + 1, commit.receipt())
                publishing.commit(home, before, dataclasses.replace(after, receipts=before.receipts + 1))
        report.files += commit.outcomes()
        del batch, commit
    publish(home)
    return report
