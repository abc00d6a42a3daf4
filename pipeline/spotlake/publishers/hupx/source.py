"""HUPX Labs. Without a login it serves only about the last two months."""

import json
from collections.abc import Iterator, Sequence
from datetime import date
from urllib.parse import urljoin, urlsplit

from spotlake import limits
from spotlake.market import clock
from spotlake.market.clock import DAY
from spotlake.market.facts import Dated
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.transport.failures import SourceFailure
from spotlake.transport.http import request
from spotlake.transport.source import Feed, Reply, Source

_DATA_SET = "dam_aggregated_trading_data"
_MOST_PAGES = 2000
_FREE_WINDOW = 59 * DAY
"""The shortest that two months can be."""
_ALSO_AT = {
    "energycharts": Dated(first_day=date(2015, 1, 1)),
    "entsoe": Dated(first_day=date(2015, 1, 1)),
    "okte": Dated(first_day=date(2014, 11, 20), last_day=date(2021, 6, 17)),
}


class Hupx(Source):
    def feeds(self) -> Sequence[Feed]:
        return [
            Feed("DAM", _DATA_SET, "prices", 366, is_main=True, last_day=COUPLED_QUARTER_HOURS - DAY, zone="HU"),
            Feed("DAM", f"{_DATA_SET}_15min", "prices", 366, is_main=True, first_day=COUPLED_QUARTER_HOURS, zone="HU"),
        ]

    def why_out_of_reach(self, day: date) -> str | None:
        if day >= clock.market_day(clock.now()) - _FREE_WINDOW:
            return None
        others = " or ".join(f"--source {name}" for name, era in _ALSO_AT.items() if era.holds_on(day))
        advice = f"backfill it with {others}" if others else "no other source has it"
        return f"HUPX serves only about the last two months without a login; {advice}"

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        """A page may end in the middle of a day, so the pages are kept together, as a JSON list."""
        path = f"/data/v1/{feed.name}"
        following: str | None = f"{path}?filter=DeliveryDay__gte__{first},DeliveryDay__lte__{last},Region__in__HU"
        pages: dict[str, bytes] = {}
        while following:
            if following in pages or len(pages) >= _MOST_PAGES or sum(map(len, pages.values())) > limits.REPLY_BYTES:
                raise SourceFailure("its pages do not come to an end")
            pages[following] = content = request(self, "GET", following).content
            following = _next_page(following, content)
        content = b"[" + b",".join(pages.values()) + b"]" if len(pages) > 1 else content
        yield self.reply(feed, first, last, "json", path, content)


def _next_page(current: str, content: bytes) -> str | None:
    """Only path and query are taken from the reply, so the next request goes to the configured server too."""
    try:
        link = json.loads(content).get("nextPage")
    except (ValueError, AttributeError):
        return None
    if not link:
        return None
    parts = urlsplit(urljoin(current, str(link)))
    return f"/{parts.path.lstrip('/')}?{parts.query}"


SOURCE = Hupx
