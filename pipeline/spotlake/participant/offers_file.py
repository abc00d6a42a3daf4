"""A participant's offers and profiles, which are worked on but not stored."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from spotlake.participant.standing_offers import Offer
from spotlake.readers.document import Document
from spotlake.readers.numbers import Spelling, parse_numbers
from spotlake.readers.records import Records
from spotlake.readers.typed_tables import instants, refuse_faults, typed_table

OFFER_COLUMNS = ("offer", "kind", "point", "side", "period", "price", "submitted_at")


def _names(records: Records, name: str) -> list[str]:
    return records.codes(name, lambda text: text or None, "a name").tolist()


def _periods(records: Records) -> list[int]:
    known_faults = len(records.faults)
    periods: list[int] = records.periods("period").tolist()
    unreadable = {row for row, _ in records.faults[known_faults:]}
    for row, period in enumerate(periods):
        if not 1 <= period <= 100 and row not in unreadable:
            records.fault(row, "period", "is not a period of any day")
    return periods


def read_offers(document: Document) -> list[Offer]:
    records = typed_table(document, OFFER_COLUMNS, ["period", "submitted_at"])
    names, periods = _names(records, "offer"), _periods(records)
    kinds = records.keywords("kind", {"predefined": True, "session": False}).tolist()
    sides = records.keywords("side", {"buy": "buy", "sell": "sell"}).tolist()
    points, prices = _names(records, "point"), records.filled_numbers("price").tolist()
    times = instants(records, "submittedat")
    records.optional_numbers("mw")  # it plays no part in the order, but a slip in it should not pass
    first_rows: dict[tuple[str, int], int] = {}
    for row, key in enumerate(zip(names, periods, strict=True)):
        if first_rows.setdefault(key, row) != row:
            records.fault(row, "offer", f"is also on {records.place(first_rows[key])}, for the same period")
    refuse_faults(records)
    return [Offer(*fields) for fields in zip(names, kinds, points, sides, periods, prices, times, strict=True)]


@dataclass(frozen=True)
class Profile:
    periods: list[int]
    places: list[str]
    columns: dict[str, list[Any]]
    """Every column under its title, in the file's order; `period` too."""


def read_profile(document: Document) -> Profile:
    records = typed_table(document, ["period"], ["period"])
    periods = _periods(records)
    columns = {
        "period" if name == "period" else title: periods if name == "period" else _plain_column(records, name)
        for name, title in records.titles.items()
    }
    refuse_faults(records)
    return Profile(periods, [records.place(row) for row in range(records.count)], columns)


def _plain_column(records: Records, name: str) -> list[Any]:
    """Numbers if every cell is one, so that their spelling does not matter; otherwise the text as it stands."""
    texts = records.labels(name).tolist()
    is_code = any(re.fullmatch(r"0\d+|\d{15,}|-|n/a|null", text, re.I) for text in texts)
    if is_code or any(cause == "is not a number" for cause in parse_numbers(texts, Spelling())[1].values()):
        return [text or None for text in texts]
    return [
        None if np.isnan(value) else int(value) if value.is_integer() else value
        for value in records.numbers(name).tolist()
    ]
