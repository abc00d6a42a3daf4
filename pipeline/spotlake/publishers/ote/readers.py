"""OTE (Czechia): SOAP replies, chart JSON, daily workbooks and the yearly report. Its volumes are MWh throughout."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from spotlake.market.clock import day_number
from spotlake.market.periods import RESOLUTIONS, Integers
from spotlake.model.results import FLOWS, PRICES, VOLUMES
from spotlake.model.rows import Rows
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.markup import child_text, local_name
from spotlake.parsing.records import Records, any_starts, find_tables, from_json, from_sheet, from_xml, has_table
from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.units import currency_in, spread, stated_minutes, traded_minutes

_OPERATIONS = ("GetDamPriceE", "GetDamAllE", "GetDamPricePeriodE", "GetDamAllPeriodE")
_DAY = ("den", "day", "datum", "date")
_PERIOD = ("hodina", "hour", "perioda", "period")
_PRICE = ("15minprice", "15mincena", "marginalnicena", "marginalprice", "price", "cena")
_LABEL = re.compile(r"(\d\d?)(?::(\d\d))?\D*-\D*(\d\d?)(?::(\d\d))?")
_TITLE_DATE = re.compile(r"(?<![\d.])(\d\d?\. ?\d\d?\. ?\d{4}|\d{4}-\d\d-\d\d)\W*$")
_FLOWS = {("CZ", "SK"): ("flowczsk", "czsk", "crsr"), ("SK", "CZ"): ("flowskcr", "flowskcz", "skcz", "srcr")}


def _common(day: Integers, period: Integers, minutes: Integers | int) -> dict[str, Any]:
    return {"source": "ote", "session": "DAM", "delivery_day": day, "period": period, "resolution_minutes": minutes}


def _flows(records: Records, common: dict[str, Any]) -> Iterator[Rows]:
    for (from_zone, to_zone), prefixes in _FLOWS.items():
        if name := records.starting(*prefixes):
            power = np.abs(records.numbers(name)) * (60 / common["resolution_minutes"])
            yield Rows(FLOWS, from_zone=from_zone, to_zone=to_zone, flow_mw=power, **common)


def _volumes(records: Records, common: dict[str, Any]) -> Rows:
    """Purchases and sales may be split by product; the traded volume includes exports and imports."""
    sides = {}
    for side, prefixes in (
        ("bought_mwh", ("purchase", "nakup", "volumebuy")),
        ("sold_mwh", ("sale", "prodej", "volumesell")),
    ):
        parts = [records.numbers(name) for name in records.titles if name.startswith(prefixes)]
        if parts:
            sides[side] = np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
    traded = records.find("volumetotal", "volumecz", "volume") or records.starting("volumemwh", "mnozstvi", "volumeinc")
    return Rows(VOLUMES, zone="CZ", traded_mwh=records.optional_numbers(traded), **sides, **common)


def _is_soap(document: Document) -> bool:
    return document.xml_root == "Envelope" and document.xml.find("{*}Body") is not None


def _read_soap(document: Document) -> Iterator[Rows]:
    reply = document.xml.find("{*}Body/*")
    operation = local_name(reply).removesuffix("Response") if reply is not None else "an empty envelope"
    if operation == "Fault":
        raise FailedReply(f"it is a SOAP fault: {child_text(reply, 'faultstring')[:200]!r}.")
    if operation not in _OPERATIONS:
        raise OtherKind(f"OTE's {operation} is a kind of reply that spotlake does not keep.")
    items = reply.findall("{*}Result/{*}Item")
    if not items:
        raise NoResults("OTE's reply has no items.")
    records = from_xml(document, items, ".")
    day = records.days(records.require("date", "Date"))
    if "Period" in operation:
        period = records.periods(records.require("periodindex", "PeriodIndex"))
        minutes = stated_minutes(records, records.require("periodresolution", "PeriodResolution"))
        price, currency = records.optional_numbers("price"), "EUR"
        price = np.where((minutes == 60) & np.isnan(price), records.optional_numbers("hourlyprice"), price)
    else:
        period, minutes = records.periods(records.require("hour", "Hour")), np.full(records.count, 60)
        price = records.optional_numbers(records.find("price", "pricecz"))
        currency = document.outside("currency", "EUR or --currency CZK")
    common = _common(day, period, minutes)
    if flag := records.find("emerg", "emergencystate"):
        common["is_unpriced"] = spread(records.labels(flag, lambda text: fold(text) in ("1", "true")), False)
    yield Rows(PRICES, zone="CZ", currency=currency, price=price, **common)
    yield _volumes(records, common)
    yield from _flows(records, common)


def _titled_day(text: str) -> date | None:
    """The date that ends a title. Other lines, such as one that says when the file was saved, do not count."""
    titles = (line for line in text.splitlines() if re.search(r"result|vysledky|index|market|trh", fold(line)))
    written = (_TITLE_DATE.search(line) for line in titles)
    days = {day_readings(match[1]).get("day_first") for match in written if match}
    return days.pop() if len(days) == 1 else None


def _is_chart(document: Document) -> bool:
    return isinstance(document.json, dict) and "graph" in document.json and "data" in document.json


def _read_chart(document: Document) -> Iterator[Rows]:
    lines = [line for line in document.json["data"].get("dataLine") or () if line.get("point")]
    title = cell_text(document.json["graph"].get("title"))
    if re.search(r"vnitrodenn|intraday", fold(title)):
        raise OtherKind("OTE's intraday chart is a kind of file that spotlake does not keep.")
    if not any(fold(line["title"]).startswith(_PRICE) for line in lines):
        raise NoResults("the chart has no prices.")
    day = day_number(_titled_day(title) or document.outside_day())
    minutes = 15 if any(fold(line["title"]).startswith("15min") for line in lines) else 60
    for line in lines:
        name = fold(line["title"])
        records = from_json(document, line["point"])
        records.titles["y"] = line["title"]
        common = _common(records.on_day(day), records.periods("x"), minutes)
        if name.startswith(_PRICE):
            yield Rows(PRICES, zone="CZ", currency=currency_in(line["title"]), price=records.numbers("y"), **common)
        for value, prefixes in (
            ("traded_mwh", ("mnozstvi", "volume")),
            ("bought_mwh", ("nakup", "purchase")),
            ("sold_mwh", ("prodej", "sale")),
        ):
            if name.startswith(prefixes):
                yield Rows(VOLUMES, zone="CZ", **{value: records.numbers("y")}, **common)


def _is_sheet_header(names: list[str]) -> bool:
    is_otes = any_starts(names, "saldo", "marginal", "export", "czsk", "15minprice", "15mincena", "mnozstvi")
    return is_otes and any_starts(names, *_PRICE) and not set(_PERIOD).isdisjoint(names)


def _label_minutes(label: str) -> int | None:
    """The length of `00:15-00:30` or `00-01`, also where the label bridges a clock change."""
    match = _LABEL.search(label)
    minutes = (int(match[4] or 0) - int(match[2] or 0)) % 60 or 60 if match else None
    return minutes if minutes in RESOLUTIONS else None


def _period_table(document: Document, sheet: Sheet, header: int) -> Records:
    """The table of periods, without the summaries to its right (yearly report) or below it (daily workbook)."""
    titles = [cell_text(cell) for cell in sheet.rows[header]]
    names = [fold(title) for title in titles]
    period = next(at for at, name in enumerate(names) if name in _PERIOD)
    summaries = [at for at, name in enumerate(names) if name in (*_DAY, "tyden", "week", "mesic", "month")][1:]
    price = next(at for at, name in enumerate(names) if name.startswith(_PRICE))
    width = min(
        [*summaries, *(at for at, name in enumerate(names) if not name and at > max(price, period)), len(names)]
    )
    end = next(
        (
            at
            for at, row in enumerate(sheet.rows)
            if at > header and any("index" in fold(cell_text(cell)) for cell in row[:width])
        ),
        None,
    )
    rows = [row[:width] for row in sheet.rows[:end]]
    cut = Sheet(sheet.name, rows, sheet.delimiter, sheet.lines)
    return from_sheet(document, cut, header, [names[period]])


def _read_sheets(document: Document) -> Iterator[Rows]:
    tables = find_tables(document, _is_sheet_header)
    # The yearly report also has sheets for other markets, with like columns.
    day_ahead = [table for table in tables if re.match(r"dt(cr)?$|dam$|dayahead|dennitrh", fold(table[0].name))]
    for sheet, header in day_ahead or tables[:1]:
        above = sheet.text_above(header)
        if re.search(r"vnitrodenn|intraday", fold(sheet.name + above)):
            raise OtherKind("OTE's intraday results are a kind of file that spotlake does not keep.")
        records = _period_table(document, sheet, header)
        if not records.count:
            raise NoResults("the table has no rows.")
        if dated := records.find(*_DAY):
            day = records.days(dated)
        else:
            day = records.on_day(day_number(_titled_day(above) or document.outside_day()))
        minutes: Integers | int = 60 if records.find("hodina", "hour") else traded_minutes(day)
        if label := records.starting("timeinterval", "casovyinterval", "interval"):
            minutes = spread(records.codes(label, _label_minutes, "an interval like 00:00-00:15"), 60)
        common = _common(day, records.periods(records.require(records.find(*_PERIOD), "Hour")), minutes)
        prices = {
            currency_in(title): name for name, title in reversed(records.titles.items()) if name.startswith(_PRICE)
        }
        if not prices:
            raise Unreadable("the table of periods has no price column.")
        for currency, name in prices.items():
            yield Rows(PRICES, zone="CZ", currency=currency, price=records.numbers(name), **common)
        yield _volumes(records, common)
        yield from _flows(records, common)


READERS = (
    Reader("OTE SOAP reply", "ote", _is_soap, _read_soap),
    Reader("OTE chart JSON", "ote", _is_chart, _read_chart),
    Reader("OTE daily workbook or yearly report", "ote", has_table(_is_sheet_header), _read_sheets),
)
