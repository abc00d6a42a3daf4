"""Zeros that stand for "nothing was traded": before a session's first hour, or in every zone all day."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import zones
from spotlake.model.ledger import Finding
from spotlake.model.results import PRICES, VOLUMES
from spotlake.model.rows import Flags
from spotlake.model.series_days import SeriesDays, flags, with_day
from spotlake.quality.completeness import first_hours
from spotlake.quality.grouping import Grouped

NOT_HELD = "not_held"


def without_padding(grouped: Grouped) -> Grouped | None:
    """Only where no series of that file, session and day has anything but 0 in those hours."""
    if grouped.result.coverage != "whole_day" or ((scheduled := first_hours(grouped)[0]) == 1).all():
        return grouped
    columns, owners = grouped.columns, grouped.owners
    period = columns["period"]
    is_early = (period >= 1) & ((period - 1) * columns["resolution_minutes"] < 60 * (scheduled[owners] - 1))
    has_value = np.any([np.nan_to_num(columns[name]) != 0 for name in grouped.measures], axis=0)
    auction = with_day(
        columns["publication"] * len(grouped.names["session"]) + columns["session"], columns["delivery_day"]
    )
    keep = ~is_early | np.isin(auction, auction[is_early & has_value])
    return grouped if keep.all() else grouped.take(keep) if keep.any() else None


def is_not_held(table: SeriesDays) -> Flags:
    """The series-days of an auction that is 0 in every zone. One zone's day-ahead price may truly be 0 all day."""
    if table.result not in (PRICES, VOLUMES):
        return np.zeros(len(table), dtype=bool)
    has_value = np.any([np.abs(table.rows[each.name].to_numpy()) > 0 for each in table.result.values], axis=0)
    is_zero = (table.totals(has_value) == 0) & (table.numbers("row_count") > 0)
    if not is_zero.any():
        return is_zero
    sessions, places = (table.days[name].combine_chunks().dictionary_encode() for name in ("session", "place"))
    keys = with_day(table.numbers("publication") * len(sessions.dictionary) + sessions.indices.to_numpy(), 0)
    auction = np.unique(keys | table.numbers("delivery_day"), return_inverse=True)[1]
    pairs = np.unique(auction * len(places.dictionary) + places.indices.to_numpy())
    is_proof = np.bincount(pairs // len(places.dictionary))[auction] > 1
    if table.result is PRICES:
        indices = pa.array([code for code, zone in zones().items() if zone.is_index])
        is_proof |= flags(pc.is_in(table.days["place"], indices))
        is_proof |= ~flags(pc.is_in(table.days["session"], pa.array(DAY_AHEAD_SESSIONS)))
    return np.asarray(is_proof & ~np.isin(auction, auction[~is_zero]))


def not_held_findings(table: SeriesDays, unheld: Flags) -> Iterator[tuple[int, Finding]]:
    """One for each auction, with the number of its publication."""
    days = table.days.select(["publication", "source", "session", "delivery_day"]).filter(unheld)
    for number, source, session, day in dict.fromkeys(tuple(row.values()) for row in days.to_pylist()):
        message = (
            f"The {table.result.name} of {session} on {day} are 0 in every zone: it was not held. None are stored."
        )
        yield number, Finding("warning", NOT_HELD, message, day, table.result.name, source, session)
