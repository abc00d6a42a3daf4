import gc
import os
from collections import Counter
from datetime import datetime
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

from spotlake.loading.reader_process import kept_between_loads
from spotlake.market import clock
from spotlake.publishers import services
from tests.support.driver import SAMPLES, Driver
from tests.support.exchanges import Exchanges
from tests.support.nowhere import NOWHERE

pytest_plugins = ["tests.support.simulated_time"]

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # as the command has it

# No test may reach a real exchange, or use the settings of whoever runs it.
for name in [
    name for name in os.environ if name.startswith(("SPOTLAKE_", "AIRFLOW")) or name.lower().endswith("_proxy")
]:
    del os.environ[name]
os.environ["SPOTLAKE_SOURCES"] = "none"
for source in services():
    os.environ[f"SPOTLAKE_{source.upper()}_URL"] = NOWHERE


def pytest_addoption(parser):
    parser.addoption("--kills", type=int, default=5, help="how many commands to kill at random moments")
    parser.addoption("--mutations", type=int, default=25, help="how many mutations of each file to read")


def pytest_collection_modifyitems(items):
    """Whatever reads the publishers' files counts as slow. The slow go first, so both workers end together."""
    for item in items:
        if "samples" in item.fixturenames:
            item.add_marker("slow")
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def pytest_terminal_summary(terminalreporter):
    skipped = {}
    for report in terminalreporter.stats.get("skipped", ()):
        reason, path = report.longrepr[2].removeprefix("Skipped: "), report.nodeid.partition("::")[0]
        skipped.setdefault(reason, Counter())[path.removeprefix("tests/").removesuffix(".py")] += 1
    for reason, files in skipped.items():
        listed = ", ".join(f"{name} ({count})" for name, count in sorted(files.items()))
        terminalreporter.write_line(f"Skipped {files.total()} tests because {reason}: {listed}.")


@pytest.fixture(scope="session", autouse=True)
def _thrift():
    """Loads share a reader, as in a backfill. No test cuts the power, so none waits for the disk."""

    def fsync(descriptor):
        os.fstat(descriptor)

    with kept_between_loads(), mock.patch("os.fsync", fsync):
        yield


@pytest.fixture
def lake(tmp_path):
    return Driver(tmp_path)


@pytest.fixture(scope="session")
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("the publishers' files, which may not be redistributed, are not in ../shared")
    return SAMPLES


@pytest.fixture
def exchanges(monkeypatch):
    """All sources on one loopback server. A test turns on those that it wants with SPOTLAKE_SOURCES."""
    with Exchanges() as server:
        for name, value in server.environment().items():
            monkeypatch.setenv(name, value)
        yield server


@pytest.fixture
def set_clock(monkeypatch):
    return lambda moment: monkeypatch.setattr(clock, "now", lambda: datetime.fromisoformat(moment))
