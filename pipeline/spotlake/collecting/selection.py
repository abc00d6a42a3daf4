"""The days, sources and sessions that a command is about."""

from dataclasses import dataclass
from datetime import date

from spotlake.errors import UsageError
from spotlake.market.clock import check_span, each_day
from spotlake.market.sessions import result_sessions
from spotlake.publishers import services


@dataclass(frozen=True)
class Selection:
    """Both days are included. Naming no source, or no session, means all of them."""

    first: date
    last: date
    sources: tuple[str, ...] = ()
    sessions: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check_span(self.first, self.last)
        for source in set(self.sources) - services().keys():
            raise UsageError(f"{source} is not a source. They are {', '.join(services())}.")
        known = sorted({session for source in self.sources or services() for session in result_sessions(source)})
        for session in set(self.sessions) - set(known):
            raise UsageError(
                f"{session} is not a session of {', '.join(self.sources) or 'any source'}. They are {', '.join(known)}."
            )

    def days(self) -> list[date]:
        return list(each_day(self.first, self.last))

    def sessions_of(self, source: str) -> list[str]:
        """Empty for a source that is not selected."""
        own = result_sessions(source) if not self.sources or source in self.sources else []
        return [session for session in own if not self.sessions or session in self.sessions]

    @property
    def is_named(self) -> bool:
        return bool(self.sources or self.sessions)

    def holds(self, source: str | None, session: str | None, day: date | None) -> bool:
        """What has no day is held only by a selection of all days."""
        is_own = (not self.sources or source in self.sources) and (not self.sessions or session in self.sessions)
        return is_own and (self.first <= day <= self.last if day else (self.first, self.last) == (date.min, date.max))
