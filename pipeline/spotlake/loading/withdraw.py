"""Takes back a file that a user names by its path, its name or its publication_id."""

from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading import changes, withdrawing
from spotlake.loading.ingest import origin_of
from spotlake.loading.known_files import forget_known_files
from spotlake.loading.ledger import Ledger, Line
from spotlake.loading.load import commit, next_time, publish, trying, writing
from spotlake.loading.outcomes import FAILURES, Change
from spotlake.parsing.text import cell_text
from spotlake.store import publishing
from spotlake.store.archive import WITHDRAW, Delivery, hash_of
from spotlake.store.transaction import Transaction

_MOST_LISTED = 20


@dataclass
class Withdrawal:
    files: list[Line]
    changes: list[Change]


def withdraw(home: Home, what: str, *, dry_run: bool = False) -> Withdrawal:
    home.require()
    with ExitStack() as stack:
        own, before = stack.enter_context(trying(home)) if dry_run else (home, stack.enter_context(writing(home)))
        if not dry_run:
            publishing.publish(home, before)  # in case an earlier try was cut short
        lines = _find(Ledger(Transaction(own, before)), what)
        marks = tuple(line.mark for line in lines)
        entry = Delivery("", cell_text(what), lines[0].origin, WITHDRAW, received_at=next_time(before), withdraws=marks)
        after = withdrawing.stage(own, before, entry)
        found = changes.between(own, before, after)
        if not dry_run:
            forget_known_files(home)
            commit(home, before, after, [entry])
    if not dry_run:
        publish(home)
    return Withdrawal(list({line.content: line for line in lines}.values()), found)


def _find(ledger: Ledger, what: str) -> list[Line]:
    """The publications that `what` names. They are one file's, or the members of one zip."""
    matches = [found for found in _matches(ledger, what) if found]
    if not matches:
        raise SpotlakeError(
            f"{what}: no such file has been loaded. Give its path, or its file_name or publication_id from the table "
            "publications."
        )
    lines = ledger.standing(matches[0])
    if not lines:
        raise SpotlakeError(f"{what} was withdrawn already, at {matches[0][-1].received_at:%Y-%m-%d %H:%M}Z.")
    # A try that gave no rows, as for want of a flag, is no rival to the one that did.
    giving = [line for line in lines if line.outcome == "partly_rejected" or line.outcome not in FAILURES] or lines
    contents, hashes = {line.content for line in giving}, {line.sha256 for line in giving}
    is_one_zip = len({line.archive_sha256 for line in giving}) == 1 and len(contents) == len(hashes)
    if len(contents) > 1 and not is_one_zip:
        listed = "".join(
            f"\n  {line.publication_id}  {line.received_at:%Y-%m-%d %H:%M}Z  {line.outcome}  {line.origin}"
            + f"  {line.answers}" * (line.answers != "{}")
            for line in giving[-_MOST_LISTED:]
        )
        raise SpotlakeError(f"{what} was loaded in more than one form. Withdraw one by its publication_id:{listed}")
    return [line for line in lines if line.sha256 in hashes]


def _matches(ledger: Ledger, what: str) -> list[list[Line]]:
    """By each way of naming a file, the surest first."""
    path, name = Path(what).expanduser(), cell_text(what)
    hashes = []
    if path.is_file():
        with path.open("rb") as stream:
            hashes.append(hash_of(stream))
    in_zips = [each for each in ledger.file_names() if each.startswith(f"{name}/") or each.endswith(f"/{name}")]
    return [
        ledger.where("publication_id", [what]),
        sorted(
            {*ledger.where("sha256", hashes), *ledger.where("archive_sha256", hashes)}, key=lambda each: each.sequence
        ),
        ledger.where("origin", [origin_of(path), what]),
        ledger.where("file_name", [name, *in_zips]),
    ]
