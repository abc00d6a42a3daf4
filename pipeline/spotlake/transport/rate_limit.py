"""A limit on requests that every process on the home shares, through a file."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from spotlake.errors import SpotlakeError
from spotlake.files import read_json, write_json
from spotlake.home import Home

MINUTE = 60.0
LONGEST_PAUSE = 3660.0
"""An hourly quota is waited out; anything longer fails the request."""


class RateLimit:
    def __init__(self, home: Home, source: str, per_minute: int) -> None:
        self.per_minute = per_minute
        self._home, self._name = home, f"requests-{source}"

    @contextmanager
    def _state(self) -> Iterator[dict[str, Any]]:
        path = self._home.state / f"{self._name}.json"
        with self._home.lock(self._name):
            state = read_json(path, {"sent": [], "paused_until": 0})
            yield state
            write_json(path, state)

    def wait_turn(self) -> None:
        while True:
            with self._state() as state:
                now = time.time()
                sent = state["sent"] = [min(at, now) for at in state["sent"] if at > now - MINUTE]
                next_free = sent[-self.per_minute] + MINUTE if len(sent) >= self.per_minute else 0
                wait = max(state["paused_until"], next_free) - now
                if wait <= 0:
                    sent.append(now)
                    return
            if wait > LONGEST_PAUSE:
                raise PausedTooLong(f"it has asked for no requests for another {wait / 3600:.1f} hours")
            time.sleep(wait)

    def pause(self, seconds: float) -> None:
        """Hold back every worker, as a Retry-After or a spent quota demands. At most for a day."""
        with self._state() as state:
            state["paused_until"] = max(state["paused_until"], time.time() + min(seconds, 86400))


class PausedTooLong(SpotlakeError):
    pass
