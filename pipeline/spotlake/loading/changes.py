"""Which days differ between two states of the tables, and by how much."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.home import Home
from spotlake.loading.outcomes import Change, LoadReport
from spotlake.model.ledger import SERIES_DAYS
from spotlake.model.results import RESULTS
from spotlake.model.rows import Flags
from spotlake.model.schema import Result
from spotlake.model.series_days import SeriesDays, days_of, integers
from spotlake.store import parquet
from spotlake.store.comparison import Comparison, compare, differing, positions
from spotlake.store.manifest import Manifest
from spotlake.store.transaction import Transaction

_Row = dict[str, Any]
_DAYS_AT_ONCE = 730


def between(home: Home, before: Manifest, after: Manifest, report: LoadReport | None = None) -> list[Change]:
    """With the days that `report` has rejected."""
    return _by_day(_series_days(home, before, after), report)


def by_rebuild(home: Home, before: Manifest, after: Manifest) -> list[Change]:
    """The days that both have, with other figures. They share no file and no history, so all rows are compared."""
    return _by_day(_reread(Transaction(home, before), Transaction(home, after)), None)


def _reread(old: Transaction, new: Transaction) -> Iterator[tuple[str, _Row, float]]:
    listed = new.read_columns(SERIES_DAYS, ["series_day_id", "table_name"])
    held = integers(old.read_columns(SERIES_DAYS, ["series_day_id"])[0])
    for result in (each for each in RESULTS.values() if not each.order):  # offers would take as long as the rebuild
        own = listed.filter(pc.equal(listed["table_name"].cast(pa.string()), result.name))
        both = np.intersect1d(integers(own["series_day_id"]), held)
        spans = days_of(both) // _DAYS_AT_ONCE
        for ids in (both[spans == span] for span in np.unique(spans)):
            ids = ids[differing(result, ids, *(each.read_ids(result.table, ids) for each in (old, new)))]
            if len(ids):
                days = new.read_ids(SERIES_DAYS, ids).to_pylist()
                found = _compared(result, days, *(each.read_ids(result.table, ids) for each in (old, new)))
                words = np.where(_is_completed(found), "completed", "revised").tolist()
                yield from zip(words, days, found.largest, strict=True)


def _is_completed(found: Comparison) -> Flags:
    return ~found.differs & (found.adds | found.is_more_exact)


def _by_day(series_days: Iterable[tuple[str, _Row, float]], report: LoadReport | None) -> list[Change]:
    groups: dict[tuple[str, Any, Any, Any, date], dict[str | None, float]] = defaultdict(dict)
    for change, row, difference in series_days:
        own = groups[change, row["table_name"], row["source"], row["session"], row["delivery_day"]]
        own[row["zone"]] = max(difference, own.get(row["zone"], 0))
    for each in (each for file in (report.files if report else ()) for each in file.findings):
        if each.severity == "error" and each.delivery_day:
            groups["rejected", each.table_name, each.source, each.session, each.delivery_day][each.zone] = 0
    found = [Change(*key, tuple(filter(None, own)), round(max(own.values()), 6) or None) for key, own in groups.items()]
    return sorted(found, key=lambda each: (each.kind, each.delivery_day))


def _rewritten(home: Home, manifest: Manifest, other: Manifest) -> dict[int, _Row]:
    """The series-days in the files that only the first manifest has."""
    files = set(manifest.of(SERIES_DAYS.name)) - set(other.of(SERIES_DAYS.name))
    return {row["series_day_id"]: row for file in files for row in parquet.read(home, SERIES_DAYS, file).to_pylist()}


def _series_days(home: Home, before: Manifest, after: Manifest) -> Iterator[tuple[str, _Row, float]]:
    old, new = _rewritten(home, before, after), _rewritten(home, after, before)
    yield from (("added", row, 0) for number, row in new.items() if number not in old)
    yield from (("removed", row, 0) for number, row in old.items() if number not in new)
    for result in RESULTS.values():
        files = set(after.of(result.superseded.name)) - set(before.of(result.superseded.name))
        replaced = (parquet.read(home, result.superseded, file, ["series_day_id"])[0].unique() for file in files)
        ids = np.array(sorted({each for part in replaced for each in part.to_pylist()} & old.keys() & new.keys()))
        if not len(ids):
            continue
        was, now = (Transaction(home, each).read_ids(result.table, ids) for each in (before, after))
        found = _compared(result, [new[each] for each in ids], was, now)
        is_completed = _is_completed(found)
        for at, differs in enumerate(differing(result, ids, was, now)):
            if differs or old[ids[at]]["status"] != new[ids[at]]["status"]:
                yield "revised" if differs and not is_completed[at] else "completed", new[ids[at]], found.largest[at]


def _compared(result: Result, days: list[_Row], was: pa.Table, now: pa.Table) -> Comparison:
    table = pa.Table.from_pylist([day | {"resolution_minutes": day["resolution_minutes"] or 60} for day in days])
    owners = positions(integers(table["series_day_id"]), integers(now["series_day_id"]))
    rows = now.take(np.argsort(owners, kind="stable"))
    if not result.has_periods:
        rows = rows.append_column("period", pa.repeat(1, len(rows)))
    return compare(SeriesDays(result, table, rows), was)
