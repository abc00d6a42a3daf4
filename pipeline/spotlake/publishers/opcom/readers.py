"""OPCOM (Romania): price reports and coupling results. Interval 1 starts at midnight CET, not in Bucharest."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from spotlake.market.clock import day_number, hours_in_day
from spotlake.market.periods import Integers
from spotlake.model.results import CAPACITIES, FLOWS, PRICES, VOLUMES
from spotlake.model.rows import Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.dates import Order, day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records, from_xml
from spotlake.parsing.refusals import NoResults, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import any_starts, find_tables, from_sheet, has_table, no_rows
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.units import currency_in, stated_minutes, traded_minutes

_PRICE = ("marketclearingprice", "pretdeinchidere", "pretmediu", "averageprice")
_TITLE_DATE = re.compile(r"(?i)(?:delivery day|livrare|coupling results|rezultate[^:\n]*):? *(\d+[-/.]\d+[-/.]\d+)")
_DIRECTION = re.compile(r"(ro|hu|sk|cz|bg)(ro|hu|sk|cz|bg)(?:mwh?)?")
_NAMED_COLUMN = re.compile(r"(crossborderflow|availabletransfercapacity)([a-z]{2})([a-z]{2})")
_PRICE_ZONE = re.compile(r"(?:price|pret)?(ro|hu|sk|cz)(?:eur\w*)?")
_NUMBER = re.compile(r"\d[\d.,]*")
_INDICES = NotKept(rows=r"ropex\w*")
_FOUR_MARKETS = ("ROHU", "HURO", "HUSK", "SKHU", "SKCZ", "CZSK")


def _title_day(document: Document, sheet: Sheet, header: int) -> date:
    """The report's language sets the order: day first in Romanian, month first in English."""
    title = next(filter(None, map(_TITLE_DATE.search, sheet.lines_above(header))), None)
    if title is None:
        return document.outside_day()
    readings = day_readings(title[1])
    order: Order = "day_first" if re.search(r"(?i)livrare|rezultate", title[0]) else "month_first"
    day = readings.get(order) or next(iter(readings.values()), None)
    if day is None:
        raise Unreadable(f"the title's date {title[1]!r} is not a date.")
    return day


def _common(records: Records, day: date | None, period: str, minutes: Integers | int | None = None) -> dict[str, Any]:
    """Without a `day`, each row states its own."""
    days = records.on_day(day_number(day)) if day else records.days("date")
    time = {"delivery_day": days, "period": records.periods(period)}
    return {
        "source": "opcom",
        "session": "DAM",
        **time,
        "resolution_minutes": traded_minutes(days) if minutes is None else minutes,
    }


def _is_price_header(names: list[str]) -> bool:
    return "interval" in names and any_starts(names, *_PRICE)


def _read_price_report(document: Document) -> Iterator[Rows]:
    tables = [
        (*table, from_sheet(document, *table, ["interval"], ".")) for table in find_tables(document, _is_price_header)
    ]
    if not any(records.count for *_, records in tables):
        raise no_rows(document)
    for sheet, header, records in (table for table in tables if table[2].count):
        day, price = _title_day(document, sheet, header), records.require(records.starting(*_PRICE), "Price")
        minutes: Integers | int | None = None
        if stated := records.starting("rezolutie", "resolution"):
            minutes = stated_minutes(records, stated)
        elif price.startswith(("pretmediu", "averageprice")):
            minutes = 30 if records.count > hours_in_day(day) + 1 else 60
        common = {"zone": "RO", **_common(records, day, "interval", minutes)}
        yield Rows(PRICES, currency=currency_in(records.titles[price]), price=records.numbers(price), **common)
        volumes = {}
        for value, prefixes in (
            ("bought_mwh", ("tradedbuyvolume", "volumtranzactionatpecumparare")),
            ("sold_mwh", ("tradedsellvolume", "volumtranzactionatpevanzare")),
            ("traded_mwh", ("tradedvolume", "volumtranzactionatmw")),
        ):
            if name := records.starting(*prefixes):
                volumes[value] = records.numbers(name) * (common["resolution_minutes"] / 60)
        yield Rows(VOLUMES, **volumes, **common)


def _coupling_rows(records: Records, common: dict[str, Any]) -> Iterator[Rows]:
    """From columns named as in the XML."""
    for name in records.titles:
        if re.fullmatch(r"price[a-z]{2}", name):
            yield Rows(PRICES, zone=name[-2:].upper(), currency="EUR", price=records.numbers(name), **common)
        elif border := _NAMED_COLUMN.fullmatch(name):
            ends = {"from_zone": border[2].upper(), "to_zone": border[3].upper()}
            if border[1] == "crossborderflow":
                yield Rows(FLOWS, flow_mw=records.numbers(name), **ends, **common)
            else:
                yield Rows(CAPACITIES, capacity_mw=records.numbers(name), kind="offered", **ends, **common)


def _read_xml(document: Document) -> Iterator[Rows]:
    details = list(document.xml.iter("{*}Detail"))
    if not details:
        raise NoResults("OPCOM's reply has no report.")
    records = from_xml(document, details, ".")
    day = None if records.find("date") else document.outside_day()
    if records.find("pos"):
        yield from _coupling_rows(records, _common(records, day, "pos"))
    else:
        common = _common(records, day, records.require("interval", "Interval"))
        currency = document.outside("currency", "RON or --currency EUR")
        yield Rows(
            PRICES, zone="RO", currency=currency, price=records.numbers(records.require("price", "Price")), **common
        )
        power = records.optional_numbers("clearedenergy")
        yield Rows(VOLUMES, zone="RO", traded_mwh=power * (common["resolution_minutes"] / 60), **common)


def _is_xml(document: Document) -> bool:
    return document.xml_root == "resultset" or (
        document.xml_root is not None and document.xml.find(".//{*}Detail/{*}Interval") is not None
    )


def _is_coupling_header(names: list[str]) -> bool:
    return any_starts(names, "interval") and any_starts(names, "pricero", "pretro", "crossborder", "flux")


def _is_coupling_report(document: Document) -> bool:
    return has_table(lambda names: _is_coupling_header(names) or _is_coupling_title(names))(document)


def _is_coupling_title(names: list[str]) -> bool:
    return any_starts(names, "marketcouplingresults", "rezultatecuplare", "rezultatelecuplarii")


def _coupling_titles(sheet: Sheet, header: int) -> list[str]:
    """Name the columns as the XML does. The upper header does not line up with the data; the lower one does."""
    upper = [fold(cell_text(cell)) for cell in sheet.rows[header]]
    below = sheet.rows[header + 1 :]
    lower = next((row for row in below[:10] if any(_DIRECTION.fullmatch(fold(cell_text(cell))) for cell in row)), [])
    directions = {
        at: match[1] + match[2]
        for at, cell in enumerate(lower)
        if (match := _DIRECTION.fullmatch(fold(cell_text(cell))))
    }
    data = next((row for row in below if row and _NUMBER.fullmatch(cell_text(row[0]))), [])
    if sum(cell != "" for cell in data) == 17 and upper[0].startswith("interval"):
        titled = ([fold(cell_text(cell)) for cell in row[1:5]] for row in (lower, sheet.rows[header]))
        zones = ([match[1] for name in row if (match := _PRICE_ZONE.fullmatch(name))] for row in titled)
        prices = [
            f"Price{zone.upper()}" for zone in next((row for row in zones if len(row) == 4), ["ro", "hu", "sk", "cz"])
        ]
        named = [direction.upper() for direction in directions.values()]
        flows, capacities = (named[:6], named[6:]) if len(named) == 12 else (list(_FOUR_MARKETS), list(_FOUR_MARKETS))
        return [
            "Interval",
            *prices,
            *(f"CrossBorderFlow_{each}" for each in flows),
            *(f"AvailableTransferCapacity_{each}" for each in capacities),
        ]
    if min(directions, default=0) != 2 or not upper[0].startswith("interval"):
        raise Unreadable("the two header rows are not as OPCOM writes them, so flows cannot be told from capacities.")
    titles, seen, kind = ["Interval", "PriceRO"], set(), "CrossBorderFlow"
    for at in range(2, len(lower)):
        if directions.get(at) in seen:  # capacities start where a direction comes again
            kind = "AvailableTransferCapacity"
        seen.add(directions.get(at, ""))
        titles.append(f"{kind}_{directions[at].upper()}" if at in directions else cell_text(lower[at]))
    return titles


def _read_coupling_table(document: Document) -> Iterator[Rows]:
    tables = find_tables(document, _is_coupling_header) or find_tables(
        document, lambda names: any_starts(names[:1], "interval")
    )
    if not tables:
        raise NoResults("the coupling report has no intervals.")
    for sheet, header in tables:
        if not any(_NUMBER.fullmatch(cell_text(cell)) for row in sheet.rows[header + 1 :] for cell in row):
            raise NoResults("the coupling report has no intervals.")
        records = from_sheet(document, sheet, header, ["interval"], ".", titles=_coupling_titles(sheet, header))
        yield from _coupling_rows(records, _common(records, _title_day(document, sheet, header), "interval"))


READERS = (
    Reader(
        "OPCOM price report",
        "opcom",
        has_table(_is_price_header),
        _read_price_report,
        not_kept=_INDICES,
        titles=(
            "Trading Zone;Interval;Market Clearing Price (MCP) [Euro/MWh];Traded Volume [MW]",
            "Zona de tranzactionare;Interval;Pret de Inchidere a Pietei [lei/MWh];Volum Tranzactionat [MW]",
        ),
    ),
    Reader("OPCOM XML", "opcom", _is_xml, _read_xml),
    Reader("OPCOM coupling results", "opcom", _is_coupling_report, _read_coupling_table, not_kept=_INDICES),
)
