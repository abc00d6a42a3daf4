"""Taking a file back, and dry runs."""

import json
import shutil
from datetime import timedelta

import pytest

from tests.support import publications as made

pytestmark = pytest.mark.slow

DAY, NEXT = made.DAY, made.DAY + timedelta(1)


def okte(prices):
    """A file with these days, each rising by the hour from its price."""
    days = (made.okte_records(day, price=[price + hour for hour in range(24)]) for day, price in prices.items())
    return json.dumps([record for day in days for record in day])


def held(lake, table="prices"):
    sql = f"SELECT delivery_day, price, file_name FROM {table} JOIN publications USING (publication_id)"
    return {day: rest for day, *rest in lake.rows(f"{sql} WHERE period = 1 AND zone = 'SK' ORDER BY 1")}


def everything(lake):
    tables = ("prices", "volumes", "superseded_prices", "series_days", "publications", "revisions")
    return [lake.rows(f"FROM {table} ORDER BY ALL") for table in tables]


def files_of(lake):
    return {path: path.stat().st_mtime_ns for path in lake.home.rglob("*") if path.is_file()}


def test_what_it_replaced_is_back_what_only_it_gave_is_gone_and_history_stays(lake):
    lake.load(okte({DAY: 50}), name="right.json").ok()
    lake.load(okte({DAY: 70, NEXT: 80}), name="wrong.json").ok()
    said = lake.run("withdraw", "wrong.json").ok().out
    assert "revised  prices" in said and f"{NEXT}" in said and "20" in said
    assert held(lake) == {DAY: [50, "right.json"]}
    times = lake.column("SELECT received_at::VARCHAR FROM publications ORDER BY sequence")
    assert [held(lake, f"prices_as_of('{time}')") for time in times] == [
        {DAY: [50, "right.json"]},
        {DAY: [70, "wrong.json"], NEXT: [80, "wrong.json"]},
        {DAY: [50, "right.json"]},
    ]
    assert lake.column(f"SELECT count(*) FROM prices_as_of('{times[0]}') WHERE zone = 'SK'") == [24]
    steps = lake.rows("SELECT old_price, new_price FROM revisions WHERE period = 1 ORDER BY revised_at, delivery_day")
    assert steps == [(50, 70), (70, 50), (80, None)]
    before = everything(lake)
    shutil.rmtree(lake.home / "tables")
    lake.run("rebuild").ok()
    assert everything(lake) == before
    lake.run("verify").ok()
    lake.run("withdraw", "wrong.json").refused("withdrawn already")


def test_later_files_stand_even_one_that_changed_nothing(lake):
    lake.load(okte({DAY: 50, NEXT: 60}), name="wrong.json").ok()
    assert "unchanged" in lake.load(okte({DAY: 50}), name="same.json").out
    lake.load(okte({NEXT: 65}), name="later.json").ok()
    lake.run("withdraw", lake.folder / "wrong.json").ok()
    assert held(lake) == {DAY: [50, "same.json"], NEXT: [65, "later.json"]}


def test_a_withdrawn_file_loads_again_with_other_flags_or_the_same(lake):
    path = lake.write("reply.xml", made.ote_soap(made.ote_items(DAY)))
    lake.run("ingest", path).refused("--currency")
    for currency in ("CZK", "EUR", "CZK"):
        lake.run("ingest", path, "--currency", currency).ok()
        assert lake.rows("SELECT currency, count(*) FROM prices GROUP BY ALL") == [(currency, 24)]
        lake.run("withdraw", path).ok()
        assert lake.one("SELECT count(*) FROM series_days") == 0
    assert lake.one("SELECT count(DISTINCT publication_id) = count(*) FROM publications")


def test_a_name_that_fits_two_files_is_refused_with_their_ids(lake):
    lake.load(okte({DAY: 50}), name="okte.json").ok()
    lake.load(okte({DAY: 70}), name="okte.json").ok()
    first, second = lake.column("SELECT publication_id FROM publications ORDER BY sequence")
    lake.run("withdraw", "okte.json").refused(first, second)
    lake.run("withdraw", "other.json").refused("no such file has been loaded")
    lake.run("withdraw", second).ok()
    assert held(lake) == {DAY: [50, "okte.json"]}


def test_a_zip_is_withdrawn_whole_or_by_member(lake):
    lake.load(made.zipped({"a.json": okte({DAY: 50}), "b.json": okte({NEXT: 60})}), name="two.zip").ok()
    lake.run("withdraw", "a.json").ok()
    assert held(lake) == {NEXT: [60, "two.zip/b.json"]}
    lake.run("ingest", lake.folder / "two.zip").ok()
    assert len(held(lake)) == 2
    assert "2 files" in lake.run("withdraw", "two.zip").ok().out
    assert held(lake) == {}


def test_a_column_that_a_later_file_took_over_goes_too(lake):
    for name in ("Acquisti", "Vendite"):
        lake.load(made.workbook({f"MGP-{name}": made.gme_sheet([DAY], zones=("NORD",))}), name=f"{name}.xlsx").ok()
    assert lake.one("SELECT count(bought_mwh), count(sold_mwh) FROM volumes") == (24, 24)
    lake.run("withdraw", "Acquisti.xlsx").ok()
    assert lake.one("SELECT count(bought_mwh), count(sold_mwh) FROM volumes") == (0, 24)


def test_receipts_that_do_not_say_their_days_are_read_to_find_out(lake):
    lake.load(okte({DAY: 50, NEXT: 60}), name="wrong.json").ok()
    lake.load(okte({DAY: 50}), name="same.json").ok()
    for path in lake.home.glob("raw/receipts/*/*.json"):
        entries = [{key: each[key] for key in each.keys() - {"days", "since"}} for each in json.loads(path.read_text())]
        path.write_text(json.dumps(entries))
    lake.run("withdraw", "wrong.json").ok()
    assert held(lake) == {DAY: [50, "same.json"]}


def test_a_file_that_gives_way_to_a_later_one_names_withdraw(lake):
    lake.load(okte({DAY: 50}), name="right.json").ok()
    lake.load(okte({DAY: 70}), name="wrong.json").ok()
    wrong = lake.one("SELECT publication_id FROM publications WHERE sequence = 2")
    again = lake.run("ingest", lake.folder / "right.json").ok()
    assert "later file wrong.json" in again.err and f"spotlake withdraw {wrong}" in again.err
    assert "withdraw" not in lake.run("ingest", lake.folder / "wrong.json").ok().err


def test_dry_runs_tell_each_day_and_leave_no_trace(lake):
    first = lake.write("first.json", okte({DAY: 50}))
    assert "added" in lake.run("ingest", first, "--dry-run").ok().out
    assert not lake.home.exists()
    lake.run("ingest", first).ok()
    broken = made.okte_records(NEXT + timedelta(1))[:-1]
    second = lake.write("second.json", json.dumps(json.loads(okte({DAY: 57.5, NEXT: 60})) + broken))
    before = files_of(lake)
    tried = lake.run("ingest", second, "--dry-run", "--format", "json").refused("23 hours")
    told = [
        (row["change"], row["delivery_day"], row["largest_difference"])
        for row in json.loads(tried.out)
        if row["table_name"] == "prices"
    ]
    assert told == [
        ("added", f"{NEXT}", None),
        ("revised", f"{DAY}", 7.5),
        ("rejected", f"{NEXT + timedelta(1)}", None),
    ]
    assert {row["change"] for row in lake.json("withdraw", first, "--dry-run")} == {"removed"}
    assert files_of(lake) == before


def test_dry_runs_and_withdrawals_audit_flows_and_a_second_source_like_any_load(lake):
    lake.load(made.entsoe_document(made.entsoe_day(DAY, zone="SK"))).ok()
    right = lake.write("right.json", made.okte_json(DAY, price=[*range(24)], flowCzSk=5.0, flowSkCz=0.0))
    tried = lake.run("ingest", right, "--dry-run").ok()
    assert "entsoe" in tried.err and "flows" in tried.out
    lake.run("ingest", right).ok()
    lake.load(made.okte_json(DAY, flowCzSk=9.0, flowSkCz=0.0), name="wrong.json").ok()
    for flags in (["--dry-run"], []):
        lake.run("withdraw", "wrong.json", *flags).ok()
    assert lake.one("SELECT max(price) FROM prices WHERE source = 'okte'") == 23
