"""OTE's public SOAP service."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from spotlake.market.clock import DAY
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.transport.http import request
from spotlake.transport.source import Feed, KnownDay, Reply, Source

_PATH = "/pw-data/services/PublicDataService"
_NAMESPACE = "http://www.ote-cr.cz/schema/service/public"
_ENVELOPE = (
    '<?xml version="1.0" encoding="utf-8"?>'
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>'
    '<{operation} xmlns="{namespace}"><StartDate>{first}</StartDate><EndDate>{last}</EndDate>{options}</{operation}>'
    "</soap:Body></soap:Envelope>"
)
_COUPLED_WITH_SLOVAKIA = date(2009, 9, 1)


def _feed(operation: str, table: str, **fields: Any) -> Feed:
    """The older operations refuse more than a calendar month, and the newer cut it to 31 days without a word."""
    return Feed("DAM", operation, table, 31, is_main=table == "prices", keeps_to_month=True, **fields)


_HOURLY_PRICES = _feed("GetDamPriceE", "prices", last_day=COUPLED_QUARTER_HOURS - DAY, currency="EUR")


class Ote(Source):
    def feeds(self) -> Sequence[Feed]:
        return [
            _HOURLY_PRICES,
            _feed("GetDamPricePeriodE", "prices", first_day=COUPLED_QUARTER_HOURS),
            _feed("GetDamAllE", "flows", first_day=_COUPLED_WITH_SLOVAKIA, last_day=_HOURLY_PRICES.last_day),
        ]

    def known_day(self) -> KnownDay:
        """The figures are those of OKTE's and ENTSO-E's copies, which agree."""
        return KnownDay(_HOURLY_PRICES, date(2020, 10, 25), "CZ", 25, 22.578, 29.0832)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        options = "<PeriodResolution>PT15M</PeriodResolution>" if "Period" in feed.name else "<InEur>true</InEur>"
        body = _ENVELOPE.format(operation=feed.name, namespace=_NAMESPACE, first=first, last=last, options=options)
        headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f'"{_NAMESPACE}/{feed.name}"'}
        response = request(self, "POST", _PATH, content=body.encode(), headers=headers)
        yield self.reply(feed, first, last, "xml", _PATH, response.content, currency="EUR")


SOURCE = Ote
