"""OKTE's JSON API. One reply holds prices, volumes, flows and capacities."""

from collections.abc import Iterator, Sequence
from datetime import date

from spotlake.transport.http import request
from spotlake.transport.source import Feed, KnownDay, Reply, Source

_PATH = "/api/v1/dam/results"


class Okte(Source):
    def feeds(self) -> Sequence[Feed]:
        return [Feed("DAM", "results", "prices", 366, is_main=True, zone="SK")]

    def known_day(self) -> KnownDay:
        return KnownDay(self.feeds()[0], date(2020, 10, 25), "SK", 25, 22.578, 29.0832)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        response = request(self, "GET", _PATH, params={"deliveryDayFrom": str(first), "deliveryDayTo": str(last)})
        yield self.reply(feed, first, last, "json", _PATH, response.content)


SOURCE = Okte
