"""GME's public offers, in the hourly and the quarter-hourly layout. A day is up to 570 MB, so the XML is streamed."""

import codecs
import re
from collections.abc import Iterator, Sequence
from datetime import date
from datetime import time as clock_time
from functools import cache, partial
from typing import Any

import numpy as np

from spotlake import limits
from spotlake.market.clock import day_number, instant
from spotlake.model.results import OFFERS
from spotlake.model.rows import NO_DAY, Rows
from spotlake.parsing import markup
from spotlake.parsing.account import NotKept
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.long_rows import long_columns
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import NoResults, OtherKind, Unreadable
from spotlake.parsing.text import decode, encoding_of
from spotlake.parsing.units import spread
from spotlake.publishers.gme.results import session_of, zone_labels
from spotlake.publishers.gme.timing import Timing, read_timing

_Table = tuple[list[str], Sequence[Sequence[Any]]]

_ROW = b"OfferteOperatori"
_CHUNK_BYTES = 4 * limits.MB
_YES_NO = {"y": True, "true": True, "1": True, "n": False, "false": False, "0": False, "": False}
_TEXTS = {
    "offer_id": "transactionreferenceno",
    "unit": "unitreferenceno",
    "grid_supply_point": "gridsupplypointno",
    "operator": "operatore",
    "offer_type": "offertype",
    "block_id": "blockid",
    "scope": "scope",
    "balancing_type": "batype",
}
_QUANTITIES = {"offered_mwh": "quantityno", "adjusted_mwh": "adjquantityno", "awarded_mwh": "awardedquantityno"}
_CONTINUOUS_PRODUCT = re.compile(r"(\d{8})-H(\d{1,2})(?:-QH(\d{1,3}))?(?:-[A-Z]+)?")


def holds_offers(head: bytes) -> bool:
    head = head.replace(b"\0", b"")  # UTF-16
    return b"<NewDataSet" in head and (b"<" + _ROW in head or b'"' + _ROW in head)


def _as_bytes(document: Document) -> Iterator[bytes]:
    stream, encoding = document.open(), encoding_of(document.head)
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding and encoding != "utf-8-sig" else None
    while chunk := stream.read(_CHUNK_BYTES):
        yield decoder.decode(chunk).encode() if decoder else chunk


def _stretches(document: Document) -> Iterator[tuple[bytes, int, bool]]:
    """The file in pieces that end with a row, each with its offset and whether it is the last."""
    pending, end, offset = b"", b"</" + _ROW + b">", 0
    for chunk in _as_bytes(document):
        pending += chunk
        # The first piece ends with the first row, so that the others hold rows alone.
        while (at := pending.rfind(end) if offset else pending.find(end)) >= 0:
            cut = at + len(end)
            yield pending[:cut], offset, False
            pending, offset = pending[cut:], offset + cut
        if len(pending) > 2 * _CHUNK_BYTES:
            raise Unreadable(f"no offer ends in the {limits.megabytes(len(pending))} after byte {offset:,}.")
    yield pending, offset, True


def _cut(rows: bytes, fields: list[str]) -> _Table | None:
    """The second try is for a file that was saved in a Windows code page."""
    found = long_columns(rows, _ROW.decode(), fields)
    return found or long_columns(decode(rows).encode("utf-8", "replace"), _ROW.decode(), fields)


def _tables(document: Document) -> Iterator[_Table]:
    fields: list[str] = []
    for stretch, offset, is_last in _stretches(document):
        found: _Table | None = _cut(stretch, fields) if offset and not is_last else None
        if found is None:
            try:
                root = markup.parse(b"<NewDataSet>" * (offset > 0) + stretch + b"</NewDataSet>" * (not is_last))
            except Unreadable as refusal:
                raise Unreadable(f"counting from byte {offset:,}, {refusal}") if offset else refusal from None
            declared = (each.get("name", "") for each in root.iterfind(".//{*}sequence/{*}element"))
            fields = fields or [name for name in declared if name.isidentifier()]
            found = markup.columns_of(list(root.iterchildren(_ROW.decode())))
            fields = fields or found[0]
        if found[0]:
            yield found


def _read(document: Document) -> Iterator[Rows]:
    count = 0
    for titles, columns in _tables(document):
        records = Records(document, titles, columns, partial(_place, count), ".")
        count += records.count
        if count > limits.ROWS:
            raise Unreadable(f"it has more than {limits.ROWS:,} offers, which is the limit.")
        yield _offers(records)
        document.findings.extend(document.finding_sources.pop()())  # these two free this stretch's cells
        document.account.settle_columns()
    if not count:
        raise NoResults("the XML has no offers.")


def _place(before: int, row: int) -> str:
    return f"offer {before + row + 1:,}"


def _continuous_product(name: str) -> tuple[int, int, int] | None:
    """An XBID product's delivery day, period and resolution."""
    match = _CONTINUOUS_PRODUCT.fullmatch(name)
    day = day_readings(match[1]).get("day_first") if match else None
    if not match or not day or (match[3] and (int(match[3]) - 1) // 4 + 1 != int(match[2])):
        return None
    return day_number(day), int(match[3] or match[2]), 15 if match[3] else 60


def _timing(records: Records) -> Timing:
    if records.find("prodotto") and not records.find("period", "intervalno"):
        products = records.codes("prodotto", _continuous_product, "a product like 20260917-H02-QH05-NORD")
        records.day, records.period, minutes = spread(products, (NO_DAY, 0, 60)).T
        return Timing(records.day, records.period, minutes)
    if not records.find("period", "intervalno"):
        raise OtherKind("These public offers are for products without periods, which spotlake does not keep.")
    time = read_timing(records, is_stretch=True)
    if records.find("quarterno") and not records.find("period"):
        quarter = records.integers("quarterno", empty=0)
        for row in np.flatnonzero((quarter < 0) | (quarter > 4)):
            records.fault(row, "quarterno", "is not a quarter of an hour, from 1 to 4")
        period = np.where(quarter > 0, (time.period - 1) * 4 + quarter, time.period)
        return Timing(time.day, period, np.where(quarter > 0, 15, 60))
    return time


def _offers(records: Records) -> Rows:
    time = _timing(records)
    status = records.codes(records.require("statuscd", "STATUS_CD"), lambda text: text.upper() or None, "a status")
    columns: dict[str, Any] = {
        name: records.labels(field, lambda text: text or None) for name, field in _TEXTS.items() if records.find(field)
    }
    columns |= {name: records.optional_numbers(field) * time.hours for name, field in _QUANTITIES.items()}
    for name, field in (("is_bilateral", "bilateralin"), ("is_partly_accepted", "partialqtyacceptedin")):
        if records.find(field):
            columns[name] = spread(records.keywords(field, _YES_NO), False)
    is_awarded = (columns["awarded_mwh"] > 0) | np.array([name == "ACC" for name in status.names])[status.codes]
    is_predefined = records.find("typecd") and spread(records.labels("typecd", lambda text: text == "STND"), False)
    return Rows(
        OFFERS,
        source="gme",
        session=session_of(records),
        zone=zone_labels(records, records.require("zonecd", "ZONE_CD")),
        side=records.keywords(records.require("purposecd", "PURPOSE_CD"), {"bid": "buy", "off": "sell"}),
        status=status,
        is_predefined=False if is_predefined is None else is_predefined,
        price=records.optional_numbers("energypriceno"),
        awarded_price_eur_mwh=np.where(is_awarded, records.optional_numbers("awardedpriceno"), np.nan),
        merit_order=records.optional_numbers("meritorderno"),
        minimum_acceptance_ratio=records.optional_numbers("minimumacceptanceratio"),
        submitted_at=_submission_times(records),
        **time.columns(),
        **columns,
    )


def _submission_times(records: Records) -> Any:
    name = records.find("submitteddt", "timestamp")
    if name is None:
        return None
    return spread(records.labels(name, _microseconds), np.nan).astype(np.float64)


_STAMP = re.compile(r"(\d{4})\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\D?(\d\d)\.?(\d{3})?")


def _microseconds(stamp: str) -> float | None:
    """GME's YYYYMMDDhhmmssfff. It is only information, so one that cannot be read is left empty."""
    match = _STAMP.match(stamp)
    hour = _hour_start(*match.groups()[:4]) if match else None
    if match is None or hour is None:
        return None
    return (hour + int(match[5]) * 60 + int(match[6])) * 1e6 + int(match[7] or 0) * 1e3


@cache
def _hour_start(year: str, month: str, day: str, hour: str) -> float | None:
    try:
        return instant(date(int(year), int(month), int(day)), clock_time(int(hour))).timestamp()
    except (ValueError, OverflowError):
        return None


READER = Reader(
    "GME public offers",
    "gme",
    lambda document: holds_offers(document.head),
    _read,
    streams=holds_offers,
    not_kept=NotKept(columns="marketpartecipantxrefno|balancedreferenceno|adjenergypriceno|bidofferdatedt|quarterno"),
)
