"""Applies a withdrawal: the days that a file touched become what the other files make of them. Needs the write lock.

Those files are read again, since one that changed nothing when it came has left no rows to go back to.
"""

import dataclasses
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.loading.batches import checked_batches, stage_all
from spotlake.loading.earlier_files import deliveries_of, is_among
from spotlake.loading.formats import READERS
from spotlake.loading.ledger import Ledger, Line, publication_id
from spotlake.market.clock import day_number
from spotlake.market.periods import Integers
from spotlake.model.ledger import CHECKS, PUBLICATIONS, SERIES_DAYS, WITHDRAWN
from spotlake.model.results import RESULTS
from spotlake.model.series_days import flags, integers
from spotlake.parsing.cut_days import CONTINUES, JOINED
from spotlake.store import revisions
from spotlake.store.archive import Archive, Delivery
from spotlake.store.comparison import differing
from spotlake.store.manifest import Manifest
from spotlake.store.parquet import from_records
from spotlake.store.transaction import Transaction
from spotlake.store.trial import trial_home


def stage(home: Home, manifest: Manifest, withdrawal: Delivery) -> Manifest:
    transaction = Transaction(home, manifest)
    ledger, marks = Ledger(transaction), set(withdrawal.withdraws)
    same_bytes = ledger.standing(ledger.where("sha256", {mark.split()[1] for mark in marks}))
    named = {line.content: line for line in same_bytes if line.mark in marks}
    if not named:
        return manifest
    taken = [line for line in same_bytes if line.content in named]
    lines = list(_ledger_lines(list(named.values()), withdrawal, len(ledger) + 1))
    days, holders = _touched(transaction, taken)
    if len(days):
        others, deliveries = _other_files(home, ledger, taken, days, holders)
        with trial_home(home, Manifest()) as trial:
            batches = checked_batches(trial, deliveries, only=is_among(others))
            replayed = Transaction(trial, stage_all(trial, Manifest(), batches, lambda: deliveries)[0])
            restored = _swap(transaction, replayed, days, others, taken, lines[-1].publication_id)
        changes = ",".join(restored) or None
        lines[-1] = dataclasses.replace(lines[-1], rows_loaded=sum(restored.values()), tables_changed=changes)
    transaction.add(PUBLICATIONS, from_records(PUBLICATIONS, [vars(line) for line in lines]))
    return dataclasses.replace(transaction.stage(), last_received_at=withdrawal.received_at or "")


def _ledger_lines(named: Sequence[Line], withdrawal: Delivery, first: int) -> Iterator[Line]:
    """One for each file taken back, with that file's name and hash."""
    for sequence, line in enumerate(named, first):
        yield dataclasses.replace(
            line,
            publication_id=publication_id(WITHDRAWN, line.mark, withdrawal.received_at),
            sequence=sequence,
            received_at=datetime.fromisoformat(withdrawal.received_at or ""),
            channel=withdrawal.channel,
            loaded_by=None,
            outcome=WITHDRAWN,
            message=f"it takes back the publication {line.publication_id}.",
            rows_loaded=0,
            tables_changed=None,
        )


def _is_in(rows: pa.Table, column: str, values: Collection[str]) -> np.ndarray:
    return flags(pc.is_in(rows[column].cast(pa.string()), pa.array(list(values), pa.string())))


def _touched(transaction: Transaction, taken: Sequence[Line]) -> tuple[Integers, set[str]]:
    """The days that these publications have had a part in, and every publication that has had a part in those."""
    columns = ["publication_id", "delivery_day"]
    names = {name for line in taken for name in (line.tables_changed or "").split(",") if name}
    checks = transaction.read_columns(CHECKS, [*columns, "check_name"])
    parts = pa.concat_tables(
        [
            checks.filter(_is_in(checks, "check_name", (CONTINUES, JOINED))).select(columns),
            *(
                transaction.read_columns(each, columns)
                for each in (SERIES_DAYS, *(RESULTS[name].superseded for name in names))
            ),
        ]
    )
    all_days = integers(parts["delivery_day"])
    days = np.unique(all_days[_is_in(parts, "publication_id", [line.publication_id for line in taken])])
    holders = parts["publication_id"].filter(np.isin(all_days, days)).cast(pa.string())
    return days, set(holders.unique().to_pylist())


def _other_files(
    home: Home, ledger: Ledger, taken: Sequence[Line], days: Integers, holders: set[str]
) -> tuple[list[Line], list[Delivery]]:
    """Those that may give a series on these days. A format too large to parse whole shares no table with another."""
    large = {reader.format for reader in READERS if reader.streams}
    kinds, gone = {line.format in large for line in taken}, {line.publication_id for line in taken}
    lines = [
        line
        for line in ledger.standing(ledger.where("source", {line.source for line in taken if line.source}))
        if line.publication_id not in gone and (line.format in large) in kinds and line.outcome != "skipped"
    ]
    archive = Archive(home)
    holding = {(line.archive_sha256, line.received_at) for line in lines if line.publication_id in holders}
    deliveries = [
        each
        for each in deliveries_of(lines, archive.deliveries())
        if _may_give(each, days) or (each.sha256, datetime.fromisoformat(each.received_at or "")) in holding
    ]
    if damaged := archive.damage(deliveries):
        raise SpotlakeError(damaged)
    return lines, deliveries


def _may_give(delivery: Delivery, days: Integers) -> bool:
    if not delivery.days:
        return delivery.days is None
    first, last = (day_number(date.fromisoformat(day)) for day in delivery.days)
    return bool(((days >= first) & (days <= last)).any())


def _swap(
    transaction: Transaction,
    replayed: Transaction,
    days: Integers,
    others: Sequence[Line],
    taken: Sequence[Line],
    successor: str,
) -> dict[str, int]:
    """Put the replay's series-days in place of the stored ones that differ. Gives the rows restored, by table."""
    by_mark = {line.mark: line.publication_id for line in others}
    sources = {line.source for line in others}
    real_ids = {line.publication_id: by_mark[line.mark] for line in Ledger(replayed).where("source", sources)}
    old_days = transaction.read_days(SERIES_DAYS, days)
    old_days = old_days.filter(_is_in(old_days, "publication_id", [line.publication_id for line in (*others, *taken)]))
    new_days = _renamed(replayed.read_days(SERIES_DAYS, days), real_ids)
    restored = {}
    for name, result in RESULTS.items():
        before, after = (_holders(each.filter(_is_in(each, "table_name", [name]))) for each in (old_days, new_days))
        ids = np.array(sorted({*before, *after}), dtype=np.int64)
        if not len(ids):
            continue
        changed = np.array([before.get(each) != after.get(each) for each in ids.tolist()])
        same = ids[~changed]
        changed[~changed] = differing(
            result, same, *(each.read_ids(result.table, same) for each in (transaction, replayed))
        )
        if changed.any():
            rows = _renamed(replayed.read_ids(result.table, ids[changed]), real_ids)
            revisions.withdraw(transaction, result, ids[changed], successor)
            transaction.add(result.table, rows)
            transaction.add(SERIES_DAYS, new_days.filter(np.isin(integers(new_days["series_day_id"]), ids[changed])))
            restored[name] = len(rows)
    return restored


def _holders(series_days: pa.Table) -> dict[int, str]:
    return dict(zip(series_days["series_day_id"].to_pylist(), series_days["publication_id"].to_pylist(), strict=True))


def _renamed(rows: pa.Table, real_ids: dict[str, str]) -> pa.Table:
    """A file's id depends on whether it had come before, which a replay of some files does not know."""
    at = pc.index_in(rows["publication_id"].cast(pa.string()), pa.array(list(real_ids), pa.string()))
    renamed = pa.array(list(real_ids.values()), pa.string()).take(at)
    return rows.set_column(rows.column_names.index("publication_id"), "publication_id", renamed)
