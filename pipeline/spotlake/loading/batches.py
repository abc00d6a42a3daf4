"""Turns deliveries into checked batches of a size that memory allows, and stages them one on the other."""

from collections.abc import Callable, Iterable, Iterator

import pyarrow as pa

from spotlake.home import Home
from spotlake.loading.batch_commit import BatchCommit
from spotlake.loading.gating import Warnings, pass_gate
from spotlake.loading.outcomes import FileOutcome, Progress
from spotlake.loading.reader_pool import ReaderPool
from spotlake.loading.reading import Batch, Publication
from spotlake.quality.suites import batch_definition
from spotlake.store.archive import Delivery
from spotlake.store.manifest import Manifest

BATCH_VALUES = 1_200_000
"""The gate and a commit cost little more for many rows than for few; memory sets the limit."""


def checked_batches(
    home: Home,
    deliveries: Iterable[Delivery],
    progress: Progress | None = None,
    only: Callable[[Publication], bool] | None = None,
    near_end: Callable[[], None] | None = None,
) -> Iterator[tuple[Batch, Warnings]]:
    """`near_end` is called if there are rows, once so little is left to read that a core is free."""

    def checked(parts: list[Batch]) -> tuple[Batch, Warnings]:
        batch = Batch.join(parts)
        parts.clear()
        warnings = pass_gate(home, batch)
        pa.default_memory_pool().release_unused()  # what the gate and the last commit used
        return batch, warnings

    with ReaderPool(home) as pool:
        parts: list[Batch] = []
        for part in pool.read(deliveries, meanwhile=batch_definition):
            if near_end and part.tables and pool.has_core_to_spare():
                near_end()
                near_end = None
            parts.append(part.select(only) if only else part)
            if progress:
                progress({each.delivery.origin for each in part.publications})
            del part
            if sum(each.size for each in parts) >= BATCH_VALUES:
                yield checked(parts)
        if parts:
            yield checked(parts)


def stage_all(
    home: Home, manifest: Manifest, batches: Iterable[tuple[Batch, Warnings]], earlier: Callable[[], Iterable[Delivery]]
) -> tuple[Manifest, list[FileOutcome]]:
    """For deliveries that have their time of receipt. Nothing is committed."""
    outcomes = []
    for batch, warnings in batches:
        commit = BatchCommit(home, manifest, batch, "", earlier)
        manifest = commit.stage(warnings) or manifest
        outcomes += commit.outcomes()
        del batch, commit
    return manifest, outcomes
