import pytest

from tests.support.alarms import Alarms


@pytest.fixture
def alarms(lake, exchanges, monkeypatch, set_clock):
    """On the night after DAY, with OKTE as the only source and two recent days."""
    set_clock("2024-05-15T02:30Z")
    monkeypatch.setenv("SPOTLAKE_RECENT_DAYS", "2")
    return Alarms(lake, exchanges, monkeypatch)
