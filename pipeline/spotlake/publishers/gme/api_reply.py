"""The records in a reply of GME's API. They do not name their data set, so their fields tell it."""

import base64
import binascii
from collections.abc import Iterator

import numpy as np

from spotlake.model.rows import Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.document import Document, Reader, Wrapper
from spotlake.parsing.records import Records, first_object, from_json
from spotlake.parsing.refusals import FailedReply, NoResults, OtherKind, Unreadable
from spotlake.parsing.text import fold, quoted
from spotlake.publishers.gme import later_markets, links, results


def _recognises(document: Document) -> bool:
    keys = first_object(document.json)
    return "flowdate" in keys or {"product", "profile", "date"} <= keys


def read_by_fields(records: Records) -> Iterator[Rows]:
    """Any table with a row per zone, link or product."""
    fields = set(records.titles)
    if fields & {"product", "prodotto"} and fields & {"profile", "profilo"}:
        return later_markets.daily_products(records)
    if records.find(*links.TRANSIT):
        return links.transits(records)
    if records.find(*links.LIMIT):
        return links.limits(records)
    if fields & {"lasthourprice", "lasthour", "riferimento", "phase"}:
        return later_markets.continuous(records)
    if fields & {"servicetype", "volumespurchased", "averagesellingprice"}:
        return later_markets.dispatch_by_zone(records)
    if "zone" in fields and fields.isdisjoint({"matchingprice", "zonalprice", "importlimit"}):
        if fields & {"purchased", "sold"}:
            sides = {"bought_mwh": "purchased", "sold_mwh": "sold"}
            return results.volumes(results.long_values(records, results.session_of(records), sides))
        if "price" in fields:
            values = results.long(records, results.session_of(records), "price")
            return results.conventional_prices(values) if _is_conventional(records) else results.prices(values)
        if field := records.find("demand", "volumes"):
            values = results.long(records, results.session_of(records), field)
            return results.demand(values, "actual" if field == "demand" else "forecast")
    raise OtherKind(
        f"GME data that spotlake does not keep, with the fields {', '.join(list(records.titles.values())[:8])}."
    )


def _is_conventional(records: Records) -> bool:
    """Zonal and conventional prices have the same fields. Only zonal ones have PUN or NAT."""
    zones, name = set(records.labels("zone", str.upper).names), fold(records.document.name)
    if zones & {"PUN", "NAT"} or "zonalprices" in name:
        return False
    if "conventional" in name or "convenzionali" in name:
        records.document.answer("kind", "conventional")
        return True
    prices = records.numbers("price")
    if len(zones) > 6 and (prices == np.round(prices)).all():
        raise Unreadable(
            "these whole-number prices without PUN or NAT may be zonal or conventional, and the reply does not say. "
            "Put ME_ZonalPrices or ME_ConventionalPrices in the file's name."
        )
    return False


def _content(document: Document) -> bytes | None:
    """The zip in a reply of GME's API, or None if this is some other JSON."""
    if not isinstance(document.json, dict):
        return None
    reply = {fold(key): value for key, value in document.json.items()}
    if "contentresponse" not in reply:
        return None
    if not reply["contentresponse"]:
        remark = str(reply.get("resultrequest") or "")
        if any(word in remark.upper() for word in ("INVALID", "ERROR", "UNAUTHORI", "QUOTA", "EXCEED")):
            raise FailedReply(f"GME's API refused the request: {remark[:200]}")
        raise NoResults("GME's reply holds no results" + (f": {quoted(remark)}." if remark else "."))
    try:
        return base64.b64decode(str(reply["contentresponse"]))
    except (binascii.Error, ValueError) as error:
        raise Unreadable(f"contentResponse is not base64 ({error}). Download it again.") from None


READER = Reader(
    "GME API reply",
    "gme",
    _recognises,
    lambda document: read_by_fields(from_json(document, document.json)),
    wrapper=Wrapper(b"ontentResponse", _content),
    not_kept=NotKept(columns=results.NOT_KEPT_COLUMNS),
    titles=("FlowDate;Hour;Market;Zone",),
)
