"""GME's daily XML: a .NET data set with an inline schema and flat rows."""

from collections.abc import Iterator

from spotlake.model.rows import Rows
from spotlake.readers.document import Document, Reader
from spotlake.readers.gme import later_markets, results
from spotlake.readers.gme.api import read_by_fields
from spotlake.readers.markup import local_name
from spotlake.readers.records import Records, from_xml
from spotlake.readers.refusals import NoResults, OtherKind
from spotlake.readers.text import fold

_BY_FIELDS = ("mgptransiti", "transiti", "limititransito", "table")


def _read(document: Document) -> Iterator[Rows]:
    kinds: dict[str, list[object]] = {}
    for row in document.xml:
        kinds.setdefault(row.tag, []).append(row)
    found = [(local_name(rows[0]), rows) for tag, rows in kinds.items() if not tag.endswith("}schema")]
    if not found:
        raise NoResults("the XML has no rows.")
    for element, rows in found:
        # Only the files whose rows are called Table have typed columns, which take a decimal point.
        yield from _read_kind(element, from_xml(document, rows, "." if element == "Table" else ","))


def _read_kind(element: str, records: Records) -> Iterator[Rows]:
    kind = fold(element).rstrip("0123456789")
    if kind == "prezzi":
        return results.prices(results.wide(records, results.session_of(records)))
    if kind == "prezziconvenzionali":
        return results.conventional_prices(results.wide(records, results.session_of(records)))
    if kind == "quantita":
        sides = {"bought_mwh": "_ACQUISTI", "sold_mwh": "_VENDITE"}
        columns = {side: results.zone_columns(records, suffix) for side, suffix in sides.items()}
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


READER = Reader("GME daily XML", "gme", lambda document: document.xml_root == "NewDataSet", _read)
