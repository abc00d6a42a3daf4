"""ENTSO-E's market documents: prices (A44), day-ahead schedules (A09) and capacities (A31, A61)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import IO, Any

import numpy as np

from spotlake import limits
from spotlake.market.periods import locate
from spotlake.market.zones import zone_of_eic
from spotlake.model.results import CAPACITIES, FLOWS, PRICES
from spotlake.model.rows import Floats, Rows
from spotlake.parsing.dates import parse_instant
from spotlake.parsing.document import HEAD_BYTES, Document, Reader
from spotlake.parsing.markup import child_text
from spotlake.parsing.records import from_xml
from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind, Unreadable
from spotlake.parsing.units import currency_code, minutes_of
from spotlake.publishers.entsoe.auctions import day_ahead_session, price_sessions

_CAPACITY_KINDS = {"A31": "offered", "A61": "forecast"}
_CREATED = re.compile(rb"createdDateTime>\s*([\dTZ:.+-]+)")
_DAY_AHEAD, _INTRADAY = "A01", "A07"


def _read(document: Document) -> Iterator[Rows]:
    if document.xml_root == "Acknowledgement_MarketDocument":
        # Code 999 stands both for "nothing" and for errors, so only the text tells.
        reason = child_text(document.xml, "Reason", "text")[:300]
        if reason.lower().startswith("no matching data"):
            raise NoResults(f"ENTSO-E answered: {reason}")
        raise FailedReply(f"ENTSO-E refused the request: {reason}")
    kind = child_text(document.xml, "type")
    if kind not in ("A44", "A09", *_CAPACITY_KINDS):
        raise OtherKind(f"ENTSO-E's document type {kind} is a kind of file that spotlake does not keep.")
    all_series = document.xml.findall("{*}TimeSeries")
    if not all_series:
        raise NoResults("the document has no time series.")
    wanted = [series for series in all_series if kind == "A44" or _is_day_ahead(document, series, kind)]
    if not wanted:
        raise OtherKind("The document holds no day-ahead series, and spotlake keeps no others.")
    slots = 0
    for series in wanted:
        for period in series.findall("{*}Period"):
            yield (rows := _rows(document, series, period, kind, limits.ROWS - slots))
            slots += len(rows)


def _contract(series: Any) -> str:
    return child_text(series, "contract_MarketAgreement.type") or child_text(series, "contract_MarketAgreement.Type")


def _is_day_ahead(document: Document, series: Any, kind: str) -> bool:
    if re.fullmatch(r"P\d+[DWMY]", child_text(series, "Period", "resolution")):  # for a week, month or year ahead
        return False
    if _contract(series) or kind != "A09":
        return _contract(series) in (_DAY_AHEAD, "")
    return document.outside("session", "DAM if these are day-ahead schedules, not total ones") in ("DAM", "MGP")


def _zone(series: Any, domain: str) -> str:
    code = child_text(series, f"{domain}_Domain.mRID")
    if not code:
        raise Unreadable(f"line {series.sourceline}: the series has no {domain}_Domain.")
    return zone_of_eic(code)


def _rows(document: Document, series: Any, period: Any, kind: str, room: int) -> Rows:
    """One Period, timed from its own start. Nothing is ever filled from one Period into the next."""
    start, end = (parse_instant(child_text(period, "timeInterval", edge)) for edge in ("start", "end"))
    minutes = minutes_of(resolution := child_text(period, "resolution"))
    if minutes is None:
        raise Unreadable(f"line {period.sourceline}: the resolution {resolution!r} is not PT15M, PT30M or PT60M.")
    if not start or not end or start >= end or any(edge.timestamp() % (60 * minutes) for edge in (start, end)):
        raise Unreadable(f"line {period.sourceline}: the time interval is not a whole number of {resolution} periods.")
    slots = int((end - start).total_seconds()) // (60 * minutes)
    if slots > room:
        raise Unreadable(f"it gives more than {limits.ROWS:,} rows, which is the limit.")
    days, periods = locate(int(start.timestamp()) + np.arange(slots) * 60 * minutes, minutes)
    slot, values = _points(document, period, kind, days, periods, holds_on=child_text(series, "curveType") == "A03")
    time = {"source": "entsoe", "delivery_day": days[slot], "period": periods[slot], "resolution_minutes": minutes}
    if kind == "A44":
        zone, sequence = (
            _zone(series, "in"),
            child_text(series, "classificationSequence_AttributeInstanceComponent.position"),
        )
        session = price_sessions(
            zone, int(sequence) if sequence else None, _contract(series) == _INTRADAY, days[slot], np.array(minutes)
        )
        stated = child_text(series, "currency_Unit.name") or document.outside("currency", "EUR")
        if (currency := currency_code(stated)) is None:
            raise Unreadable(f"line {series.sourceline}: {stated!r} is not a currency.")
        return Rows(PRICES, session=session, zone=zone, currency=currency, price=values, **time)
    ends = {"from_zone": _zone(series, "out"), "to_zone": _zone(series, "in")}
    session = day_ahead_session(*ends.values())
    if kind == "A09":
        return Rows(FLOWS, session=session, flow_mw=values, **ends, **time)
    return Rows(CAPACITIES, session=session, kind=_CAPACITY_KINDS[kind], capacity_mw=values, **ends, **time)


def _points(
    document: Document, period: Any, kind: str, days: Any, periods: Any, *, holds_on: bool
) -> tuple[Any, Floats]:
    """Each value and its slot. Under curve A03 a point holds until the next one, or to the end of the Period."""
    points = period.findall("{*}Point")
    if not points:
        return np.empty(0, dtype=np.int64), np.empty(0)
    records = from_xml(document, points, ".")
    slot = records.integers(records.require("position", "position")) - 1
    inside = np.clip(slot, 0, len(days) - 1)
    records.day, records.period = days[inside], periods[inside]
    for row in np.flatnonzero(slot != inside):
        records.fault(row, "position", f"lies outside its Period of {len(days)} slots")
    values = records.optional_numbers("priceamount" if kind == "A44" else "quantity")
    if not holds_on:
        return inside, values
    order = np.argsort(inside, kind="stable")
    inside, values = inside[order], values[order]
    lengths = np.diff(inside, append=len(days))
    if not lengths.all():  # a position twice: leave it so, for the gate to name
        return inside, values
    return np.arange(inside[0], len(days)), np.repeat(values, lengths)


def _created(stream: IO[bytes]) -> datetime | None:
    head = stream.read(HEAD_BYTES)
    stamp = _CREATED.search(head) if b"_MarketDocument" in head else None
    return parse_instant(stamp[1].decode()) if stamp else None


READER = Reader(
    "ENTSO-E document",
    "entsoe",
    lambda document: str(document.xml_root).endswith("_MarketDocument"),
    _read,
    stamp=_created,
)
