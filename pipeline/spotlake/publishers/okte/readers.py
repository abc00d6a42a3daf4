"""OKTE (Slovakia): the JSON of its API, and its CSV and XLSX exports in Slovak and English."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from spotlake.market.periods import RESOLUTIONS, Integers, start_seconds
from spotlake.model.results import CAPACITIES, FLOWS, PRICES, VOLUMES
from spotlake.model.rows import NO_DAY, Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.dates import parse_instant
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records, first_object, from_json
from spotlake.parsing.tables import any_starts, filled_tables, has_table
from spotlake.parsing.units import currency_in, provisional_rows, spread, stated_minutes, traded_minutes

_DAY = ("deliveryday", "obchodnyden")
_PERIOD = ("cisloperiody", "periodnumber", "period", "perioda")
_PRICE = ("pricesk", "cenask")
_JSON_BORDER = re.compile(r"(flow|atc)([A-Z][a-z]+)([A-Z][a-z]+)")
_EXPORT_FLOW = re.compile(r"(?i)(?:flow|tok)[\s_]*([a-z]{2})(?:[^a-z<←⬅]*| to )([a-z]{2})[\W_]*(?:mwh?)?\W*")


def _seconds(text: str) -> int | None:
    moment = parse_instant(text)
    return int(moment.timestamp()) if moment else None


def _stamped_minutes(records: Records, day: Integers, period: Integers) -> Integers:
    """The length of each period from its two stamps, which must also agree with its number."""
    if not (records.find("deliverystart") and records.find("deliveryend")):
        return traded_minutes(day)
    start, end = (spread(records.codes(name, _seconds, "a time"), 0) for name in ("deliverystart", "deliveryend"))
    fits = np.isin(end - start, np.array(RESOLUTIONS) * 60)
    minutes = np.where(fits, (end - start) // 60, 60)
    dated = np.flatnonzero((day != NO_DAY) & (start != 0) & (end != 0))
    expected = start_seconds(day[dated], period[dated], minutes[dated])
    for row in dated[(expected != start[dated]) | ~fits[dated]]:
        records.fault(row, "deliverystart", "with its deliveryEnd is not the interval of this period")
    return minutes


def _common(day: Integers, period: Integers, minutes: Integers, is_provisional: Any) -> dict[str, Any]:
    time = {"delivery_day": day, "period": period, "resolution_minutes": minutes}
    return {"source": "okte", "session": "DAM", "is_provisional": is_provisional, **time}


def _read_json(document: Document) -> Iterator[Rows]:
    records = from_json(document, document.json)
    day, period = records.days("deliveryday"), records.periods("period")
    minutes = _stamped_minutes(records, day, period)
    common = _common(day, period, minutes, provisional_rows(records, records.find("publicationstatus")))
    for zone, name in (("SK", "price"), ("CZ", "pricecz"), ("HU", "pricehu"), ("RO", "pricero")):
        yield Rows(PRICES, zone=zone, currency="EUR", price=records.optional_numbers(name), **common)
    bought, sold = (
        records.optional_numbers(f"{side}successfulvolume") * (minutes / 60) for side in ("purchase", "sale")
    )
    yield Rows(VOLUMES, zone="SK", bought_mwh=bought, sold_mwh=sold, **common)
    for name, title in records.titles.items():
        if border := _JSON_BORDER.fullmatch(title.strip()):
            ends = {"from_zone": border[2].upper(), "to_zone": border[3].upper()}
            if border[1] == "flow":
                yield Rows(FLOWS, flow_mw=records.numbers(name), **ends, **common)
            else:
                yield Rows(CAPACITIES, capacity_mw=records.numbers(name), kind="offered", **ends, **common)


def _is_export_header(names: list[str]) -> bool:
    return any_starts(names, *_DAY) and any_starts(names, *_PRICE)


def _other_kind(document: Document) -> str | None:
    is_intraday = has_table(
        lambda names: any_starts(names, *_DAY) and any_starts(names, "buyorders", "weightedaverage", "vazenypriemer")
    )
    return "OKTE's intraday results" if is_intraday(document) else None


def _read_export(document: Document) -> Iterator[Rows]:
    for records in filled_tables(document, _is_export_header, (*_DAY, *_PERIOD)):
        day = records.days(records.require(records.find(*_DAY), "Delivery day"))
        period = records.periods(records.require(records.find(*_PERIOD), "Period"))
        length = records.find("periodamin", "periodmin")
        minutes = stated_minutes(records, length) if length else traded_minutes(day)
        status = records.find("publicationstatus", "stavzverejnenia")
        common = _common(day, period, minutes, provisional_rows(records, status))
        price = records.require(records.starting(*_PRICE), "Price SK")
        yield Rows(
            PRICES, zone="SK", currency=currency_in(records.titles[price]), price=records.numbers(price), **common
        )
        bought, sold = (
            records.optional_numbers(records.starting(*names)) * (minutes / 60)
            for names in (("demandsuccessful", "dopytuspesny"), ("supplysuccessful", "ponukauspesna"))
        )
        yield Rows(VOLUMES, zone="SK", bought_mwh=bought, sold_mwh=sold, **common)
        for name, title in records.titles.items():
            if flow := _EXPORT_FLOW.fullmatch(title):
                yield Rows(
                    FLOWS, from_zone=flow[1].upper(), to_zone=flow[2].upper(), flow_mw=records.numbers(name), **common
                )


READERS = (
    Reader(
        "OKTE JSON",
        "okte",
        lambda document: {"deliveryday", "period"} <= first_object(document.json),
        _read_json,
        not_kept=NotKept(columns="(purchase|sale)(unsuccessful|total)volume"),
        titles=("deliveryDay;period;deliveryStart;deliveryEnd;price",),
    ),
    Reader(
        "OKTE export",
        "okte",
        has_table(_is_export_header),
        _read_export,
        not_kept=NotKept(columns=r"(demand|supply)(unsuccessful|total)mwh?|(dopyt|ponuka)(neuspesn|celkov)\w+"),
        titles=(
            "Delivery day;Period;Price SK (EUR/MWh);Publication status",
            "Obchodný deň;Perióda;Cena SK (EUR/MWh);Stav zverejnenia",
        ),
        other_kind=_other_kind,
    ),
)
