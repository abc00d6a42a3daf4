"""ENTSO-E's Transparency Platform. The token travels in a header, so it is in no address."""

import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from spotlake.market.clock import DAY, instant
from spotlake.market.coupling import COUPLED_BORDERS
from spotlake.market.zones import zones
from spotlake.transport.http import request
from spotlake.transport.refusals import gist
from spotlake.transport.source import Feed, KnownDay, Reply, Source, price_feed

_YEAR = 364
"""A day short, since a clock change can make 365 delivery days longer than the year allowed."""
_MONTH = 27
"""Schedules are limited to a month, and some calendar months are refused too."""
_SERIES_PER_REPLY = 100
_MOST_PAGES = 60
_PARAMETERS = {
    "A44": {"contract_MarketAgreement.type": "A01"},
    "A09": {"contract_MarketAgreement.Type": "A01"},
    "A61": {"contract_MarketAgreement.Type": "A01"},
    "A31": {"contract_MarketAgreement.Type": "A01", "auction.Type": "A01"},
}


class Entsoe(Source):
    def feeds(self) -> Sequence[Feed]:
        chosen = {zone.zone: zone for zone in self.settings.chosen_zones()}
        feeds = [price_feed(zone, "A44", _YEAR) for zone in chosen.values()]
        borders = (pair for pair in COUPLED_BORDERS if set(pair) <= chosen.keys())
        for direction in (f"{a}>{b}" for pair in borders for a, b in (pair, pair[::-1])):
            feeds += [
                Feed("DAM", "A09", "flows", _MONTH, zone=direction),
                Feed("DAM", "A31", "capacities", _SERIES_PER_REPLY - 2, zone=direction, variant="offered"),
                Feed("DAM", "A61", "capacities", _YEAR, zone=direction, variant="forecast"),
            ]
        return feeds

    def known_day(self) -> KnownDay:
        return KnownDay(price_feed(zones()["NORD"], "A44", _YEAR), date(2019, 10, 27), "NORD", 25, 39.048, 41.4809)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        assert feed.zone
        ends = feed.zone.split(">")
        parameters = {
            "documentType": feed.name,
            "out_Domain": zones()[ends[0]].eic,
            "in_Domain": zones()[ends[-1]].eic,
            "periodStart": f"{instant(first):%Y%m%d%H%M}",
            "periodEnd": f"{instant(last + DAY):%Y%m%d%H%M}",
            **_PARAMETERS[feed.name],
        }
        for content in self._pages(parameters) if feed.name == "A44" else [self._ask(parameters)]:
            yield self.reply(feed, first, last, "xml", "/api", content)

    def _pages(self, parameters: Mapping[str, str | None]) -> Iterator[bytes]:
        """Without an offset, even 0, a long answer is refused. A round number of series may be a page that shrank."""
        offset, before = 0, b""
        for _ in range(_MOST_PAGES):
            content = self._ask({**parameters, "offset": str(offset)})
            count, series = len(re.findall(rb"<TimeSeries[\s>]", content)), content.partition(b"<TimeSeries")[2]
            if count and series == before:  # the offset was ignored
                return
            yield content
            if not count or (count < _SERIES_PER_REPLY and count % 25):
                return
            offset, before = offset + count, series

    def _ask(self, parameters: Mapping[str, str | None]) -> bytes:
        assert self.own.token
        headers = {"SECURITY_TOKEN": self.own.token.get_secret_value().strip()}
        response = request(self, "GET", "/api", params=parameters, headers=headers, also_accept=[400])
        if response.status != 400:
            return response.content
        if "no matching data" not in gist(response.content).lower():
            raise response.failure(self)
        return b""


SOURCE = Entsoe
