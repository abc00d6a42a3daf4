from spotlake.model.results import PRICES
from spotlake.model.rows import Rows
from spotlake.parsing.document import Reader
from spotlake.parsing.records import first_object, from_json


def _read(document):
    records = from_json(document, document.json)
    yield Rows(
        PRICES,
        source="invented",
        session="DAM",
        zone="HU",
        currency="EUR",
        delivery_day=records.days("nap"),
        period=records.periods("ora"),
        resolution_minutes=60,
        price=records.numbers("ar"),
    )


READERS = (Reader("Invented JSON", "invented", lambda document: "nap" in first_object(document.json), _read),)
