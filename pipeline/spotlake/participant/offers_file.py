"""A participant's offers, which are worked on but not stored."""

import math
from dataclasses import dataclass
from datetime import date

from spotlake.market.clock import numbered_day
from spotlake.model.rows import NO_DAY
from spotlake.parsing.document import Document
from spotlake.parsing.records import Records
from spotlake.parsing.typed_columns import note_unused_columns, share_date_order
from spotlake.parsing.typed_tables import instants, refuse_faults, typed_periods, typed_table
from spotlake.parsing.units import stated_minutes
from spotlake.participant.standing_offers import Offer
from spotlake.participant.typed_cells import numbers_except, one_spelling, texts_of

OFFER_COLUMNS = ("offer", "kind", "point", "side", "period", "price", "submitted_at")
_DAY = ("deliveryday", "day")
_NO_LIMIT = ("", "-", "no limit", "none", "unlimited", "market", "senza limite")


@dataclass(frozen=True)
class OfferFile:
    offers: list[Offer]
    minutes: int | None
    """The length of a period, if a column gives it."""


def _names(records: Records, name: str) -> list[str]:
    return [each or "" for each in records.codes(name, lambda text: text or None, "a name").tolist()]


def _prices(records: Records, sides: list[str]) -> list[float]:
    unlimited = {row for row, text in enumerate(texts_of(records, "price")) if text.casefold() in _NO_LIMIT}
    prices: list[float] = numbers_except(records, "price", unlimited).tolist()
    faulty = {row for row, cause in records.faults if cause.startswith(records.titles["price"])}
    for row, price in enumerate(prices):
        if row in unlimited and sides[row] == "buy":
            prices[row] = math.inf
        elif math.isnan(price) and row not in faulty:
            records.fault(row, "price", "is not a number; only a bid to buy may leave it empty, for no limit")
    return prices


def _days(records: Records, name: str | None) -> list[date | None]:
    numbers = records.days(name, may_be_empty=True).tolist() if name else [NO_DAY] * records.count
    return [None if number == NO_DAY else numbered_day(number) for number in numbers]


def _minutes(records: Records) -> int | None:
    lengths = stated_minutes(records, "resolutionminutes").tolist() if records.find("resolutionminutes") else [None]
    for row in (row for row, length in enumerate(lengths) if length != lengths[0]):
        records.fault(row, "resolutionminutes", "is not that of the first row; rank each length in a file of its own")
    return lengths[0]


def read_offers(document: Document) -> OfferFile:
    records = typed_table(document, OFFER_COLUMNS, ["period", "submitted_at"])
    share_date_order(records, ["submittedat", records.find(*_DAY)])
    names, periods = _names(records, "offer"), typed_periods(records)
    kinds = records.keywords("kind", {"predefined": True, "session": False}).tolist()
    sides = records.keywords("side", {"buy": "buy", "sell": "sell"}).tolist()
    points, times = one_spelling(_names(records, "point")), instants(records, "submittedat")
    days, minutes = _days(records, records.find(*_DAY)), _minutes(records)
    prices = _prices(records, sides)
    for row, mw in enumerate(records.optional_numbers("mw").tolist()):
        if mw < 0:
            records.fault(row, "mw", "is below 0; the column side tells a bid from an offer")
    if records.find("market"):
        records.keywords("market", {"mgp": "MGP", "": "MGP"})
    earlier_rows: dict[tuple[str, int], list[int]] = {}
    for row, key in enumerate(zip(names, periods, strict=True)):
        twins = (other for other in earlier_rows.setdefault(key, []) if len({days[row], days[other]} - {None}) < 2)
        if (twin := next(twins, None)) is not None:
            records.fault(row, "offer", f"is also on {records.place(twin)}, for the same period")
        earlier_rows[key].append(row)
    refuse_faults(records)
    note_unused_columns(document)
    fields = zip(names, kinds, points, sides, periods, prices, times, days, strict=True)
    return OfferFile([Offer(*each) for each in fields], minutes)
