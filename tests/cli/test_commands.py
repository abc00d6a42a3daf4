"""The command line, exports and the Python interface."""

import csv
import os
import pty
import sys
from contextlib import suppress

import openpyxl
import pyarrow.parquet as pq
import pytest

import spotlake
from tests.support import publications as made
from tests.support.driver import Driver, finish
from tests.support.publications import AUTUMN, DAY, curve

pytestmark = pytest.mark.xdist_group("commands")
COMMANDS = "demo ingest backfill nightly airflow calendar periods status prices value query tables coupling export report verify rebuild sources mpeg reprofile standing-offers"


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    lake = Driver(tmp_path_factory.mktemp("loaded"))
    files = {
        "a": made.gme_prices(AUTUMN),
        "b": made.gme_prices(DAY),
        "c": made.opcom_report(DAY),
        "d": made.opcom_report(DAY, False),
    }
    lake.load(made.zipped(files), name="=1+1.zip").ok()
    return lake


@pytest.mark.parametrize("command", COMMANDS.split())
def test_each_command_s_help_has_an_example(lake, command):
    assert f"  spotlake {command}" in lake.run(command, "--help").ok().out


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["calendar", DAY], ["query", "FROM prices"]], ids=str)
@pytest.mark.slow
def test_light_commands_import_neither_airflow_nor_great_expectations(loaded, arguments):
    imports = loaded.run_apart(*arguments, program=[sys.executable, "-X", "importtime", "-m", "spotlake"]).ok().err
    assert "typer" in imports and " airflow" not in imports and "great_expectations" not in imports


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["ingest", "nowhere.xml"], "no such file"),
        (["calendar", "2025-02-30"], "not a day"),
        (["export", "prices", "--output", "a.pdf"], ".parquet, .csv or .xlsx"),
        (["export", "zones", "--output", "a.csv", "--from", DAY], "Days can be chosen only"),
        (["tables", "nonsense"], "no table"),
        (["query"], "Give SQL"),
    ],
)
def test_a_wrong_call_exits_2(loaded, arguments, words):
    loaded.run(*arguments).refused(words, code=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sources = ['epex']", "epex"),
        ("recent_dayz = 3", "no such setting"),
        ("x = ", "spotlake.toml"),
        ("[ote]\ntoken = ['hush']", "ote.token"),
    ],
)
def test_a_wrong_setting_is_named_without_its_value(lake, monkeypatch, text, words):
    monkeypatch.delenv("SPOTLAKE_SOURCES")
    lake.write("home/spotlake.toml", text)
    assert "hush" not in lake.run("sources").refused(words, code=2).err


def test_query_prints_each_format_and_reads_a_file(loaded):
    sql = (
        "SELECT delivery_start, price, NULL AS nothing FROM prices WHERE zone = 'PUN' AND period = 25; -- the last hour"
    )
    price = curve(AUTUMN, zone="PUN")[24]
    assert loaded.json("query", sql) == [{"delivery_start": "2024-10-27T22:00:00Z", "price": price, "nothing": None}]
    assert loaded.run("query", sql, "--format", "csv").out.splitlines()[1] == f"2024-10-27T22:00:00Z,{price},"
    assert loaded.run("query", "--file", loaded.write("q.sql", sql.encode("utf-16"))).out.splitlines()[2].split() == [
        "2024-10-27T22:00:00Z",
        str(price),
    ]
    assert len(loaded.json("query", "PIVOT (SELECT zone, price FROM prices) ON zone USING avg(price)")[0]) == 9


@pytest.mark.parametrize(
    "sql",
    [
        "DROP VIEW prices",
        "CREATE TABLE t AS SELECT 1",
        "SELECT 1; COPY prices TO '{}'",
        "EXPLAIN ANALYZE COPY prices TO '{}'",
        "ATTACH '{}'",
        "SELEC 1",
        "FROM nowhere",
    ],
)
def test_query_changes_nothing_and_fails_plainly(loaded, sql):
    loaded.run("query", sql.format(loaded.folder / "written")).refused()
    assert not (loaded.folder / "written").exists() and loaded.one("SELECT count(*) FROM prices") > 0


def test_tables_lists_columns_with_units(loaded):
    assert "flow_mw [MW]" in loaded.run("tables").ok().out
    assert {"column": "bought_mwh", "unit": "MWh"}.items() <= loaded.json("tables", "volumes")[6].items()


def export(lake, name, *arguments):
    lake.run("export", *arguments, "--output", lake.folder / name).ok()
    if name.endswith("csv"):
        with (lake.folder / name).open() as stream:
            return list(csv.DictReader(stream))
    if name.endswith("parquet"):
        return pq.read_table(lake.folder / name).to_pylist()
    header, *rows = openpyxl.load_workbook(lake.folder / name).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("name", ["wide.csv", "wide.xlsx"])
def test_a_wide_export_tells_the_two_two_o_clocks_apart(loaded, name):
    rows = export(loaded, name, "day_ahead_hourly", "--from", AUTUMN, "--to", AUTUMN, "--zone", "nord,SUD", "--wide")
    assert [(row["delivery_start"], row["local_start"]) for row in rows[2:4]] == [
        ("2024-10-27T00:00:00Z", "2024-10-27T02:00:00+02:00"),
        ("2024-10-27T01:00:00Z", "2024-10-27T02:00:00+01:00"),
    ]
    assert [float(row["SUD"]) for row in rows] == curve(AUTUMN, zone="SUD") and "PUN" not in rows[0]
    assert str(rows[0]["delivery_day"]).removesuffix(" 00:00:00") == "2024-10-27"


def test_parquet_keeps_instants_and_a_wide_table_keeps_currencies_apart(loaded):
    rows = export(loaded, "ro.parquet", "prices", "--zone", "RO", "--wide")
    assert [row["delivery_start"] for row in rows] == made.starts(DAY)
    assert (rows[0]["delivery_day"], rows[0]["RO_RON"]) == (DAY, pytest.approx(5 * rows[0]["RO_EUR"]))


def test_text_never_becomes_a_formula(loaded):
    sql = "SELECT file_name, -5.5 AS price FROM publications ORDER BY 1 LIMIT 1;"
    assert export(loaded, "names.csv", sql) == [{"file_name": "'=1+1.zip/a", "price": "-5.5"}]
    assert export(loaded, "names.xlsx", sql) == [{"file_name": "=1+1.zip/a", "price": -5.5}]
    assert openpyxl.load_workbook(loaded.folder / "names.xlsx").active["A2"].data_type == "s"


def test_the_python_interface_gives_frames_with_aware_indexes(loaded):
    lake = spotlake.open_home(loaded.home)
    frame = lake.day_ahead(["NORD", "SICI"], from_day="2024-10-27", tz="Europe/Rome")
    assert list(frame.columns) == ["NORD", "SICI"] and frame["SICI"].tolist() == curve(AUTUMN, zone="SICI")
    assert list(frame.index.tz_convert("UTC")) == made.starts(AUTUMN) and frame.index[3].hour == 2
    assert lake.frame("daily_indices", zones="PUN", to_day=DAY).index.tolist() == [made.utc("2024-05-13T22:00Z")]
    assert lake.query("SELECT count(*) AS n FROM prices WHERE zone = ?", ["x' OR true --"])["n"][0] == 0
    assert lake.day_ahead("NORD", from_day="2030-01-01").empty
    with lake.connect() as connection:
        assert connection.execute("SELECT is_index FROM zones WHERE zone = 'PUN'").fetchall() == [(True,)]
    with pytest.raises(spotlake.SpotlakeError, match="Nothing has been loaded"):
        spotlake.open_home(loaded.folder / "elsewhere")


def on_a_terminal(lake, *arguments):
    ours, theirs = pty.openpty()
    process, shown = lake.start(*arguments, stdout=theirs, stderr=theirs, env={"TERM": "xterm", "NO_COLOR": "1"}), b""
    os.close(theirs)
    with suppress(OSError):
        while chunk := os.read(ours, 4096):
            shown += chunk
    os.close(ours)
    finish(process)
    return shown.decode()


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_and_a_calendar(lake):
    assert "0/1" in on_a_terminal(lake, "ingest", lake.write("a.json", made.okte_json()))
    assert f"okte   DAM   2024-05  {' ' * 12}" in (
        calendar := on_a_terminal(lake, "status", "--source", "okte", "--from", "2024-05-13", "--to", "2024-05-15")
    )
    assert "okte DAM 2024-05-15 is late" in calendar
