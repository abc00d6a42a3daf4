"""ENTSO-E's Transparency Platform. The token travels in a header, so it is in no address."""

import re
from collections.abc import Iterator, Sequence
from datetime import date

from spotlake.market.clock import DAY, instant
from spotlake.market.coupling import COUPLED_BORDERS, COUPLED_ZONES
from spotlake.market.zones import italian_zones, zones
from spotlake.transport.http import request
from spotlake.transport.source import Feed, Reply, Source

_YEAR = 364
"""A day short, since a clock change can make 365 delivery days longer than the year allowed."""
_SERIES_PER_REPLY = 100
_MOST_PAGES = 20
_PARAMETERS = {
    "A44": {"contract_MarketAgreement.type": "A01"},
    "A09": {"contract_MarketAgreement.Type": "A01"},
    "A61": {"contract_MarketAgreement.Type": "A01"},
    "A31": {"contract_MarketAgreement.Type": "A01", "auction.Type": "A01"},
}


class Entsoe(Source):
    def feeds(self) -> Sequence[Feed]:
        feeds = [Feed("DAM", "A44", "prices", _YEAR, is_main=True, zone=zone) for zone in COUPLED_ZONES]
        feeds += [
            Feed("MGP", "A44", "prices", _YEAR, True, zone.zone, first_day=zone.first_day, last_day=zone.last_day)
            for zone in italian_zones()
            if zone.eic
        ]
        for direction in (f"{a}>{b}" for pair in COUPLED_BORDERS for a, b in (pair, pair[::-1])):
            feeds += [
                Feed("DAM", "A09", "flows", _YEAR, zone=direction),
                Feed("DAM", "A31", "capacities", _SERIES_PER_REPLY - 2, zone=direction, variant="offered"),
                Feed("DAM", "A61", "capacities", _YEAR, zone=direction, variant="forecast"),
            ]
        return feeds

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        assert feed.zone and self.own.token
        ends = feed.zone.split(">")
        parameters = {
            "documentType": feed.name,
            "out_Domain": zones()[ends[0]].eic,
            "in_Domain": zones()[ends[-1]].eic,
            "periodStart": f"{instant(first):%Y%m%d%H%M}",
            "periodEnd": f"{instant(last + DAY):%Y%m%d%H%M}",
            **_PARAMETERS[feed.name],
        }
        headers = {"SECURITY_TOKEN": self.own.token.get_secret_value().strip()}
        for page in range(_MOST_PAGES):
            offset = {"offset": str(page * _SERIES_PER_REPLY)} if page else {}
            # A refusal and "nothing published" may both come with 400; the reader tells them apart.
            content = request(
                self, "GET", "/api", params=parameters | offset, headers=headers, also_accept=[400]
            ).content
            yield self.reply(feed, first, last, "xml", "/api", content)
            if feed.name != "A44" or len(re.findall(rb"<TimeSeries[\s>]", content)) < _SERIES_PER_REPLY:
                return


SOURCE = Entsoe
