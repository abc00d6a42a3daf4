"""GME's transits and limits, by link."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from spotlake.market.clock import numbered_day
from spotlake.market.periods import periods_text
from spotlake.model.ledger import Finding
from spotlake.model.results import CAPACITIES, FLOWS
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.records import Records
from spotlake.publishers.gme.names import date_calabria
from spotlake.publishers.gme.results import Session, session_of, zone_labels
from spotlake.publishers.gme.timing import read_timing

TRANSIT = ("transitomwh", "transit", "transito", "transitomw")
LIMIT = ("limite", "maxtransmissionlimitfrom", "limit")


def _ends(records: Records) -> tuple[Labels, Labels]:
    start, end = records.require(records.find("da", "from"), "Da"), records.require(records.find("a", "to"), "A")
    return zone_labels(records, start), zone_labels(records, end)


def limits(records: Records) -> Iterator[Rows]:
    """The XML has a row per direction; the API has one per link, with both."""
    common = {"source": "gme", "session": session_of(records), "kind": "offered", **read_timing(records).columns()}
    start, end = _ends(records)
    forward = records.numbers(records.require(records.find(*LIMIT), "Limite"))
    yield Rows(CAPACITIES, from_zone=start, to_zone=end, capacity_mw=forward, **common)
    if reverse := records.find("maxtransmissionlimitto"):
        yield Rows(CAPACITIES, from_zone=end, to_zone=start, capacity_mw=records.numbers(reverse), **common)


def transits(records: Records) -> Iterator[Rows]:
    name = records.require(records.find(*TRANSIT), "TransitoMWh")
    return signed_flows(records, session_of(records), *_ends(records), name)


def signed_flows(records: Records, session: Session, start: Labels, end: Labels, column: str) -> Iterator[Rows]:
    """One orientation of a link holds the signed flow; the XML adds the other, filled with zeros."""
    time = read_timing(records)
    start, end, signed = date_calabria(start, time.day), date_calabria(end, time.day), records.numbers(column)
    sessions = [session] * records.count if isinstance(session, str) else session.tolist()
    groups: dict[tuple[Any, ...], list[int]] = {}
    keys = zip(start.tolist(), end.tolist(), time.day.tolist(), time.minutes.tolist(), sessions, strict=True)
    for row, key in enumerate(keys):
        groups.setdefault(key, []).append(row)
    in_order = {key: np.array(rows)[np.argsort(time.period[rows], kind="stable")] for key, rows in groups.items()}
    for (from_zone, to_zone, day, minutes, name), rows in in_order.items():
        common = {"source": "gme", "session": name, **{key: part[rows] for key, part in time.columns().items()}}
        forward, opposite = np.maximum(signed[rows], 0), in_order.get((to_zone, from_zone, day, minutes, name))
        if opposite is None:
            yield Rows(
                FLOWS, from_zone=to_zone, to_zone=from_zone, flow_mw=np.maximum(-signed[rows], 0) + 0.0, **common
            )
        elif np.array_equal(time.period[rows], time.period[opposite]):
            forward = forward + np.maximum(-signed[opposite], 0)
        elif day != NO_DAY and (odd := np.setdiff1d(time.period[opposite], time.period[rows])).size:
            message = f"{from_zone}>{to_zone} on {numbered_day(day)} lacks {periods_text(odd)}, which the reverse has."
            records.document.findings.append(Finding("error", "missing_period", message, numbered_day(day)))
        yield Rows(FLOWS, from_zone=from_zone, to_zone=to_zone, flow_mw=forward + 0.0, **common)
