"""Makes a day whole from the end of one file and the start of the next, whenever each of the two was loaded."""

import dataclasses
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pyarrow.compute as pc

from spotlake.loading.earlier_files import deliveries_of, is_among
from spotlake.loading.gating import Warnings, pass_gate
from spotlake.loading.ledger import Ledger
from spotlake.loading.reader_pool import ReaderPool
from spotlake.loading.reading import Batch, Publication
from spotlake.market.clock import numbered_day
from spotlake.model.ledger import CHECKS, Finding
from spotlake.model.results import PRICES
from spotlake.model.rows import Labels, Rows
from spotlake.model.series_days import SeriesDays
from spotlake.parsing.cut_days import CONTINUES, JOINED, continuing, day_of
from spotlake.quality.measures import measure
from spotlake.store.archive import Delivery
from spotlake.store.transaction import Transaction

_KEYS = ("source", "session", "zone", "currency", "resolution_minutes", "delivery_day")


def add(
    transaction: Transaction,
    ledger: Ledger,
    earlier: Callable[[], Iterable[Delivery]],
    batch: Batch,
    warnings: Warnings,
) -> None:
    """Add the joined days that pass the gate to the batch, each under the later of its two files."""
    if not any(each.cut for each in batch.publications):
        return
    halves: dict[tuple[Any, ...], tuple[Rows, str]] = {}
    for publication in _stored_neighbours(transaction, ledger, earlier, batch):
        halves |= {(*_series_day(part), _opens_day(part)): (part, publication.name) for part in publication.cut}
    blocks: list[tuple[int, Rows]] = []
    for number, publication in enumerate(batch.publications):
        alone, partners = [], {}
        for part in publication.cut:
            other, name = halves.get((*_series_day(part), not _opens_day(part)), (None, ""))
            if other is not None and _meet(part, other):
                rest = other.select(~np.isin(other.columns["period"], part.columns["period"]))
                blocks += [(number, part), (number, rest)]
                partners[day_of(part)] = name
            else:
                alone.append(part)
        halves |= {(*_series_day(part), _opens_day(part)): (part, publication.name) for part in publication.cut}
        if partners:
            _tell(publication, partners, alone)
    if not (blocks and (measured := measure(PRICES, blocks))):
        return
    joined = Batch(batch.publications, {PRICES.name: measured})
    own = pass_gate(transaction.home, joined)[PRICES.name]
    parts = [batch.tables[PRICES.name]] if PRICES.name in batch.tables else []
    warnings[PRICES.name] += [(number + sum(map(len, parts)), finding) for number, finding in own]
    batch.tables[PRICES.name] = SeriesDays.join([*parts, joined.tables[PRICES.name]])


def _series_day(part: Rows) -> tuple[Any, ...]:
    columns = (part.columns[name] for name in _KEYS)
    return tuple(each.names[each.codes[0]] if isinstance(each, Labels) else np.ravel(each)[0] for each in columns)


def _opens_day(part: Rows) -> bool:
    return bool(part.columns["period"].min() == 1)


def _meet(*parts: Rows) -> bool:
    head, tail = sorted((part.columns["period"] for part in parts), key=np.min)
    return bool(head.max() + 1 >= tail.min())


def _tell(publication: Publication, partners: dict[int, str], alone: list[Rows]) -> None:
    found = [*continuing(alone)]
    for number, name in partners.items():
        found.append(
            Finding("warning", JOINED, f"The rest of {numbered_day(number)} is in {name}.", numbered_day(number))
        )
    publication.findings[:] = [
        *(each for each in publication.findings if each.check_name != CONTINUES),
        *(dataclasses.replace(each, source=publication.source, table_name=PRICES.name) for each in found),
    ]


def _stored_neighbours(
    transaction: Transaction, ledger: Ledger, earlier: Callable[[], Iterable[Delivery]], batch: Batch
) -> list[Publication]:
    """Earlier files that hold part of a day that is cut here. The table checks knows them."""
    days = {numbered_day(day_of(part)) for each in batch.publications for part in each.cut}
    checks = transaction.read_columns(CHECKS, ["publication_id", "check_name", "delivery_day"])
    checks = checks.filter(pc.field("check_name").cast("string").isin([CONTINUES, JOINED]))
    ids = {row["publication_id"] for row in checks.to_pylist() if row["delivery_day"] in days}
    sources = {each.source for each in batch.publications if each.cut}
    lines = [line for line in ledger.standing(ledger.where("publication_id", ids)) if line.source in sources]
    if not lines:
        return []
    is_wanted = is_among(lines)
    with ReaderPool(transaction.home) as pool:
        parts = pool.read(deliveries_of(lines, earlier()), meanwhile=lambda: None)
        return [each for part in parts for each in part.publications if is_wanted(each)]
