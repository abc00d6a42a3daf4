"""Imported by the process that warm commands are forked from: it does what every load does first."""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # threads do not survive a fork

import tempfile
from importlib import import_module

from holidays import country_holidays

from spotlake.home import Home
from spotlake.quality.lean_import import claim_process
from spotlake.store import catalog
from tests.support.driver import Driver
from tests.support.scenes import DAYS, version

claim_process()
for module in ("loading.withdraw", "loading.rebuild", "monitoring.runs", "store.delta"):
    import_module(f"spotlake.{module}")
country_holidays("IT", years=2024, language="en_US")
with tempfile.TemporaryDirectory() as folder:
    catalog.connect(Home(folder)).close()
    for number, days in enumerate((DAYS[:-1], DAYS[1:])):  # a real load would start Delta's threads
        Driver(folder).load(version(number, days), "--dry-run").ok()
