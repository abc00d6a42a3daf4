"""Replays the raw archive into new tables. Readers see the old tables until the new ones are whole."""

import dataclasses
from collections import defaultdict
from contextlib import suppress
from datetime import date

import numpy as np

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading import changes
from spotlake.loading.known_files import forget_known_files
from spotlake.loading.ledger import Ledger
from spotlake.loading.load import replay
from spotlake.loading.outcomes import FAILURES, Change, FileOutcome, LoadReport, Progress
from spotlake.model.ledger import SERIES_DAYS
from spotlake.model.series_days import integers
from spotlake.store import publishing
from spotlake.store.archive import Archive
from spotlake.store.manifest import Manifest
from spotlake.store.transaction import Transaction
from spotlake.store.upkeep import compact

_PASSING = ("loaded", "revised", "unchanged", "no_data", "skipped")

_File = tuple[str, str]
"""Its origin and name."""


def rebuild(home: Home, progress: Progress | None = None) -> tuple[LoadReport, LoadReport]:
    """All outcomes, and among them the files that loaded before and are refused now, as after an edit to a suite."""
    home.require()
    home.create()
    with home.lock("write"):
        before = Manifest()
        with suppress(SpotlakeError):
            before = Manifest.read(home)
        if before.receipts > Archive(home).last_receipt():
            raise SpotlakeError(
                f"The archive in {home.raw} holds less than the tables do, so a rebuild would lose rows. "
                "Restore raw/ from a backup. Nothing was changed."
            )
        after, outcomes = replay(home, Manifest(), progress)
        after = compact(home, after)
        accepted: set[_File] = set()
        changed: list[Change] = []
        with suppress(SpotlakeError):  # the old tables may be what is damaged
            accepted, lost = _accepted(Transaction(home, before)), _lost_days(home, before, after)
            outcomes = [_with_lost_days(each, lost) for each in outcomes]
            changed = changes.by_rebuild(home, before, after)
        forget_known_files(home)
        publishing.commit(home, before, after)
        publishing.publish(home, after, everything=True)
    failed = (each for each in outcomes if each.outcome in FAILURES)
    return LoadReport(outcomes, changed), LoadReport(
        [each for each in failed if each.lost_days or (each.origin, each.name) in accepted]
    )


def _accepted(transaction: Transaction) -> set[_File]:
    ledger = Ledger(transaction)
    passed, failed = (ledger.standing(ledger.where("outcome", each)) for each in (_PASSING, FAILURES))
    return {(each.origin, each.file_name) for each in passed} - {(each.origin, each.file_name) for each in failed}


def _lost_days(home: Home, before: Manifest, after: Manifest) -> dict[_File, set[date]]:
    """The days on which a file gave a series that no file gives now."""
    old, new = Transaction(home, before), Transaction(home, after)
    held = old.read_columns(SERIES_DAYS, ["series_day_id", "publication_id", "delivery_day"])
    kept = integers(new.read_columns(SERIES_DAYS, ["series_day_id"])[0])
    ledger, lost = Ledger(old), defaultdict(set)
    for row in held.filter(~np.isin(integers(held["series_day_id"]), kept)).to_pylist():
        line = ledger.line(row["publication_id"])
        lost[line.origin, line.file_name].add(row["delivery_day"])
    return lost


def _with_lost_days(outcome: FileOutcome, lost: dict[_File, set[date]]) -> FileOutcome:
    days = lost.pop((outcome.origin, outcome.name), None)
    return dataclasses.replace(outcome, lost_days=tuple(sorted(days))) if days else outcome
