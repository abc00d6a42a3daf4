"""Fixtures for tests of the sources' real rates: a clock that only moves when something sleeps or the test moves it."""

from datetime import datetime, timedelta

import pytest

from spotlake.market import clock
from spotlake.transport import rate_limit
from tests.support.exchanges import SOURCES


class SimulatedClock:
    def __init__(self):
        self.slept = []
        self.set("2026-02-10T09:17Z")

    def set(self, moment):
        self.now = datetime.fromisoformat(moment)

    def advance(self, seconds):
        self.now += timedelta(seconds=seconds)

    def sleep(self, seconds):
        self.slept.append(seconds)
        self.advance(seconds)


@pytest.fixture
def real_rates(exchanges, monkeypatch):
    simulated, exchanges.haste = SimulatedClock(), 1
    monkeypatch.setattr(clock, "now", lambda: simulated.now)
    monkeypatch.setattr(rate_limit, "time", simulated)
    for name in SOURCES:
        monkeypatch.delenv(f"SPOTLAKE_{name.upper()}_REQUESTS_PER_MINUTE")
    return simulated


@pytest.fixture
def use(monkeypatch, exchanges):
    def turn_on(sources, zones=""):
        monkeypatch.setenv("SPOTLAKE_SOURCES", sources)
        monkeypatch.setenv("SPOTLAKE_ZONES", zones)

    return turn_on
