"""A participant's offers, which are worked on but not stored."""

from spotlake.parsing.document import Document
from spotlake.parsing.records import Records
from spotlake.parsing.typed_tables import instants, refuse_faults, typed_periods, typed_table
from spotlake.participant.standing_offers import Offer

OFFER_COLUMNS = ("offer", "kind", "point", "side", "period", "price", "submitted_at")


def _names(records: Records, name: str) -> list[str]:
    return records.codes(name, lambda text: text or None, "a name").tolist()


def read_offers(document: Document) -> list[Offer]:
    records = typed_table(document, OFFER_COLUMNS, ["period", "submitted_at"])
    names, periods = _names(records, "offer"), typed_periods(records)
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
