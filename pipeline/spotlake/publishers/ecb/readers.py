"""The ECB's reference rates: its XML of one day or of ninety, and the table in the zip of all of them."""

import math
import re
from collections.abc import Iterator

import numpy as np

from spotlake.market.periods import Integers
from spotlake.model.rates import EXCHANGE_RATES, RATES_SESSION
from spotlake.model.rows import Floats, Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import NoResults
from spotlake.parsing.tables import filled_tables, has_table
from spotlake.parsing.units import currency_code

_EVER_LISTED = frozenset(
    re.findall(
        r"\w+",
        """usd jpy bgn cyp czk dkk eek gbp huf ltl lvl mtl pln rol ron sek sit skk chf isk nok hrk rub trl try
        aud brl cad cny hkd idr ils inr krw mxn myr nzd php sgd thb zar""",
    )
)
_NOT_RATES = ("day", "sum", "avg", "min", "max")


def _rows(days: Integers, currency: Labels, per_eur: Floats) -> Rows:
    """A currency that was not quoted on a day has no row."""
    quoted = ~np.isnan(per_eur)
    return Rows(
        EXCHANGE_RATES,
        source="ecb",
        session=RATES_SESSION,
        delivery_day=days[quoted],
        rate_day=days[quoted],
        currency=currency[quoted],
        per_eur=per_eur[quoted],
    )


def _is_envelope(document: Document) -> bool:
    return document.xml_root == "Envelope" and document.xml.find("{*}Cube") is not None


def _read_xml(document: Document) -> Iterator[Rows]:
    cubes = document.xml.findall("{*}Cube/{*}Cube/{*}Cube")
    if not cubes:
        raise NoResults("the ECB's file holds no rates.")
    fields = [{**cube.getparent().attrib, **cube.attrib} for cube in cubes]
    titles = list(dict.fromkeys(name for each in fields for name in each))
    columns = [[each.get(title) for each in fields] for title in titles]
    records = Records(document, titles, columns, lambda row: f"line {cubes[row].sourceline}", ".")
    days = records.days("time")
    yield _rows(days, records.codes("currency", currency_code, "a currency"), records.filled_numbers("rate"))


def _is_code(name: str) -> bool:
    return len(name) == 3 and name.isalpha() and name not in _NOT_RATES


def _is_header(names: list[str]) -> bool:
    """A date and currencies. Two of them at least, as one alone may be anybody's prices in that currency."""
    return "date" in names and len(_EVER_LISTED.intersection(names)) > 1 and "eur" not in names


def _read_table(document: Document) -> Iterator[Rows]:
    for records in filled_tables(document, _is_header, ["date"], "."):
        records.ceiling = math.inf  # the old Turkish lira stood at millions
        days, names = records.days("date"), list(filter(_is_code, records.titles))
        currency = Labels(np.repeat(np.arange(len(names)), records.count), [name.upper() for name in names])
        yield _rows(np.tile(days, len(names)), currency, records.matrix(names))


READERS = (
    Reader("ECB rates XML", "ecb", _is_envelope, _read_xml),
    Reader("ECB rates table", "ecb", has_table(_is_header), _read_table),
)
