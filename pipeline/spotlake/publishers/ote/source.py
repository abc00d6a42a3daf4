"""OTE's public SOAP service."""

from collections.abc import Iterator, Sequence
from datetime import date

from spotlake.market.clock import DAY
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.transport.http import request
from spotlake.transport.source import Feed, Reply, Source

_PATH = "/pw-data/services/PublicDataService"
_NAMESPACE = "http://www.ote-cr.cz/schema/service/public"
_ENVELOPE = (
    '<?xml version="1.0" encoding="utf-8"?>'
    '<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>'
    '<{operation} xmlns="{namespace}"><StartDate>{first}</StartDate><EndDate>{last}</EndDate>{options}</{operation}>'
    "</soap:Body></soap:Envelope>"
)
_WINDOW_DAYS = 31
"""The newer operations cut a longer range without a word."""
_COUPLED_WITH_SLOVAKIA = date(2009, 9, 1)


class Ote(Source):
    def feeds(self) -> Sequence[Feed]:
        last_hourly = COUPLED_QUARTER_HOURS - DAY
        return [
            Feed("DAM", "GetDamPriceE", "prices", _WINDOW_DAYS, is_main=True, last_day=last_hourly, currency="EUR"),
            Feed("DAM", "GetDamPricePeriodE", "prices", _WINDOW_DAYS, is_main=True, first_day=COUPLED_QUARTER_HOURS),
            Feed("DAM", "GetDamAllE", "flows", _WINDOW_DAYS, first_day=_COUPLED_WITH_SLOVAKIA, last_day=last_hourly),
        ]

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        options = "<PeriodResolution>PT15M</PeriodResolution>" if "Period" in feed.name else "<InEur>true</InEur>"
        body = _ENVELOPE.format(operation=feed.name, namespace=_NAMESPACE, first=first, last=last, options=options)
        headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f'"{_NAMESPACE}/{feed.name}"'}
        response = request(self, "POST", _PATH, content=body.encode(), headers=headers)
        yield self.reply(feed, first, last, "xml", _PATH, response.content, currency="EUR")


SOURCE = Ote
