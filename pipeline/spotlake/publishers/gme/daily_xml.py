"""GME's daily XML: a .NET data set with an inline schema and flat rows."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import accumulate

from spotlake.model.rows import Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.markup import local_name, parse
from spotlake.parsing.records import Records, from_xml
from spotlake.parsing.refusals import NoResults, OtherKind, Unreadable
from spotlake.parsing.regular_rows import regular_columns
from spotlake.parsing.text import fold
from spotlake.publishers.gme import later_markets, results, timing
from spotlake.publishers.gme.api_reply import read_by_fields

_FIRST_ROW = re.compile(r"</xs:schema>\s*<([A-Za-z]\w*)>", re.ASCII)
_BY_FIELDS = ("mgptransiti", "transiti", "limititransito", "table")


def _decimal_marks(element: str) -> str:
    """Text columns take a decimal comma; those of files whose rows are called Table may be typed, and take a point."""
    return ".," if element == "Table" else ","


@lru_cache(maxsize=4)
def _is_only_a_schema(without_rows: str) -> bool:
    """It is the same from day to day."""
    try:
        return len(parse(without_rows.encode("utf-8", "replace"))) <= 1
    except Unreadable:
        return False


def _regular_table(document: Document) -> tuple[str, Records] | None:
    text = document.text
    first, end = _FIRST_ROW.search(text), text.rfind("</NewDataSet>")
    found = regular_columns(text[first.start(1) - 1 : end], first[1]) if first and end > 0 else None
    if first is None or found is None:
        return None
    start, element = first.start(1) - 1, first[1]
    if not _is_only_a_schema(text[:start] + text[end:]):
        return None

    @cache
    def lines() -> list[int]:
        before = text[:end].split(f"<{element}>")[:-1]
        return list(accumulate((part.count("\n") for part in before), initial=1))[1:]

    return element, Records(document, *found, lambda row: f"line {lines()[row]}", _decimal_marks(element))


def _any_tables(document: Document) -> list[tuple[str, Records]]:
    kinds: dict[str, list[object]] = {}
    for row in document.xml:
        kinds.setdefault(local_name(row), []).append(row)
    kinds.pop("schema", None)
    return [(element, from_xml(document, rows, _decimal_marks(element))) for element, rows in kinds.items()]


def _read(document: Document) -> Iterator[Rows]:
    tables = [regular] if (regular := _regular_table(document)) else _any_tables(document)
    if not tables:
        raise NoResults("the XML has no rows.")
    others = []
    for element, records in tables:
        if element.endswith(("15", "30", "60")) and not records.find(*timing.GRANULARITY):
            records.add_column("Granularity", element[-2:])
        try:
            yield from _read_kind(element, records)
        except OtherKind as other:  # beside rows that are kept, the account names its figures
            others.append(other)
    if len(others) == len(tables):
        raise others[0]


def _read_kind(element: str, records: Records) -> Iterator[Rows]:
    kind = fold(element).rstrip("0123456789")
    if kind == "prezzi":
        return results.prices(results.wide(records, results.session_of(records)))
    if kind == "prezziconvenzionali":
        return results.conventional_prices(results.wide(records, results.session_of(records)))
    if kind == "quantita":
        sides = {"bought_mwh": "_ACQUISTI", "sold_mwh": "_VENDITE"}
        columns = {side: results.without_sums(results.zone_columns(records, suffix)) for side, suffix in sides.items()}
        return results.volumes(results.wide_values(records, results.session_of(records), columns))
    if kind in ("fabbisogno", "marketintervaldetail", "stimefabbisogno"):
        # Some forecasts use the row name of actual demand; their total is still called Totale, not Italia.
        is_forecast = kind != "fabbisogno" or bool(records.find("totale"))
        if not is_forecast and not records.find("italia") and "stime" in fold(records.document.base_name):
            records.document.answer("kind", "forecast")
            is_forecast = True
        return results.demand(
            results.wide(records, results.session_of(records)), "forecast" if is_forecast else "actual"
        )
    if kind == "servizidispacciamento":
        return later_markets.dispatch_by_column(records)
    if kind.endswith(_BY_FIELDS):
        return read_by_fields(records)
    raise OtherKind(f"GME's {element} is a kind of file that spotlake does not keep.")


READER = Reader(
    "GME daily XML",
    "gme",
    lambda document: document.xml_root == "NewDataSet",
    _read,
    not_kept=NotKept(columns=results.NOT_KEPT_COLUMNS),
)
