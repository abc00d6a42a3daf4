"""The steps of docs/architecture.md, taken in a copy of the checkout."""

import json
import shutil
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

from tests.support import publications as made
from tests.support.driver import ROOT
from tests.support.publications import AUTUMN, curve

pytestmark = pytest.mark.slow

CALENDAR_ROWS = """
[[era]]
sources = ["invented"]
first_day = 2024-01-01
evidence = "unverified"
sessions = [{ session = "DAM", closes = "D-1 12:00", results_from = "D-1 12:45", results_due = "D-1 14:00" }]
"""
USE = """import runpy, sys
from spotlake.cli.main import run
span = ["--from", "2024-10-26", "--to", "2024-10-28"]
assert run(["ingest", sys.argv[1]]) == run(["backfill", *span]) == run(["status", *span, "--check", "--format", "csv"]) == 0
print(runpy.run_path("dags/spotlake_sessions.py")["invented_dam"].timetable.summary)"""


def reply(*days):
    return json.dumps(
        [{"nap": str(day), "ora": hour, "ar": price} for day in days for hour, price in enumerate(curve(day), 1)]
    )


def test_one_folder_one_list_entry_and_calendar_rows_give_ingest_backfill_status_and_a_dag(lake, exchanges):
    checkout = lake.folder / "checkout"
    for folder in ("pipeline", "dags", "sql", "expectations"):
        shutil.copytree(ROOT / folder, checkout / folder)
    package = checkout / "pipeline/spotlake"
    shutil.copytree(Path(__file__).with_name("invented"), package / "publishers/invented")
    listing = package / "publishers/__init__.py"
    listing.write_text(listing.read_text().replace("FOLDERS = (", 'FOLDERS = (\n    "invented",'))
    with (package / "market/sessions.toml").open("a") as calendar:
        calendar.write(CALENDAR_ROWS)

    exchanges.script = [
        lambda request: (200, reply(*made.days(*(date.fromisoformat(request.query[end]) for end in ("from", "to")))))
    ]
    environment = {
        "PYTHONPATH": str(checkout / "pipeline"),
        "AIRFLOW_HOME": str(lake.folder / "airflow"),
        "SPOTLAKE_SOURCES": "invented",
        "SPOTLAKE_INVENTED_URL": exchanges.url,
    }
    by_hand = lake.write("saved.json", reply(AUTUMN - timedelta(1)))
    shown = lake.run_apart(by_hand, program=[sys.executable, "-c", USE], cwd=checkout, env=environment).ok().out

    assert [each.query for each in exchanges.requests] == [{"from": "2024-10-27", "to": "2024-10-28"}]
    assert "invented,DAM,2024-10-27,loaded,2024-10-26T12:00:00Z" in shown and shown.endswith("D-1 12:45 CET\n")
    assert lake.rows(
        f"SELECT delivery_start, price_eur_mwh FROM day_ahead_prices WHERE delivery_day = '{AUTUMN}' ORDER BY 1"
    ) == list(zip(made.starts(AUTUMN), curve(AUTUMN), strict=True))
