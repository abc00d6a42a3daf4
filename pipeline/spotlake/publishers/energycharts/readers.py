"""Energy-Charts' reply: a list of instants and a list of prices. It names neither its zone nor its resolution."""

from collections.abc import Iterator

import numpy as np

from spotlake.market.clock import DAY, EARLIEST_DAY, LATEST_DAY, instant
from spotlake.market.periods import RESOLUTIONS, Integers, locate
from spotlake.market.zones import is_italian, zone_named, zones
from spotlake.model.results import PRICES
from spotlake.model.rows import Floats, Rows
from spotlake.parsing.account import Column, NotKept
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import NoResults, Unreadable
from spotlake.parsing.text import cell_text, quoted
from spotlake.parsing.units import currency_code, traded_minutes

_READ = ("unix_seconds", "price", "unit", "bidding_zone")
_NOT_KEPT = NotKept(columns="licenseinfo|intervalminutes")


def _recognises(document: Document) -> bool:
    return isinstance(document.json, dict) and {"unix_seconds", "price"} <= document.json.keys()


def _zone(document: Document) -> str:
    given = cell_text(document.json.get("bidding_zone")) or document.outside("zone", "NORD, DE-LU or another code")
    zone = zone_named(given)
    if zone is None or zones()[zone].is_index:
        raise Unreadable(f"{quoted(given)} is not a bidding zone. The table zones lists them.")
    return zone


def _currency(document: Document) -> str:
    unit = cell_text(document.json.get("unit"))
    code, _, energy = unit.replace(" ", "").partition("/")
    currency = currency_code(code)
    if currency is None or energy.lower() not in ("mwh", "megawatt_hour"):
        raise Unreadable(f"its unit is {quoted(unit)}, not a currency for one MWh.")
    return currency


def _seconds(records: Records) -> Integers:
    seconds = records.filled_numbers("unixseconds")
    first, end = (instant(day).timestamp() for day in (EARLIEST_DAY, LATEST_DAY + DAY))
    for row in np.flatnonzero(~((seconds >= first) & (seconds < end)) | (seconds % (60 * min(RESOLUTIONS)) != 0))[:1]:
        written = quoted(records.cells("unixseconds")[row])
        raise Unreadable(f"{records.place(int(row))}: unix_seconds {written} is not the start of a period.")
    return seconds.astype(np.int64)


def _minutes(days: Integers, quarters: Integers, price: Floats) -> Integers:
    """Each day's own step, since it may change within a reply.

    On an hourly day, quarters that are all null only pad it to the step of the days after it.
    """
    distinct, day = np.unique(days, return_inverse=True)
    counts = ~np.isnan(price) | (traded_minutes(days) < 60)
    steps = np.full(len(distinct), 4)
    np.gcd.at(steps, day[counts], quarters[counts] - 1)
    return 15 * steps[day]


def _read(document: Document) -> Iterator[Rows]:
    stamps, prices = (document.json[name] or [] for name in ("unix_seconds", "price"))
    if not (isinstance(stamps, list) and isinstance(prices, list)):
        raise Unreadable("its unix_seconds and price are not lists.")
    if len(stamps) != len(prices):
        raise Unreadable(f"it has {len(stamps):,} instants but {len(prices):,} prices. Download it again.")
    if all(price is None for price in prices):
        raise NoResults("Energy-Charts' reply holds no prices.")
    zone, currency = _zone(document), _currency(document)
    records = Records(document, ["unix_seconds", "price"], [stamps, prices], lambda row: f"value {row + 1}", ".")
    others = [name for name in document.json if name not in _READ]
    document.account.columns += [Column(name, [document.json[name]], at) for at, name in enumerate(others)]
    seconds, price = _seconds(records), records.numbers("price")
    days, quarters = locate(seconds, 15)
    minutes = _minutes(days, quarters, price)
    records.day, records.period = locate(seconds, minutes)
    yield Rows(
        PRICES,
        source="energycharts",
        session="MGP" if is_italian(zone) else "DAM",
        zone=zone,
        currency=currency,
        delivery_day=days,
        period=records.period,
        resolution_minutes=minutes,
        price=price,
    )


READERS = (Reader("Energy-Charts JSON", "energycharts", _recognises, _read, not_kept=_NOT_KEPT),)
