"""Replays the raw archive into new tables. Readers see the old tables until the new ones are whole."""

from contextlib import suppress

import pyarrow as pa

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading.load import Progress, replay
from spotlake.loading.outcomes import FAILURES, LoadReport
from spotlake.model.ledger import PUBLICATIONS
from spotlake.store import publishing
from spotlake.store.archive import Archive
from spotlake.store.manifest import Manifest
from spotlake.store.transaction import Transaction
from spotlake.store.upkeep import compact


def rebuild(home: Home, progress: Progress | None = None) -> tuple[LoadReport, LoadReport]:
    """All outcomes, and among them the files that loaded before and are refused now, as after an edit to a suite."""
    home.require()
    home.create()
    with home.lock("write"):
        before, accepted = Manifest(), set()
        with suppress(SpotlakeError):
            before = Manifest.read(home)
            ledger: pa.Table = Transaction(home, before).read_columns(PUBLICATIONS, ["origin", "file_name", "outcome"])
            accepted = {(row["origin"], row["file_name"]) for row in ledger.to_pylist()}
            accepted -= {(row["origin"], row["file_name"]) for row in ledger.to_pylist() if row["outcome"] in FAILURES}
        if before.receipts > Archive(home).last_receipt():
            raise SpotlakeError(
                f"The archive in {home.raw} holds less than the tables do, so a rebuild would lose rows. "
                "Restore raw/ from a backup. Nothing was changed."
            )
        after, outcomes = replay(home, Manifest(), progress)
        after = compact(home, after)
        publishing.commit(home, before, after)
        publishing.publish(home, after, everything=True)
    newly_refused = [each for each in outcomes if each.outcome in FAILURES and (each.origin, each.name) in accepted]
    return LoadReport(outcomes), LoadReport(newly_refused)
