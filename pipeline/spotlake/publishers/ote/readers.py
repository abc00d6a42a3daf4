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
from spotlake.parsing.account import NotKept
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.markup import child_text, local_name
from spotlake.parsing.records import Records, from_json, from_xml
from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import any_starts, find_tables, from_sheet, has_table, no_rows
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.units import currency_in, spread, stated_minutes, traded_minutes

_OPERATIONS = ("GetDamPriceE", "GetDamAllE", "GetDamPricePeriodE", "GetDamAllPeriodE")
_DAY = ("den", "day", "datum", "date")
_PERIOD = ("hodina", "hour", "perioda", "period")
_PRICE = ("15minprice", "15mincena", "marginalnicena", "marginalprice", "price", "cena")
_HOURLY_PRICE = ("60minprice", "60mincena")
_SHEETS_NOT_KEPT = NotKept(
    columns=r"(saldo|export|import|60min|kurz|rate|exchangerate|castka|amount|totalamount|celkovacastka|summary)\w*",
    sheets=r"(vdt|idm|ida|bt|bm|re|odchylky|imbalances?|index[ye]?s?|vt)(\d|cr|dt|dam|eur|czk|o[dt])*|\w*importexport",
    rows=r"(base|peak|offpeak)load\w*",
)
_LABEL = re.compile(r"(\d\d?)[ab]?(?::(\d\d))?\D*[-–]\D*(\d\d?)[ab]?(?::(\d\d))?", re.I)
_TITLE_DATE = re.compile(r"(?<![\d.])(\d\d?\. ?\d\d?\. ?\d{4}|\d{4}-\d\d-\d\d)\W*$")
_SPAN = re.compile(r"(obchodni|trading|delivery)?(den|day|datum|date|tyden|week|mesic|month)")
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
        names = records.all_starting(*prefixes)
        totals = [name for name in names if re.search("celkem|total", name)]
        parts = [records.numbers(name) for name in totals[:1] or names]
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
    """The date that ends the first title. Other lines, such as one that says when the file was saved, do not count."""
    titles = (line for line in text.splitlines() if re.search(r"result|vysledky|index|market|trh", fold(line)))
    written = (_TITLE_DATE.search(line) for line in titles)
    return next((day_readings(match[1]).get("day_first") for match in written if match), None)


def _is_chart(document: Document) -> bool:
    return isinstance(document.json, dict) and "graph" in document.json and "data" in document.json


def _read_chart(document: Document) -> Iterator[Rows]:
    lines = [line for line in document.json["data"].get("dataLine") or () if line.get("point")]
    if not all(isinstance(line.get("title"), str) for line in lines):
        raise Unreadable("a line of the chart has no title, so nothing says what its figures are.")
    title = cell_text(document.json["graph"].get("title"))
    if re.search(r"vnitrodenn|intraday", fold(title)):
        raise OtherKind("OTE's intraday chart is a kind of file that spotlake does not keep.")
    if not any(fold(line["title"]).startswith(_PRICE) for line in lines):
        raise NoResults("the chart has no prices.")
    day = day_number(_titled_day(title) or document.outside_day())
    minutes = 15 if any(fold(line["title"]).startswith("15min") for line in lines) else 60
    for line in lines:
        name = fold(line["title"])
        records = from_json(document, [{"x": each["x"], line["title"]: each.get("y")} for each in line["point"]])
        common = _common(records.on_day(day), records.periods("x"), minutes)
        if name.startswith(_PRICE):
            yield Rows(PRICES, zone="CZ", currency=currency_in(line["title"]), price=records.numbers(name), **common)
        for value, prefixes in (
            ("traded_mwh", ("mnozstvi", "volume")),
            ("bought_mwh", ("nakup", "purchase")),
            ("sold_mwh", ("prodej", "sale")),
        ):
            if name.startswith(prefixes):
                yield Rows(VOLUMES, zone="CZ", **{value: records.numbers(name)}, **common)


def _is_sheet_header(names: list[str]) -> bool:
    is_otes = any_starts(
        names, "saldo", "marginal", "export", "czsk", "15minprice", "15mincena", "mnozstvi", *_HOURLY_PRICE
    )
    return is_otes and any_starts(names, *_PRICE, *_HOURLY_PRICE) and not set(_PERIOD).isdisjoint(names)


def _label_minutes(label: str) -> int | None:
    """The length of `00:15-00:30` or `00-01`, also where the label bridges a clock change or says `02a:45`."""
    match = _LABEL.search(label)
    minutes = (int(match[4] or 0) - int(match[2] or 0)) % 60 or 60 if match else None
    return minutes if minutes in RESOLUTIONS else None


def _period_table(document: Document, sheet: Sheet, header: int) -> Records:
    """The table of periods. The yearly report has summaries by day, week and month to its right."""
    titles = [cell_text(cell) for cell in sheet.rows[header]]
    names = [fold(title) for title in titles]
    period = next(name for name in names if name in _PERIOD)
    spans = [at for at, name in enumerate(names) if _SPAN.fullmatch(name)]
    for at in range(spans[1], len(titles)) if len(spans) > 1 and names.count(period) == 1 else ():
        titles[at] = f"Summary {at}"
    return from_sheet(document, sheet, header, [period], titles=titles)


def _price_columns(records: Records, minutes: Integers | int) -> dict[str, str]:
    """Each currency's column. Beside quarter-hours, the 60-minute price is only their mean."""
    prefixes = (*_PRICE, *(_HOURLY_PRICE if np.all(minutes == 60) else ()))
    names = records.all_starting(*prefixes)
    if not names:
        raise Unreadable("the table of periods has no price column.")
    return {currency_in(records.titles[name]): name for name in reversed(names)}


def _read_table(records: Records, titles: str) -> Iterator[Rows]:
    if dated := records.find(*_DAY):
        day = records.days(dated)
    else:
        day = records.on_day(day_number(_titled_day(titles) or records.document.outside_day()))
    is_hourly = records.find("hodina", "hour") or (records.starting(*_HOURLY_PRICE) and records.count <= 25)
    minutes: Integers | int = 60 if is_hourly else traded_minutes(day)
    if label := records.starting("timeinterval", "casovyinterval", "interval"):
        minutes = spread(records.codes(label, _label_minutes, "an interval like 00:00-00:15"), 60)
    common = _common(day, records.periods(records.require(records.find(*_PERIOD), "Hour")), minutes)
    is_marked = records.blank_out("SN")  # a state of emergency
    prices = {currency: records.numbers(name) for currency, name in _price_columns(records, minutes).items()}
    common["is_unpriced"] = is_marked & np.isnan(list(prices.values())).all(axis=0)
    for currency, price in prices.items():
        yield Rows(PRICES, zone="CZ", currency=currency, price=price, **common)
    yield _volumes(records, common)
    yield from _flows(records, common)


def _read_sheets(document: Document) -> Iterator[Rows]:
    has_rows = has_intraday = False
    for sheet, header in find_tables(document, _is_sheet_header):
        titles = "\n".join(sheet.lines_above(header))
        if _SHEETS_NOT_KEPT.has_sheet(sheet.name) or re.search(r"vnitrodenn|intraday", fold(sheet.name + titles)):
            sheet.take_all()
            has_intraday = True
        elif (records := _period_table(document, sheet, header)).count:
            has_rows = True
            yield from _read_table(records, titles)
    if has_intraday and not has_rows:
        raise OtherKind("It holds OTE's intraday results or another of its markets, which spotlake does not keep.")
    if not has_rows:
        raise no_rows(document)


READERS = (
    Reader(
        "OTE SOAP reply",
        "ote",
        _is_soap,
        _read_soap,
        not_kept=NotKept(columns=r"hourlyprice|periodinterval|(import|export)(cz)?"),
    ),
    Reader("OTE chart JSON", "ote", _is_chart, _read_chart, not_kept=NotKept(columns=r"60min\w+")),
    Reader(
        "OTE daily workbook or yearly report",
        "ote",
        has_table(_is_sheet_header),
        _read_sheets,
        not_kept=_SHEETS_NOT_KEPT,
        titles=(
            "Hour;Price (EUR/MWh);Volume (MWh);Export (MWh)",
            "Hodina;Cena (EUR/MWh);Množství (MWh);Export (MWh)",
            "Period;Time interval;15 min price (EUR/MWh);Volume (MWh)",
            "Perioda;Časový interval;15 min cena (EUR/MWh);Množství (MWh)",
        ),
    ),
)
