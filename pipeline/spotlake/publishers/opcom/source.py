"""OPCOM's CSV exports, a day at a time. Unlike their XML twins they name their day, so a wrong one shows."""

from collections.abc import Iterator, Sequence
from datetime import date

from spotlake.transport.http import request
from spotlake.transport.source import Feed, KnownDay, Reply, Source

_PATHS = {
    "report_en": "/rapoarte-pzu-raportPIP-export-csv/{day:%d/%m/%Y}/en?resolution=15",
    "report_ro": "/rapoarte-pzu-raportPIP-export-csv/{day:%d/%m/%Y}/ro?resolution=15",
    "coupling": "/rapoarte-pzu-raportMarketResults-export-csv/{day.day}/{day.month}/{day.year}/en",
}


class Opcom(Source):
    def feeds(self) -> Sequence[Feed]:
        """The report's language sets its currency."""
        return [
            Feed("DAM", "report_en", "prices", 1, is_main=True, zone="RO", currency="EUR"),
            Feed("DAM", "report_ro", "prices", 1, is_main=True, zone="RO", currency="RON"),
            Feed("DAM", "coupling", "flows", 1, first_day=date(2015, 1, 1)),
        ]

    def known_day(self) -> KnownDay:
        in_lei = next(feed for feed in self.feeds() if feed.currency == "RON")
        return KnownDay(in_lei, date(2026, 10, 25), "RO", 100, 1243.6528, 1296.5519)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        path = _PATHS[feed.name].format(day=first)
        response = request(self, "GET", path, also_accept=[404])
        if response.status != 404:
            yield self.reply(feed, first, last, "csv", path, response.content, day=str(first))


SOURCE = Opcom
