"""ENTSO-E's monthly extracts of all zones' prices. They are in UTC, unsorted, and cut at UTC midnight."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import IO

import numpy as np

from spotlake.market.periods import locate
from spotlake.market.zones import zone_of_eic
from spotlake.model.results import PRICES
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.cut_days import cut_rows, is_midnight, own_clock
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.tables import any_starts, filled_tables, has_table
from spotlake.parsing.text import fold
from spotlake.parsing.units import currency_code, spread, stated_minutes
from spotlake.publishers.entsoe.auctions import price_sessions

_TIME = ("datetime", "datetimeutc")
_IS_INTRADAY = {"": False, "dayahead": False, "a01": False, "intraday": True, "a07": True}
_UPDATED = re.compile(rb"\t(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)[.\d]*\r?\n")


def _is_extract(names: list[str]) -> bool:
    return "resolutioncode" in names and not set(_TIME).isdisjoint(names)


def _is_header(names: list[str]) -> bool:
    return _is_extract(names) and "areacode" in names and not {"price", "pricecurrencymwh"}.isdisjoint(names)


def _sequence(text: str) -> int | None:
    return int(text) if text.isdecimal() else 0 if fold(text) in ("", "withoutsequence") else None


def _prices(records: Records) -> Iterator[Rows]:
    start = records.require(records.find(*_TIME), "DateTime")
    moments = records.instants(start, UTC)
    seconds = spread(Labels(moments.codes, [each and int(each.timestamp()) for each in moments.names]), 0)
    minutes, timed = stated_minutes(records, "resolutioncode"), seconds != 0
    for row in np.flatnonzero(seconds % (60 * minutes)):
        records.fault(row, start, f"is not the start of a period of {minutes[row]} minutes")
    records.day, records.period = np.full(records.count, NO_DAY), np.zeros(records.count, np.int64)
    records.day[timed], records.period[timed] = locate(seconds[timed], minutes[timed])
    zone = records.codes("areacode", lambda text: zone_of_eic(text) if text else None, "an EIC code")
    currency = records.codes(records.require("currency", "Currency"), currency_code, "a currency")
    none = np.zeros(records.count, np.int64)
    sequence = spread(records.codes("sequence", _sequence, "a number"), 0) if records.find("sequence") else none
    intraday = spread(records.keywords("contracttype", _IS_INTRADAY), False) if records.find("contracttype") else none
    price = records.numbers(records.require(records.find("price", "pricecurrencymwh"), "Price"))
    ends = (seconds[timed].min(), (seconds + 60 * minutes).max()) if timed.any() else ()
    edges = [at for at in ends if is_midnight(int(at))]
    keys, number = np.unique(
        np.stack([zone.codes, currency.codes, sequence, intraday, minutes]), axis=1, return_inverse=True
    )
    for at, (zone_code, currency_number, own_sequence, is_intraday, length) in enumerate(keys.T.tolist()):
        rows, name = timed & (number == at), zone.names[zone_code]
        if name is None or currency.names[currency_number] is None:
            continue
        days, clock = records.day[rows], own_clock(name)
        yield Rows(
            PRICES,
            source="entsoe",
            session=price_sessions(name, own_sequence or None, bool(is_intraday), days, minutes[rows]),
            zone=name,
            currency=currency.names[currency_number],
            delivery_day=days,
            period=records.period[rows],
            resolution_minutes=length,
            price=price[rows],
            is_cut=cut_rows(seconds[rows], length, lambda at, clock=clock: at in edges or is_midnight(at, clock)),  # type: ignore[misc]
        )


def _read(document: Document) -> Iterator[Rows]:
    for records in filled_tables(document, _is_header, _TIME, "."):
        yield from _prices(records)


def _other_kind(document: Document) -> str | None:
    is_other = has_table(lambda names: _is_extract(names) and not any_starts(names, "currency"))
    return "an extract of another of ENTSO-E's data items than prices" if is_other(document) else None


def _last_update(stream: IO[bytes]) -> datetime | None:
    header = stream.readline(1024)
    if b"\tResolutionCode\t" not in header or b"\tUpdateTime" not in header:
        return None
    latest = max((match[1] for line in stream if (match := _UPDATED.search(line))), default=None)
    return datetime.fromisoformat(f"{latest.decode()}Z") if latest else None


READER = Reader(
    "ENTSO-E bulk extract",
    "entsoe",
    has_table(_is_header),
    _read,
    not_kept=NotKept(columns=r"instancecode|updatetime(utc)?|(area)?mapcode|area(display)?name"),
    titles=("DateTime;ResolutionCode;AreaCode;AreaTypeCode;Price;Currency",),
    other_kind=_other_kind,
    stamp=_last_update,
    zones_stand_alone=True,
)
