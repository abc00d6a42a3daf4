"""The days that one request asks for."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from spotlake.market import clock
from spotlake.transport.source import Feed, Source


@dataclass(frozen=True)
class Window:
    source: Source
    feed: Feed
    days: tuple[date, ...]
    """Those that are wanted, in order. The request also spans any between them."""

    @property
    def first(self) -> date:
        return self.days[0]

    @property
    def last(self) -> date:
        return self.days[-1]

    @property
    def length(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        return f"{self.source.name} {self.feed.session} {self.feed.label}, {clock.span_text(self.first, self.last)}"


def windows_of(source: Source, feed: Feed, days: Iterable[date], longest: int | None = None) -> list[Window]:
    """Where requests are scarce, one also spans days that are not wanted, to save another."""

    def joins(run: list[date], day: date) -> bool:
        return (
            (day - run[0]).days < (longest or feed.window_days)
            and (source.limit.is_scarce or day - run[-1] == clock.DAY)
            and (not feed.keeps_to_month or day.replace(day=1) <= run[0])
        )

    runs: list[list[date]] = []
    for day in sorted(set(days)):
        if runs and joins(runs[-1], day):
            runs[-1].append(day)
        else:
            runs.append([day])
    return [Window(source, feed, tuple(run)) for run in runs]
