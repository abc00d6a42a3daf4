"""The one way of the data: archive, read, gate, commit, publish.

Reading and the gate run outside the write lock. A commit is a receipt in the archive and then the manifest; whoever
takes the lock next replays any receipt that the manifest lacks, so a load may be killed at any moment.
"""

import dataclasses
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial, reduce
from itertools import chain, groupby

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading import changes, withdrawing
from spotlake.loading.batch_commit import BatchCommit
from spotlake.loading.batches import checked_batches, stage_all
from spotlake.loading.known_files import KnownFiles, forget_known_files
from spotlake.loading.outcomes import FileOutcome, LoadReport, Progress
from spotlake.market import clock
from spotlake.settings import load_settings
from spotlake.store import catalog, publishing
from spotlake.store.archive import WITHDRAW, Archive, Delivery
from spotlake.store.manifest import Manifest
from spotlake.store.trial import trial_home


def next_time(manifest: Manifest) -> str:
    """Now, but always after the last commit: history must keep its order when a machine's clock is behind."""
    now = clock.now()
    if manifest.last_received_at:
        now = max(now, datetime.fromisoformat(manifest.last_received_at) + timedelta(microseconds=1))
    return now.isoformat(timespec="microseconds")


def replay(home: Home, manifest: Manifest, progress: Progress | None = None) -> tuple[Manifest, list[FileOutcome]]:
    """Apply the receipts that a manifest lacks, without committing. Needs the write lock."""
    archive, outcomes = Archive(home), []
    entries = list(archive.entries(after=manifest.receipts))
    if damaged := archive.damage(each for each in entries if each.channel != WITHDRAW):
        raise SpotlakeError(damaged)
    for are_withdrawals, run in groupby(entries, lambda each: each.channel == WITHDRAW):
        if are_withdrawals:
            manifest = reduce(partial(withdrawing.stage, home), run, manifest)
        else:
            manifest, own = stage_all(home, manifest, checked_batches(home, run, progress), archive.deliveries)
            outcomes += own
    return dataclasses.replace(manifest, commit=uuid.uuid4().hex, receipts=archive.last_receipt()), outcomes


@contextmanager
def writing(home: Home) -> Iterator[Manifest]:
    """Hold the write lock, with whatever an earlier run left half done completed."""
    home.create()
    with home.lock("write"):
        manifest, archive = Manifest.read(home), Archive(home)
        if archive.receipt_path(manifest.receipts + 1).exists():
            before, manifest = manifest, replay(home, manifest)[0]
            forget_known_files(home)
            publishing.commit(home, before, manifest)
        yield manifest


def publish(home: Home) -> None:
    with writing(home) as manifest:
        publishing.publish(home, manifest)


@contextmanager
def trying(home: Home) -> Iterator[tuple[Home, Manifest]]:
    """In place of `writing`, for a dry run: a home in which changes leave no trace, and its manifest."""
    manifest = Manifest.read(home)
    with trial_home(home, manifest) as trial:
        yield trial, replay(trial, manifest)[0]


def commit(home: Home, before: Manifest, after: Manifest, entries: Sequence[Delivery]) -> None:
    """Needs the write lock."""
    Archive(home).write_receipt(before.receipts + 1, entries)
    publishing.commit(home, before, dataclasses.replace(after, receipts=before.receipts + 1))


def _of_one_load(home: Home, deliveries: Iterable[Delivery]) -> Iterator[Delivery]:
    since = Manifest.read(home).last_received_at
    return (dataclasses.replace(each, since=since) for each in deliveries)


def load(home: Home, deliveries: Iterable[Delivery], progress: Progress | None = None) -> LoadReport:
    """Load archived files in order. Each batch is committed whole or not at all."""
    load_settings(home)  # a wrong setting should stop the load before it starts, not as it publishes
    home.create()
    report, known = LoadReport(), KnownFiles(home)
    own = _of_one_load(home, deliveries)
    for batch, warnings in checked_batches(home, own, progress, near_end=partial(catalog.prepare, home)):
        if all(each.is_empty_reply for each in batch.publications):
            report.files += [each.as_refused() for each in batch.publications]
            continue
        with writing(home) as before:
            staged = BatchCommit(home, before, batch, next_time(before), Archive(home).deliveries)
            after = staged.stage(warnings)
            known.observe(before, staged.entries)
            if after:
                commit(home, before, after, staged.receipt())
        report.files += staged.outcomes()
        del batch, staged
    with writing(home) as manifest:
        publishing.publish(home, manifest)
        known.remember(manifest)
    return report


def try_load(home: Home, deliveries: Iterable[Delivery], progress: Progress | None = None) -> LoadReport:
    """What `load` would report, with the changes that it would make."""
    load_settings(home)
    with trying(home) as (trial, before):
        now = next_time(before)
        own = [dataclasses.replace(each, received_at=now) for each in _of_one_load(home, deliveries)]
        batches = checked_batches(trial, own, progress)
        after, outcomes = stage_all(trial, before, batches, lambda: chain(Archive(home).deliveries(), own))
        report = LoadReport(outcomes)
        report.changes = changes.between(trial, before, after, report)
    return report
