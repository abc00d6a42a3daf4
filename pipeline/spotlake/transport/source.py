"""What every source offers: feeds that can be asked for a window of delivery days."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from urllib.parse import urlsplit

from spotlake.home import Home
from spotlake.market.facts import Dated
from spotlake.market.zones import Zone
from spotlake.transport.allowance import Allowance
from spotlake.transport.rate_limit import RateLimit
from spotlake.transport.secrets import redacted
from spotlake.transport.service import Service
from spotlake.transport.settings import DownloadSettings


@dataclass(frozen=True)
class Feed(Dated):
    """One kind of result of one session, as a source serves it in one era."""

    session: str
    name: str
    """As the source calls it."""
    table: str
    window_days: int
    """The most that one request may ask for."""
    is_main: bool = False
    """Whether it holds the session's own result, by which a day counts as loaded."""
    zone: str | None = None
    variant: str = ""
    currency: str | None = None
    """With `table`, these three tell which stored series-days are the feed's."""
    delay_days: int = 0
    """How much later than the session's results it is published."""
    is_bulky: bool = False
    """Too large to ask for again in search of corrections. It is watched by the day on which it is published."""
    keeps_to_month: bool = False
    """A request must lie within one calendar month."""
    comes_whole: bool = False
    """A file that is the same whichever days are wanted."""

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.variant, self.table.replace("_", " "), self.zone, self.currency)))


def price_feed(zone: Zone, name: str, window_days: int) -> Feed:
    """One zone's day-ahead prices, at a source that has many."""
    session = "MGP" if zone.country == "IT" else "DAM"
    first, last = max(zone.first_day, zone.prices_from), min(zone.last_day, zone.prices_to)
    return Feed(session, name, "prices", window_days, True, zone.zone, first_day=first, last_day=last)


@dataclass(frozen=True)
class KnownDay:
    """A past day with figures worked out from published files, by which `sources --verify` proves a source."""

    feed: Feed
    day: date
    series: str
    """The zone, or for rates the currency."""
    count: int
    mean: float
    weighted_mean: float
    """Each value weighs as much as its period's number, so that values in the wrong periods show."""


@dataclass(frozen=True)
class Reply:
    name: str
    origin: str
    content: bytes
    hints: dict[str, str] = field(default_factory=dict)
    is_for_delivery_days: bool = True
    """False where the request names trading days, so other delivery days are no mistake."""


class Source(ABC):
    def __init__(self, service: Service, home: Home, settings: DownloadSettings) -> None:
        self.name, self.account = service.name, service.account
        self.settings = settings
        self.own = settings.of(self.name)
        self.address = urlsplit(self.own.url or service.url)
        self.base_url = f"{self.address.scheme}://{self.address.netloc.rpartition('@')[2]}"
        self.limit = RateLimit(
            home,
            self.name,
            self.own.requests_per_minute,
            self.own.requests_per_hour,
            usual=Allowance(service.requests_per_minute, service.requests_per_hour, service.values_per_minute),
            ban_seconds=service.ban_seconds,
            is_private="password" in service.account,
        )
        self.retries = settings.retries
        self.secrets = settings.secrets()

    def why_not_set_up(self) -> str | None:
        if self.settings.sources is not None and self.name not in self.settings.sources:
            return "not listed in SPOTLAKE_SOURCES"
        lacking = [f"SPOTLAKE_{self.name}_{key}".upper() for key in self.account if not getattr(self.own, key)]
        if lacking:
            return f"needs an account: set {' and '.join(lacking)}"
        return None if self.feeds() else "it has none of the zones in SPOTLAKE_ZONES"

    def why_out_of_reach(self, day: date) -> str | None:
        """For a day that is probably too old for the source to serve. Only a backfill asks for it."""
        return None

    def known_day(self) -> KnownDay | None:
        return None

    def refusal_in(self, reply: Reply) -> str | None:
        """For a day that is known to be published: words in a reply that on another day might mean "nothing yet"."""
        return None

    def redact(self, text: str) -> str:
        return redacted(text, self.secrets)

    def reply(
        self, feed: Feed, first: date, last: date, extension: str, path: str, content: bytes, **hints: str
    ) -> Reply:
        """A reply that is safe to store, even if the server has echoed a secret."""
        for secret in (secret for secret in self.secrets if len(secret) >= 8 and not secret.isdecimal()):
            content = content if content.startswith(b"PK") else content.replace(secret.encode(), b"***")
        name = "_".join(filter(None, (self.name, feed.session, feed.name, feed.zone, str(first), str(last))))
        return Reply(
            f"{name.replace('>', '-')}.{extension}", self.base_url + path, content, {"session": feed.session, **hints}
        )

    @abstractmethod
    def feeds(self) -> Sequence[Feed]: ...

    @abstractmethod
    def fetch(self, feed: Feed, first: date, last: date) -> Iterator[Reply]:
        """The replies for these days, both included. None, or an empty one, means nothing yet."""

    def close(self) -> None:  # noqa: B027  (most sources hold no connection)
        pass
