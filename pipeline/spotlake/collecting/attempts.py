"""The last word on days that were asked for and did not come, so that status can say why they are missing."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date, datetime
from pathlib import Path

from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.market.clock import day_runs, each_day
from spotlake.transport.source import Feed

Key = tuple[str, str, date]
"""Session, feed and delivery day."""


@dataclass(frozen=True)
class Attempt:
    at: str
    failure: str | None
    """None if the source answered, but without the day."""

    @property
    def time(self) -> datetime:
        return datetime.fromisoformat(self.at)

    def __str__(self) -> str:
        return f"asked {self.time:%Y-%m-%d %H:%M}Z: {self.failure or 'nothing yet'}"


def key_of(feed: Feed, day: date) -> Key:
    return feed.session, feed.label, day


def _record(home: Home, source: str) -> Path:
    return home.state / f"attempts-{source}.json"


def remembers_asking(home: Home, source: str) -> bool:
    """False for a source that was never asked, and after a loss of state/."""
    return _record(home, source).exists()


def read_attempts(home: Home, source: str) -> dict[Key, Attempt]:
    found: dict[Key, Attempt] = {}
    for run in read_json(_record(home, source), []):
        attempt = Attempt(run["at"], run["failure"])
        days = each_day(date.fromisoformat(run["first"]), date.fromisoformat(run["last"]))
        found |= {(run["session"], run["feed"], day): attempt for day in days}
    return found


def record_attempts(home: Home, source: str, news: Iterable[tuple[Key, Attempt | None]]) -> None:
    """None forgets a day, because it has come."""
    with home.lock(f"attempts-{source}"):
        grouped: dict[tuple[str, str, Attempt], list[date]] = {}
        for (session, feed, day), attempt in (read_attempts(home, source) | dict(news)).items():
            if attempt:
                grouped.setdefault((session, feed, attempt), []).append(day)
        runs = [
            {"session": session, "feed": feed, "first": str(first), "last": str(last), **asdict(attempt)}
            for (session, feed, attempt), days in grouped.items()
            for first, last in day_runs(days)
        ]
        write_json(_record(home, source), runs)
