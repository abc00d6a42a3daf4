"""Energy-Charts' API. It allows two requests a minute, so each asks for years of one zone."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date, timedelta

from spotlake.market.clock import DAY, instant
from spotlake.market.zones import zone_named, zones
from spotlake.transport.http import request
from spotlake.transport.source import Feed, KnownDay, Reply, Source, price_feed

_PATH = "/price"
_WINDOW_DAYS = 4 * 365 + 1
_OFFERED = """
    AT BE BG CH CZ DE-AT-LU DE-LU DK1 DK2 EE ES FI FR GR HR HU IE(SEM) LT LV ME NL NO1 NO2 NO2NSL NO3 NO4 NO5 PL PT RO
    RS SE1 SE2 SE3 SE4 SI SK UA-BEI UA-IPS IT-North IT-Centre-North IT-Centre-South IT-South IT-Calabria IT-Sicily
    IT-Sardinia IT-Brindisi IT-Foggia IT-Priolo IT-Rossano IT-SACOAC IT-SACODC IT-GR IT-North-AT IT-North-CH IT-North-FR
    IT-North-SI"""
_NAMES = {zone_named(name): name for name in _OFFERED.split()}


def _keeps_another_clock(content: bytes, first: date) -> bool:
    """Whether the reply starts at the midnight of a country that is an hour off market time."""
    with suppress(ValueError, LookupError, TypeError, RecursionError):
        return abs(json.loads(content)["unix_seconds"][0] - instant(first).timestamp()) == 3600
    return False


class EnergyCharts(Source):
    _asks_by_instants = False

    def feeds(self) -> Sequence[Feed]:
        return [price_feed(zone, "price", _WINDOW_DAYS) for zone in self.settings.chosen_zones() if zone.zone in _NAMES]

    def known_day(self) -> KnownDay:
        feed = price_feed(zones()["DE-LU"], "price", _WINDOW_DAYS)
        return KnownDay(feed, date(2025, 10, 26), "DE-LU", 100, 6.5153, 9.6961)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        """The reply names no zone, so the request's is archived with it."""
        assert feed.zone
        content = self._ask(feed.zone, first, last)
        if not self._asks_by_instants and _keeps_another_clock(content, first):
            self._asks_by_instants = True
            content = self._ask(feed.zone, first, last)
        yield self.reply(feed, first, last, "json", _PATH, content, zone=feed.zone)

    def _ask(self, zone: str, first: date, last: date) -> bytes:
        start, end = str(first), str(last)
        if self._asks_by_instants:
            ends = instant(first), instant(last + DAY) - timedelta(minutes=1)
            start, end = (f"{each:%Y-%m-%dT%H:%MZ}" for each in ends)
        parameters = {"bzn": _NAMES[zone], "start": start, "end": end}
        response = request(self, "GET", _PATH, params=parameters, also_accept=[404])
        if response.status != 404:
            return response.content
        if b"no content" not in response.content.lower():
            raise response.failure(self)
        return b""


SOURCE = EnergyCharts
