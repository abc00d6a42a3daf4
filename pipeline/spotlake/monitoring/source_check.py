"""Whether each source is set up, and whether it answers. Nothing that it sends is stored."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from spotlake.home import Home
from spotlake.loading.formats import READERS
from spotlake.market import clock
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.parsing.document import Document
from spotlake.parsing.recognition import read
from spotlake.parsing.refusals import FailedReply
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.transport.source import Source, SourceFailure


@dataclass(frozen=True)
class SourceState:
    source: str
    is_set_up: bool
    answers: bool | None
    url: str
    detail: str


def _ask(source: Source) -> tuple[bool, str]:
    day = clock.market_day(clock.now()) - clock.DAY
    feed = next(
        each for each in source.feeds() if each.is_main and each.session in DAY_AHEAD_SESSIONS and each.holds_on(day)
    )
    try:
        for reply in source.fetch(feed, day, day):
            document = Document(reply.name, io.BytesIO(reply.content), len(reply.content))
            if isinstance(refusal := read(document, READERS).refusal, FailedReply):
                return False, source.redact(str(refusal))
    except SourceFailure as failure:
        return False, str(failure)
    finally:
        source.close()
    return True, f"answered a request for {day}"


def source_states(home: Home, settings: Settings, *, check: bool) -> list[SourceState]:
    def state(source: Source) -> SourceState:
        reason = source.why_not_set_up()
        answers, detail = _ask(source) if check and not reason else (None, reason or "ready")
        return SourceState(source.name, not reason, answers, source.base_url, detail)

    once = settings.model_copy(update={"retries": 0, "timeout_seconds": min(settings.timeout_seconds, 120)})
    with ThreadPoolExecutor() as pool:
        return list(pool.map(state, all_sources(home, once).values()))
