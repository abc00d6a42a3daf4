import json
import os

import pytest

from tests.support import publications as made
from tests.support.publications import DAY, curve

pytestmark = pytest.mark.slow


def test_nightly_starts_small_catches_corrections_and_fills_a_long_outage(lake, exchanges, set_clock):
    set_clock("2024-05-16T02:30Z")
    lake.run("nightly").ok()
    assert exchanges.okte_spans() == [("2024-05-09", "2024-05-16")]
    exchanges.okte = lambda day: made.okte_records(
        day, price=[55 if day == DAY else curve(day, zone="SK")[0], *curve(day, zone="SK")[1:]]
    )
    lake.run("nightly").ok()
    assert lake.rows("SELECT delivery_day, new_price FROM revisions") == [(DAY, 55)]
    set_clock("2024-07-01T02:30Z")
    lake.run("nightly").ok()
    assert set(lake.states("2024-05-09", "2024-07-01")) == {"loaded"}


def test_results_that_come_weeks_late_load_unaided_and_are_reported_once(lake, exchanges, set_clock, monkeypatch):
    monkeypatch.setenv("SPOTLAKE_WEBHOOK_URL", f"{exchanges.url}/hook/secret-path")
    exchanges.has_day, exchanges.broken = lambda day: day != DAY, {"hook": (500, "")}
    set_clock("2024-05-15T02:30Z")
    assert "secret-path" not in lake.run("nightly").refused("webhook failed").err
    exchanges.broken, exchanges.requests = {}, []
    for night in ("2024-05-16", "2024-05-17"):
        set_clock(f"{night}T02:30Z")
        lake.run("nightly").refused("2024-05-14 is late")
    (alert,) = (json.loads(each.body) for each in exchanges.requests if each.source == "hook")
    assert [(day["delivery_day"], day["state"]) for day in alert["days"]] == [("2024-05-14", "late")]
    exchanges.has_day = lambda day: True
    set_clock("2024-06-20T02:30Z")
    lake.run("nightly").ok()


def test_nightly_sorts_the_inbox_compacts_and_clears_only_after_the_grace_period(lake):
    lake.load(made.gme_prices()).ok()
    lake.write("home/inbox/sub/good.xml", made.gme_prices(made.SPRING))
    lake.write("home/inbox/bad.xml", made.gme_prices(made.AUTUMN, periods=range(1, 25)))
    lake.write("home/inbox/coming.xml.part", "<New")
    lake.run("nightly").refused("bad.xml")
    inbox = {str(path.relative_to(lake.home / "inbox")) for path in (lake.home / "inbox").rglob("*.*")}
    assert inbox == {"loaded/sub/good.xml", "rejected/bad.xml", "rejected/bad.xml.reason.txt", "coming.xml.part"}
    before = lake.rows("FROM prices ORDER BY ALL")
    lake.run("nightly").ok()
    assert len(list(lake.home.glob("tables/prices/*.parquet"))) == 3
    for path in lake.home.rglob("*"):
        os.utime(path, (0, 0))
    lake.run("nightly").ok()
    assert len(list(lake.home.glob("tables/prices/*.parquet"))) == 1 and lake.rows("FROM prices ORDER BY ALL") == before
    lake.run("verify").ok()
