"""What a load means: series-days, revisions and rejection."""

import json
import shutil
import subprocess
import sys
from datetime import date, timedelta

import pytest
from deltalake import DeltaTable

from spotlake.bundle import bundled
from tests.support import publications as made
from tests.support.publications import AUTUMN, DAY, curve, gme_prices

NORD = "SELECT price FROM prices WHERE zone = 'NORD' ORDER BY delivery_start"
EVERYTHING = (
    "FROM prices ORDER BY ALL",
    "FROM superseded_prices ORDER BY ALL",
    "FROM publications ORDER BY ALL",
    "FROM checks ORDER BY ALL",
)


def with_first(price, day=DAY):
    return gme_prices(day, NORD=[price, *curve(day)[1:]])


def test_the_same_file_again_changes_nothing(lake):
    lake.load(gme_prices()).ok()
    before = [lake.rows(sql) for sql in EVERYTHING], sorted(lake.home.rglob("*.parquet"))
    assert "Nothing changed" in lake.load(gme_prices(), name="copy.xml").ok().out
    assert ([lake.rows(sql) for sql in EVERYTHING], sorted(lake.home.rglob("*.parquet"))) == before


def test_the_same_values_in_another_format_are_no_revision(lake):
    lake.load(with_first(50.123456)).ok()
    sheet = made.gme_sheet([DAY], zones=["NORD"], values=lambda *_: [50.12346, *curve(DAY)[1:]])
    lake.load(made.workbook({"MGP Prezzi": sheet})).ok()
    assert lake.column("SELECT outcome FROM publications ORDER BY sequence") == ["loaded", "unchanged"]
    assert lake.column(NORD)[0] == 50.123456


def test_a_revision_stands_when_the_first_file_comes_again_in_any_wrapping(lake):
    lake.load(with_first(50), name="first.xml").ok()
    assert "1 series-day revised" in lake.load(with_first(55), name="second.xml").ok().out
    lake.load(with_first(50), "--currency", "EUR", name="again.xml").ok()
    lake.load(made.zipped({"inner.zip": made.zipped({"a.xml": with_first(50)})})).ok()
    assert lake.column(NORD)[0] == 55
    assert lake.rows("SELECT period, old_price, new_price, old_file_name, file_name FROM revisions") == [
        (1, 50, 55, "first.xml", "second.xml")
    ]


def test_revisions_within_one_load_follow_the_order_of_the_files(lake):
    lake.run(
        "ingest",
        *(lake.write(f"{name}.xml", with_first(price)) for name, price in zip("abcd", (50, 55, 60, 50), strict=True)),
    ).ok()
    assert (lake.column(NORD)[0], lake.one("SELECT count(*) FROM superseded_prices")) == (60, 48)


def test_a_file_of_pun_alone_leaves_the_other_zones(lake):
    lake.load(gme_prices()).ok()
    lake.load(gme_prices(PUN=curve(DAY))).ok()
    assert lake.column(NORD) == curve(DAY, zone="NORD") and lake.one("SELECT count(*) FROM prices") == 8 * 24


def test_overlapping_loads_do_not_double_a_day(lake):
    def sheet(some_days):
        return made.delimited(
            made.gme_sheet(some_days, zones=["PUN"], values=lambda day, *_: [10 if day == DAY else 40] * 24)
        )

    lake.load(sheet([DAY])).ok()
    lake.load(sheet([DAY, DAY + timedelta(1)])).ok()
    assert lake.one("SELECT avg(price) FROM prices") == 25


def test_hourly_and_quarter_hourly_files_of_a_day_are_two_series(lake):
    day = made.QUARTER_DAY
    lake.load(
        made.zipped(
            {"b.xml": gme_prices(day, NORD=[99] * 24), "a.xml": gme_prices(day, 15, NORD=[10, 20, 30, 40] * 24)}
        )
    ).ok()
    assert lake.one("SELECT count(*) FROM prices") == 120
    assert lake.one("SELECT count(*), min(price_eur_mwh), max(price_eur_mwh) FROM day_ahead_hourly") == (24, 25, 25)


def test_provisional_never_replaces_final(lake):
    for status, price, expected in (
        ("preliminary", 50, (50, "provisional")),
        ("final", 50, (50, "final")),
        ("preliminary", 60, (50, "final")),
    ):
        lake.load(made.okte_json(DAY, status, price=[price, *curve(DAY)[1:]])).ok()
        assert lake.one("SELECT price, status FROM prices WHERE period = 1") == expected
    assert lake.rows("FROM revisions") == []


def test_a_file_of_sales_completes_a_file_of_purchases(lake):
    for sheet, value in (("MGP Acquisti", 5.5), ("MGP Vendite", 7.5)):
        outcome = lake.load(
            made.workbook({sheet: made.gme_sheet([DAY], zones=["NORD"], values=lambda *_, v=value: [v] * 24)})
        )
        assert "revised" not in outcome.ok().out
    assert lake.one("SELECT count(*), min(bought_mwh), min(sold_mwh) FROM volumes") == (24, 5.5, 7.5)


@pytest.mark.parametrize(
    ("faulty", "words"),
    [
        (
            gme_prices(AUTUMN, periods=range(1, 25)),
            ["has 24 hours, but 2024-10-27 has 25 (clocks go back)", "period 25 missing", "NORD"],
        ),
        (gme_prices(AUTUMN, periods=[1, 2, 3, 4, 5, 5, *range(7, 26)]), ["period 6 missing", "period 5 repeated"]),
        (gme_prices(AUTUMN, periods=range(1, 27)), ["period 26 impossible"]),
        (
            gme_prices(AUTUMN, SUD=[1] * 25, NORD=[1, "x", *range(23)]),
            ["2024-10-27 period 2: NORD 'x' is not a number"],
        ),
        (gme_prices(AUTUMN, SUD=[1] * 25, NORD=[1, None, *range(23)]), ["NORD has 24 hours", "period 2 missing"]),
    ],
    ids=["missing", "repeated", "impossible", "unreadable", "empty"],
)
def test_a_faulty_day_is_rejected_and_its_earlier_rows_stay(lake, faulty, words):
    lake.load(gme_prices(AUTUMN)).ok()
    before = lake.rows("FROM prices ORDER BY ALL")
    lake.load(faulty, name="faulty.xml").refused("faulty.xml", *words)
    assert lake.rows("FROM prices ORDER BY ALL") == before
    assert lake.one("SELECT count(*) > 0 FROM checks WHERE severity = 'error' AND delivery_day = '2024-10-27'")


def test_the_file_s_other_days_load_and_it_is_reported_each_time(lake):
    sheet = made.gme_sheet(made.days(DAY, DAY + timedelta(2)))
    del sheet[30]
    for _ in range(2):
        lake.load(made.delimited(sheet)).refused("2024-05-15", "period 6 missing")
    assert lake.column("SELECT DISTINCT day(delivery_day) FROM prices ORDER BY 1") == [14, 16]
    assert lake.column("SELECT outcome FROM publications") == ["partly_rejected"]
    assert lake.states(DAY, DAY + timedelta(2), "--session", "MGP", "--source", "gme") == [
        "loaded",
        "rejected",
        "loaded",
    ]


def test_what_is_odd_but_may_be_true_loads_with_a_warning(lake):
    zones = {
        "NORD": [0] * 24,
        "SUD": [7] * 24,
        "CNOR": [4000.01, *range(23)],
        "SICI": [4000, -500, 0, *range(21)],
        "ZNEW": curve(DAY),
    }
    assert "no prices for CSUD, SARD, CALA" in lake.load(gme_prices(**zones)).ok().err
    assert set(lake.rows("SELECT zone, check_name FROM checks WHERE check_name != 'absent_zone'")) == {
        ("NORD", "all_zero_day"),
        ("SUD", "flat_day"),
        ("CNOR", "price_limit"),
        ("ZNEW", "unknown_zone"),
    }
    assert lake.one("SELECT count(*) FROM day_ahead_prices") == 5 * 24


def test_calabria_is_a_gap_only_once_it_exists(lake):
    for day in (date(2020, 12, 31), date(2021, 1, 1)):
        lake.load(gme_prices(day, **{zone: curve(day) for zone in made.ITALY[:-1]})).ok()
    assert lake.rows("SELECT delivery_day, check_name FROM checks") == [(date(2021, 1, 1), "absent_zone")]
    rows = lake.json("status", "--from", "2020-12-31", "--to", "2021-01-01", "--source", "gme", "--session", "MGP")
    assert [row["reason"] for row in rows] == [None, "gap: no prices CALA"]


def test_unpriced_periods_are_reported_and_neither_zero_nor_filled(lake):
    items = made.ote_items(made.QUARTER_DAY)
    items[4] |= {"Price": None, "VolumeTotal": None, "EmergencyState": 1}
    assert "period 5 marked as unpriced" in lake.load(made.ote_soap(items)).ok().err
    assert lake.one("SELECT count(*), count(*) FILTER (period = 5) FROM prices") == (95, 0)
    assert lake.one("SELECT (SELECT count(*) FROM day_ahead_hourly), is_complete FROM daily_indices") == (23, False)


def test_the_rest_of_a_folder_loads_beside_strangers_and_litter(lake):
    other_kind = made.gme_xml("DatiLiquidita", made.gme_rows(DAY, {"Liquidita": curve(DAY)}))
    lake.write("in/a.zip", made.zipped({"__MACOSX/._p.xml": "x", "p.xml": gme_prices(), "l.xml": other_kind}))
    for litter in (".DS_Store", "~$book.xlsx", "Thumbs.db"):
        lake.write(f"in/{litter}", "x")
    assert "a.zip/l.xml: skipped: GME's DatiLiquidita" in lake.run("ingest", lake.folder / "in").ok().err
    lake.write("in/shopping.txt", "milk")
    lake.write("in/z.json", made.okte_json())
    lake.run("ingest", lake.folder / "in").refused("shopping.txt: not recognised")
    assert lake.one("SELECT count(*) FROM prices") == 9 * 24


def edit_suite(lake, expectation):
    suite = json.loads((bundled("expectations") / "prices.json").read_text())
    lake.write(
        "home/expectations/prices.json", json.dumps({**suite, "expectations": [*suite["expectations"], expectation]})
    )


@pytest.mark.parametrize("kind", ["expect_column_values_to_be_between", "expect_column_max_to_be_between"])
def test_editing_a_suite_changes_what_loads(lake, kind):
    edit_suite(lake, {"type": kind, "kwargs": {"column": "price", "max_value": 900}})
    two_days = made.zipped({"high.xml": with_first(901), "low.xml": with_first(50, AUTUMN)})
    lake.load(two_days).refused("high.xml: NORD on 2024-05-14", kind)
    assert lake.column("SELECT DISTINCT delivery_day FROM prices") == [AUTUMN]
    shutil.rmtree(lake.home / "expectations")
    lake.load(two_days).ok()
    assert lake.column(NORD)[0] == 901


def test_more_failed_rows_than_great_expectations_lists_are_all_traced(lake):
    edit_suite(lake, {"type": "expect_column_values_to_be_between", "kwargs": {"column": "price", "max_value": 0}})
    lake.load(made.delimited(made.gme_sheet(made.days(DAY, DAY + timedelta(9))))).refused()
    assert lake.one("SELECT (SELECT count(*) FROM prices), count(*) FROM checks") == (0, 80)


@pytest.mark.parametrize(
    "expectation",
    [
        {"type": "expect_nonsense", "kwargs": {}},
        {"type": "expect_column_values_to_not_be_null", "kwargs": {"column": "prize"}},
    ],
)
def test_a_broken_suite_stops_the_load(lake, expectation):
    edit_suite(lake, expectation)
    lake.load(gme_prices()).refused("prices.json", "Nothing was loaded")
    assert lake.rows("FROM prices") == []


def test_rebuild_gives_the_same_rows_and_history_without_help(lake):
    lake.load(with_first(50)).ok()
    lake.load(with_first(55)).ok()
    lake.load(gme_prices(AUTUMN, periods=range(1, 25))).refused()
    reply = made.ote_soap(made.ote_items(DAY))
    lake.load(reply).refused("--currency")
    lake.load(reply, "--currency", "czk").ok()
    before = [lake.rows(sql) for sql in EVERYTHING]
    shutil.rmtree(lake.home / "tables")
    lake.run("query", "FROM prices").refused("spotlake rebuild")
    lake.run("rebuild").ok()
    assert [lake.rows(sql) for sql in EVERYTHING] == before


def test_rebuild_under_a_stricter_suite_says_what_no_longer_loads(lake):
    lake.load(with_first(901), name="high.xml").ok()
    edit_suite(lake, {"type": "expect_column_values_to_be_between", "kwargs": {"column": "price", "max_value": 900}})
    lake.run("rebuild").refused("loaded before", "high.xml")


def test_any_delta_reader_sees_each_current_row_once(lake):
    lake.load(with_first(50)).ok()
    lake.load(with_first(55)).ok()
    rows = DeltaTable(lake.home / "tables/prices").to_pyarrow_dataset().to_table().sort_by("period")
    assert rows["price"].to_pylist() == [55, *curve(DAY)[1:]] and rows["delivery_start"].to_pylist() == made.starts(DAY)


STOCK_DUCKDB = """import duckdb, sys
connection = duckdb.connect(sys.argv[1])
for _ in sys.stdin: print(connection.sql('SELECT sum(price) FILTER (period = 1) FROM prices').fetchall()[0][0], flush=True)"""


def test_a_load_and_a_query_succeed_while_stock_duckdb_holds_the_catalog(lake):
    lake.load(with_first(50)).ok()
    command = [sys.executable, "-c", STOCK_DUCKDB, lake.home / "spotlake.duckdb"]
    with subprocess.Popen(command, cwd="/", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as analyst:

        def ask():
            print(file=analyst.stdin, flush=True)
            return float(analyst.stdout.readline())

        assert ask() == 50 == lake.json("query", NORD)[0]["price"]
        lake.load(with_first(55)).ok()
        assert (ask(), lake.column(NORD)[0]) == (50, 55)


def test_a_moved_home_works_at_once_even_for_stock_duckdb(lake):
    lake.load(with_first(50)).ok()
    lake.home = lake.home.rename(lake.folder / "it's [moved] zone=é %20")
    command = [sys.executable, "-c", STOCK_DUCKDB, f"{lake.home.name}/spotlake.duckdb"]
    assert (
        subprocess.run(command, input="\n", cwd=lake.folder, text=True, capture_output=True, check=True).stdout
        == "50.0\n"
    )
    lake.load(with_first(55)).ok()
    assert lake.one("SELECT zone, price FROM prices WHERE period = 1") == ("NORD", 55)
    lake.run("verify").ok()


def test_a_home_of_a_newer_format_is_refused_untouched(lake):
    lake.load(gme_prices()).ok()
    assert (lake.home / "FORMAT_VERSION").read_text() == "1\n"
    lake.write("home/FORMAT_VERSION", "2\n")
    before = sorted(lake.home.rglob("*"))
    for command in (
        ["ingest", lake.write("b.xml", with_first(1))],
        ["query", "SELECT 1"],
        ["nightly"],
        ["rebuild"],
        ["verify"],
    ):
        lake.run(*command).refused("newer spotlake")
    assert sorted(lake.home.rglob("*")) == before


def test_a_day_whose_rows_are_all_blank_is_reported(lake):
    sheet = made.gme_sheet([DAY, AUTUMN], values=lambda day, *_: curve(day) if day == DAY else ["N/A"] * 25)
    assert "The rows of 2024-10-27 have no values" in lake.load(made.delimited(sheet)).ok().err
