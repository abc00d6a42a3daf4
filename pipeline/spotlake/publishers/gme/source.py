"""GME: its API, or its FTPS archive where SPOTLAKE_GME_URL starts with ftps:// or ftp://. Never its website."""

import dataclasses
import re
from collections.abc import Iterator, Sequence
from datetime import date

from spotlake.home import Home
from spotlake.market.clock import DAY, each_day
from spotlake.market.sessions import COUPLED_QUARTER_HOURS, result_sessions
from spotlake.publishers.gme.api_client import PATH, GmeApi
from spotlake.publishers.gme.ftp_client import GmeArchive, archive_kinds
from spotlake.publishers.gme.quota import is_empty, lower_keys
from spotlake.transport.service import Service
from spotlake.transport.settings import DownloadSettings
from spotlake.transport.source import Feed, KnownDay, Reply, Source

_MONTH = 31
_ARCHIVE_REQUESTS_PER_MINUTE = 60
_OFFERS_DELAY_DAYS = {"MB": 62}
_USUAL_OFFERS_DELAY_DAYS = 8
_MPEG_TRADED_WITHIN = 6 * DAY
_NO_DATA = re.compile(r"(?i)\bno[ _](data|result|record)|not[ _](yet|found|available|published)|nessun|non disponibil")
_LATER_MARKETS = {
    "MSD": [
        Feed("MSD", "ME_MSDExAnteResults", "dispatch_results", _MONTH, is_main=True, variant="ex_ante"),
        Feed("MSD", "ME_MSDExPostResults", "dispatch_results", _MONTH, variant="ex_post", delay_days=2),
    ],
    "MB": [Feed("MB", "ME_MBResults", "dispatch_results", _MONTH, is_main=True)],
    "XBID": [Feed("XBID", "ME_XBIDResults", "continuous_results", _MONTH, is_main=True, variant="total")],
    "MPEG": [Feed("MPEG", "ME_MPEGResults", "daily_products", _MONTH, is_main=True)],
}


def _auction_feeds(session: str) -> Iterator[Feed]:
    prices = Feed(session, "ME_ZonalPrices", "prices", _MONTH, is_main=True)
    if session == "MGP":
        # Quarter-hours asked for from before their first day give nothing at all.
        yield dataclasses.replace(prices, last_day=COUPLED_QUARTER_HOURS - DAY)
        yield dataclasses.replace(prices, first_day=COUPLED_QUARTER_HOURS)
        yield Feed(session, "ME_Demand", "demand", _MONTH, variant="actual")
        yield Feed(session, "ME_ForecastDemand", "demand", _MONTH, variant="forecast")
    else:
        yield prices
    yield Feed(session, "ME_ZonalVolumes", "volumes", _MONTH)
    yield Feed(session, "ME_TransmissionLimits", "capacities", _MONTH)
    if session == "MGP" or session.startswith("MI-A"):
        yield Feed(session, "ME_Transits", "flows", _MONTH)
    if not session.startswith("MI-A"):
        yield Feed(session, "ME_ConventionalPrices", "conventional_prices", _MONTH)


class Gme(Source):
    def __init__(self, service: Service, home: Home, settings: DownloadSettings) -> None:
        is_archive = (settings.of(service.name).url or "").lower().startswith("ftp")
        if is_archive:  # the quota is the API's
            service = Service(service.name, service.url, _ARCHIVE_REQUESTS_PER_MINUTE, service.account)
        super().__init__(service, home, settings)
        self._archive = GmeArchive(self) if is_archive else None
        self._api = GmeApi(self, home)

    def known_day(self) -> KnownDay:
        return KnownDay(next(_auction_feeds("MGP")), date(2019, 10, 27), "NORD", 25, 39.0479, 41.4807)

    def feeds(self) -> Sequence[Feed]:
        feeds: list[Feed] = []
        for session in result_sessions(self.name):
            feeds += _LATER_MARKETS.get(session) or _auction_feeds(session)
            if self.settings.offers and session != "MPEG":
                delay = _OFFERS_DELAY_DAYS.get(session, _USUAL_OFFERS_DELAY_DAYS)
                feeds.append(Feed(session, "Offers_PublicDomain", "offers", 1, delay_days=delay, is_bulky=True))
        return [feed for feed in feeds if not self._archive or archive_kinds(feed)]

    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        is_by_trading_day = feed.session == "MPEG"
        if is_by_trading_day:
            first, last = first - _MPEG_TRADED_WITHIN, last - DAY
        for reply in self._replies(feed, first, last):
            yield dataclasses.replace(reply, is_for_delivery_days=not is_by_trading_day)

    def _replies(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        if self._archive is None:
            if not is_empty(content := self._api.request_data(feed, first, last)):
                yield self.reply(feed, first, last, "json", f"{PATH}/RequestData", content)
            return
        for day in each_day(first, last):
            for path, content in self._archive.files(feed, day):
                yield Reply(path.rpartition("/")[2], self.base_url + path, content, {"session": feed.session})

    def refusal_in(self, reply: Reply) -> str | None:
        fields = lower_keys(reply.content)
        remark = "" if fields.get("contentresponse") else str(fields.get("resultrequest") or "")
        return f"it refused the request: {remark[:200]!r}" if remark and not _NO_DATA.search(remark) else None

    def close(self) -> None:
        if self._archive:
            self._archive.close()


SOURCE = Gme
