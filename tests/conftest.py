import os
from datetime import datetime

import pytest
from hypothesis import HealthCheck, settings

from spotlake.market import clock
from tests.support.driver import SAMPLES, Driver
from tests.support.exchanges import Exchanges

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# No test may reach a real exchange, or use the settings of whoever runs it.
for name in [
    name for name in os.environ if name.startswith(("SPOTLAKE_", "AIRFLOW")) or name.lower().endswith("_proxy")
]:
    del os.environ[name]
os.environ["SPOTLAKE_SOURCES"] = "none"
for source in ("GME", "OTE", "OKTE", "HUPX", "OPCOM", "ENTSOE"):
    os.environ[f"SPOTLAKE_{source}_URL"] = "http://127.0.0.1:9"


def pytest_addoption(parser):
    parser.addoption("--kills", type=int, default=6, help="how many loads to kill at random moments")
    parser.addoption("--mutations", type=int, default=25, help="how many mutations of each file to read")


@pytest.fixture
def lake(tmp_path):
    return Driver(tmp_path)


@pytest.fixture(scope="session")
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("the publishers' files are not at ../shared/samples; they may not be redistributed")
    return SAMPLES


@pytest.fixture
def exchanges(monkeypatch):
    """All six sources on one loopback server. A test turns on those that it wants with SPOTLAKE_SOURCES."""
    with Exchanges() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def set_clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(moment))
