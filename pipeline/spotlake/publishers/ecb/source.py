"""The ECB's files of reference rates. They cannot be asked for by day, so each loads whole."""

import dataclasses
from collections.abc import Iterator, Sequence
from datetime import date, time

from spotlake.market import clock
from spotlake.model.rates import EXCHANGE_RATES, RATES_SESSION
from spotlake.transport.failures import SourceFailure
from spotlake.transport.http import request
from spotlake.transport.source import Feed, KnownDay, Reply, Source

FIRST_DAY = date(1999, 1, 4)
HISTORY = Feed(RATES_SESSION, "eurofxref-hist.zip", EXCHANGE_RATES.name, 100 * 366, is_main=True, comes_whole=True)
RECENT = dataclasses.replace(HISTORY, name="eurofxref-hist-90d.xml", window_days=85)
"""It holds about ninety days."""

_FOLDER = "/stats/eurofxref"
_PUBLISHED_BY = time(16, 30)


def published_days(first: date, last: date) -> list[date]:
    """The days whose rates should be out by now: those on which the euro's payment system is open."""
    import holidays  # here, as it is slow to import and most runs list the sources without it

    closed, now = holidays.financial_holidays("ECB"), clock.now()
    days = clock.each_day(max(first, FIRST_DAY), min(last, clock.market_day(now)))
    return [day for day in days if day.weekday() < 5 and day not in closed and clock.instant(day, _PUBLISHED_BY) <= now]


class Ecb(Source):
    def feeds(self) -> Sequence[Feed]:
        return [RECENT, HISTORY]

    def known_day(self) -> KnownDay:
        return KnownDay(HISTORY, date(2022, 12, 2), "CZK", 1, 24.377, 24.377)

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        path = f"{_FOLDER}/{feed.name}"
        content = request(self, "GET", path).content
        if not content.strip():
            raise SourceFailure(f"{feed.name} is empty")
        yield Reply(feed.name, self.base_url + path, content, is_for_delivery_days=False)


SOURCE = Ecb
