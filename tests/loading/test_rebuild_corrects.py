"""A rebuild of a home that laxer readers filled, as those of 1.0.0 were."""

import json
from datetime import date

import numpy as np

from spotlake.bundle import bundled
from spotlake.parsing import date_order
from spotlake.quality import padding
from tests.support import publications as made

TENTHS = [date(2025, 3, 10), date(2025, 4, 10)]


def days(lake, session):
    return lake.column(f"SELECT DISTINCT delivery_day FROM prices WHERE session = '{session}' ORDER BY 1")


def test_a_rebuild_names_each_day_that_it_drops_and_the_flag_that_brings_it_back(lake, monkeypatch):
    header, *rows = made.gme_sheet(TENTHS, zones=("PUN",))
    filtered = made.delimited([header, *([f"10/{row[0] // 100 % 100:02}/2025", *row[1:]] for row in rows)])
    zeros = made.gme_prices(session="MI-A1", NORD=[0] * 24, SUD=[0] * 24)
    files = lake.write("filtered.csv", filtered), lake.write("zeros.xml", zeros)
    with monkeypatch.context() as lax:
        lax.setattr(date_order, "_order", lambda *_: ("month_first", False))
        lax.setattr(padding, "is_not_held", lambda table: np.zeros(len(table), dtype=bool))
        lake.run("ingest", *files).ok()
    assert (days(lake, "MGP"), days(lake, "MI-A1")) == ([date(2025, 10, 3), date(2025, 10, 4)], [made.DAY])

    lake.run("rebuild").refused(
        "filtered.csv: the date '10/03/2025' could be",
        "--date-order dmy",
        "filtered.csv: series that it gave are now gone on 2025-10-03 to 2025-10-04.",
        f"zeros.xml: series that it gave are now gone on {made.DAY}. The prices of MI-A1",
    )
    assert lake.one("SELECT count(*) FROM prices") == 0

    lake.run("ingest", files[0], "--date-order", "dmy").ok()
    assert "gone" not in lake.run("rebuild").ok().err
    assert days(lake, "MGP") == TENTHS


def test_a_rebuild_lists_the_days_whose_figures_it_changes(lake):
    corrected = made.gme_prices(
        NORD=[made.curve(made.DAY, zone="NORD")[0] + 7.125, *made.curve(made.DAY, zone="NORD")[1:]]
    )
    content = made.zipped({"a.xml": made.gme_prices(), "b.xml": corrected, "c.xml": made.gme_prices(made.SPRING)})
    lake.load(content).ok()
    assert "other figures" not in lake.run("rebuild").ok().out
    suite = json.loads((bundled("expectations") / "prices.json").read_text())
    refused = {"column": "price", "value_set": [made.curve(made.DAY, zone="NORD")[0] + 7.125]}
    suite["expectations"].append({"type": "expect_column_values_to_not_be_in_set", "kwargs": refused})
    lake.write("home/expectations/price.json", json.dumps(suite))
    assert "has no effect (did you mean prices.json?)" in lake.run("rebuild").ok().err
    lake.write("home/expectations/prices.json", json.dumps(suite))
    changed = [line.split() for line in lake.run("rebuild").refused().out.splitlines() if " gme " in line]
    assert changed == [["revised", "prices", "gme", "MGP", str(made.DAY), "NORD", "7.125"]]
