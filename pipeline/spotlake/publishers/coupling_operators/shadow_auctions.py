"""Results of shadow auctions, in spotlake's own table: day, period, direction, allocated_mw, price."""

import re
from collections.abc import Iterator

from spotlake.market.coupling import shadow_auction_office
from spotlake.model.results import SHADOW_AUCTIONS
from spotlake.model.rows import Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import any_starts, find_tables, from_sheet, has_table
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import fold
from spotlake.parsing.units import stated_minutes, traded_minutes

_DAY = ("day", "deliveryday")


def _is_header(names: list[str]) -> bool:
    return "direction" in names and any_starts(names, "allocated")


def _direction(text: str) -> tuple[str, str, str] | None:
    match = re.fullmatch(r"([a-z]{2})(?:to)?([a-z]{2})", fold(text)) if "<" not in text else None
    office = shadow_auction_office(match[1].upper(), match[2].upper()) if match else None
    return (match[1].upper(), match[2].upper(), office.lower()) if match and office else None


def _read(document: Document) -> Iterator[Rows]:
    for sheet, header in find_tables(document, _is_header):
        records = from_sheet(document, sheet, header, (*_DAY, "period"), is_typed=True)
        day = records.days(records.require(records.find(*_DAY), "day"))
        direction = records.codes("direction", _direction, "a direction of CZ-SK, SK-HU or HU-RO, written like CZ>SK")
        start, end, office = (
            Labels(direction.codes, [each and each[at] for each in direction.names]) for at in range(3)
        )
        price = records.require(records.starting("price"), "price")
        if price not in ("price", "priceeur", "priceeurmwh", "priceeurmw"):
            raise Unreadable(
                f"the column {records.titles[price]!r} must be in EUR/MWh, and named price or price_eur_mwh."
            )
        stated = records.find("resolutionminutes")
        yield Rows(
            SHADOW_AUCTIONS,
            source=office,
            session="SHADOW",
            from_zone=start,
            to_zone=end,
            delivery_day=day,
            period=records.periods(records.require("period", "period")),
            resolution_minutes=stated_minutes(records, stated) if stated else traded_minutes(day),
            allocated_mw=records.filled_numbers(records.require(records.starting("allocated"), "allocated_mw")),
            price_eur_mwh=records.filled_numbers(price),
        )


READER = Reader("Shadow auction results", "4mmc", has_table(_is_header), _read)
