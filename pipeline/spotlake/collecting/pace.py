"""How often a waiting session may ask a source that allows few requests. The longer it has waited, the less often."""

from datetime import date, datetime, timedelta

from spotlake.home import Home
from spotlake.transport.shared_state import SharedState

_SHARE_OF_THE_WAIT = 0.25
_GAP_FOR_EACH_WAITING = 90.0
_LONGEST_GAP_ALONE, _LONGEST_GAP = 240.0, 480.0
"""Seconds. With a look every minute, a result still loads within ten minutes."""
_FORGOTTEN_AFTER = 1800.0


class Pace:
    """Kept for all workers: each waiting session's first and last request that brought nothing."""

    def __init__(self, home: Home, source: str, session: str, day: date) -> None:
        self._state, self._key = SharedState(home, f"looks-{source}"), f"{session} {day}"

    def not_before(self, now: datetime) -> datetime | None:
        """When it may ask again, if that is not now."""
        waiting = _current(self._state.read(), now)
        if self._key not in waiting:
            return None
        first, last = waiting[self._key]
        longest = min(max(len(waiting) * _GAP_FOR_EACH_WAITING, _LONGEST_GAP_ALONE), _LONGEST_GAP)
        left = last + min((last - first) * _SHARE_OF_THE_WAIT, longest) - now.timestamp()
        return now + timedelta(seconds=left) if left > 0 else None

    def has_asked(self, now: datetime) -> bool:
        return self._key in _current(self._state.read(), now)

    def note(self, now: datetime, *, brought_news: bool) -> None:
        with self._state.changing() as state:
            waiting = _current(state, now)
            first = waiting.pop(self._key, [now.timestamp()])[0]
            state.clear()
            state.update(waiting if brought_news else {**waiting, self._key: [first, now.timestamp()]})


def _current(waiting: dict[str, list[float]], now: datetime) -> dict[str, list[float]]:
    return {key: times for key, times in waiting.items() if abs(now.timestamp() - times[1]) < _FORGOTTEN_AFTER}
