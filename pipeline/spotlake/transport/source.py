"""What every source offers: feeds that can be asked for a window of delivery days."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from urllib.parse import quote, urlsplit

from spotlake.errors import SpotlakeError
from spotlake.home import Home
from spotlake.market.facts import Dated
from spotlake.transport.rate_limit import RateLimit
from spotlake.transport.service import Service
from spotlake.transport.settings import DownloadSettings


class SourceFailure(SpotlakeError):
    """A request failed."""


class PassingFailure(SourceFailure):
    """Trying again may help."""


class SourceDown(SourceFailure):
    """No other request to this source will do better for now."""


class Unreachable(PassingFailure, SourceDown):
    pass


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

    @property
    def label(self) -> str:
        return " ".join(filter(None, (self.variant, self.table.replace("_", " "), self.zone, self.currency)))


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
        self.limit = RateLimit(home, self.name, self.own.requests_per_minute or service.requests_per_minute)
        self.secrets = settings.secrets()

    def why_not_set_up(self) -> str | None:
        if self.settings.sources is not None and self.name not in self.settings.sources:
            return "not listed in SPOTLAKE_SOURCES"
        lacking = [f"SPOTLAKE_{self.name}_{key}".upper() for key in self.account if not getattr(self.own, key)]
        return f"needs an account: set {' and '.join(lacking)}" if lacking else None

    def redact(self, text: str) -> str:
        for secret in filter(None, self.secrets):
            text = text.replace(secret, "***").replace(quote(secret, safe=""), "***")
        return text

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
