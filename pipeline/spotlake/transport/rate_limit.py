"""A source's limits, kept by every process on the home together."""

import dataclasses
import logging
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from spotlake.home import Home
from spotlake.market import clock
from spotlake.transport.allowance import HOUR, MINUTE, Allowance, duration_text, in_force
from spotlake.transport.failures import HeldBack
from spotlake.transport.shared_state import SharedState

log = logging.getLogger("spotlake.downloads")
"""What a person who waits for a download wants to be told."""

_DAY = 24 * HOUR
_WORTH_TELLING_SECONDS = 5
_CLAIM_SECONDS = 3 * MINUTE
_FEW_A_MINUTE = 10
_REFUSALS_OF_A_BAN = 3


@dataclass(frozen=True)
class Caller:
    longest_wait: float
    share: float
    """How much of an hourly quota may be spent before it stands back."""


LOOK = Caller(0, 1)
REPEATED_LOOK = Caller(0, 0.9)
CHECK = Caller(MINUTE + 5, 1)
BULK = Caller(HOUR + MINUTE, 0.7)
"""A backfill or a nightly run. It waits out an hourly quota, and leaves the sessions' looks room."""


class RateLimit:
    def __init__(
        self,
        home: Home,
        source: str,
        per_minute: int | None,
        per_hour: int | None = None,
        *,
        usual: Allowance | None = None,
        ban_seconds: float = 0,
        is_private: bool = False,
    ) -> None:
        """`per_minute` and `per_hour` are the settings."""
        self.caller = BULK
        self._source, self._usual, self._configured = source, usual or Allowance(), Allowance(per_minute, per_hour)
        self._state = SharedState(home, f"requests-{source}", is_private=is_private)
        self._ahead = self._last_sent = 0.0
        self._ban_seconds, self._refusals_in_a_row = ban_seconds, 0
        whole = self._allowance({})
        self.is_scarce = bool(whole.requests_per_hour) or (whole.requests_per_minute or 0) < _FEW_A_MINUTE
        """Whether a session that is looked for every minute would take much of it."""

    def _now(self) -> float:
        return clock.now().timestamp() + self._ahead

    def _allowance(self, state: dict[str, Any]) -> Allowance:
        return in_force(self._usual, self._configured, Allowance(**state.get("reported", {})))

    def _own_part(self, state: dict[str, Any], now: float) -> Allowance:
        whole = self._allowance(state)
        if whole.requests_per_hour:
            return whole.scaled(self.caller.share)
        return whole.scaled(0.5) if self.caller is BULK and state.get("claimed_until", 0) > now else whole

    def _forget_old(self, state: dict[str, Any], now: float) -> None:
        """Times in the future come from a machine whose clock is ahead."""
        since = now - (HOUR if self._allowance(state).requests_per_hour else MINUTE)
        state["sent"] = sorted(min(at, now) for at in state.get("sent", ()) if at > since)
        state["sizes"] = sorted([min(at, now), size] for at, size in state.get("sizes", ()) if at > since)
        state["paused_until"] = min(state.get("paused_until", 0), now + _DAY)

    def wait_turn(self) -> None:
        """Count one request, as soon as it may be sent. Raises HeldBack if that is longer than the caller waits."""
        while True:
            with self._state.changing() as state:
                self._forget_old(state, now := self._now())
                turn = max(state["paused_until"], self._own_part(state, now).next_turn(state["sent"], state["sizes"]))
                if turn <= now:
                    state["sent"].append(now)
                    if not now - HOUR < state.get("hour_from", 0) <= now:
                        state["hour_from"] = now
                    self._last_sent = now
                    return
                if self.caller is not BULK:
                    state["claimed_until"] = now + _CLAIM_SECONDS
            until = f"{datetime.fromtimestamp(turn, UTC):%Y-%m-%d %H:%M:%S}Z"
            why = "it has asked for a pause" if turn == state["paused_until"] else f"it allows {self._allowance(state)}"
            if turn - now > self.caller.longest_wait:
                raise HeldBack(f"no request may be sent until {until}, as {why}")
            if turn - now >= _WORTH_TELLING_SECONDS:
                log.info("%s: waiting %s, until %s, as %s.", self._source, duration_text(turn - now), until, why)
            time.sleep(turn - now)
            self._ahead += max(turn - self._now(), 0)  # a clock that is set back must not make it wait again

    def answered(self, values: int = 0) -> None:
        """The source counts a request when it arrives, which may be as late as this."""
        self._refusals_in_a_row = 0
        if self.is_scarce:
            with self._state.changing() as state:
                now = self._now()
                if self._last_sent in state.get("sent", ()):
                    state["sent"][state["sent"].index(self._last_sent)] = now
                state["sizes"] = state.get("sizes", []) + [[now, values]] * (values > 0)
                state["refusals"] = 0

    def refused(self, retry_after: float | None) -> None:
        """The source says that a limit is reached, as when another program uses the same account.

        It does not say which. So the minute is waited out, and after a second refusal the hour since its first request.
        A ban is waited out too, and the run goes on at half the rate that drew it.
        """
        with self._state.changing() as state:
            now, state["refusals"] = self._now(), state.get("refusals", 0) + 1
            until, self._refusals_in_a_row = now + (retry_after or 0), self._refusals_in_a_row + 1
            if retry_after is None and self._allowance(state).requests_per_hour:
                until = now + MINUTE if state["refusals"] % 2 else max(state.get("hour_from", now) + HOUR, now + MINUTE)
            elif retry_after is None and self._is_banned(sent := len(state.get("sent", ()))):
                until, self._configured = now + self._ban_seconds, Allowance(sent // 2)
            state["paused_until"] = max(state.get("paused_until", 0), min(until, now + _DAY))

    def _is_banned(self, sent_this_minute: int) -> bool:
        """Refusals that persist after a busy minute mean that the rate has shrunk. After a quiet one, an outage."""
        was_busy = sent_this_minute > (self._usual.requests_per_minute or 0) / 5
        return bool(self._ban_seconds) and self._refusals_in_a_row >= _REFUSALS_OF_A_BAN and was_busy

    def wants_report(self) -> bool:
        """A source's own word on its limits costs a request, so it is asked for once a day."""
        return not 0 <= self._now() - self._state.read().get("reported_at", 0) < _DAY

    def adopt(self, limits: Allowance, used: Allowance, hour_from: float | None) -> None:
        """Take the source's report of its limits, and of what has been `used` of the hour that began at `hour_from`."""
        with self._state.changing() as state:
            now = state["reported_at"] = self._now()
            if limits != Allowance():
                state["reported"] = dataclasses.asdict(limits)
            self._forget_old(state, now)
            state["hour_from"] = hour_from or state.get("hour_from", now)
            most = self._allowance(state).requests_per_hour or 0
            state["sent"] += [state["hour_from"]] * (min(used.requests_per_hour or 0, most) - len(state["sent"]))
            others = (used.values_per_hour or 0) - sum(size for _, size in state["sizes"])
            state["sizes"] += [[state["hour_from"], others]] * (others > 0)

    def forecast(self, requests: int) -> tuple[float, Allowance]:
        """The seconds that so many requests would spend waiting, and the caller's part of the limits."""
        state = self._state.read()
        self._forget_old(state, now := self._now())
        own, sent, turn = self._own_part(state, now), state["sent"], max(now, state["paused_until"])
        for _ in range(requests):
            sent.append(turn := max(turn, own.next_turn(sent)))
        return turn - now, own
