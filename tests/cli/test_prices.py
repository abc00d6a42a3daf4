"""`spotlake prices`, in a pipe and on a terminal."""

import contextlib
import io
from statistics import fmean

import pytest

from spotlake.cli.main import run
from tests.support import homes
from tests.support import publications as made
from tests.support.homes import LONG_SUNDAY, QUARTER_NORD, REVISED_NORD
from tests.support.publications import DAY, QUARTER_DAY, curve

pytestmark = pytest.mark.xdist_group("varied")


@pytest.fixture
def varied(tmp_path_factory):
    return homes.varied_home(tmp_path_factory.getbasetemp())


class Terminal(io.StringIO):
    def isatty(self):
        return True


def board(lake, *arguments):
    with contextlib.redirect_stdout(Terminal()) as shown:
        assert run(["prices", *map(str, arguments), "--home", str(lake.home)]) == 0
    return shown.getvalue()


def summary(shown, zone):
    return next(line.split()[1:] for line in shown.splitlines() if line.startswith(f"{zone} "))


def test_a_pipe_gets_a_row_per_period_with_its_local_time(varied):
    rows = varied.json("prices", LONG_SUNDAY, "--zone", "nord")
    assert [row["price_eur_mwh"] for row in rows] == REVISED_NORD
    assert [made.utc(row["delivery_start"]) for row in rows] == made.starts(LONG_SUNDAY)
    assert [row["local_start"][11:] for row in rows[2:4]] == ["02:00:00+02:00", "02:00:00+01:00"]


def test_without_a_day_it_is_the_latest_of_the_zones_named(varied):
    assert {(row["zone"], row["delivery_day"], row["status"]) for row in varied.json("prices")} == {
        ("SK", "2025-11-19", "provisional")
    }
    assert [row["price_eur_mwh"] for row in varied.json("prices", "--zone", "NORD")] == QUARTER_NORD


def test_a_terminal_gets_a_column_per_zone_and_a_summary(varied):
    shown = board(varied, LONG_SUNDAY, "--zone", "SICI,NORD")
    lines = [line.split() for line in shown.splitlines()]
    assert lines[0] == ["period", "time", "SICI", "NORD"]
    assert lines[5] == ["4", "02:00", "CET", f"{curve(LONG_SUNDAY, zone='SICI')[3]:.2f}", f"{REVISED_NORD[3]:.2f}"]
    chart, *figures = summary(shown, "NORD")
    assert (len(chart), chart[0], chart[-1]) == (25, "▁", "█") and "All are final" in shown
    base, peak, dearest = (f"{each:.2f}" for each in (fmean(REVISED_NORD), fmean(REVISED_NORD[9:21]), REVISED_NORD[-1]))
    assert figures == [base, peak, "-1.00", "00:00", dearest, "23:00"]


def test_the_cheapest_hour_of_quarters_is_their_mean_and_no_line_passes_the_edge(varied, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    shown = board(varied, QUARTER_DAY)
    assert summary(shown, "NORD")[3:5] == [f"{fmean(QUARTER_NORD[:4]):.2f}", "00:00"]
    assert max(map(len, shown.splitlines())) <= 80


def test_provisional_prices_and_zones_that_end_earlier_are_marked(varied):
    shown = " ".join(board(varied).split())
    assert "SK*" in shown and "Provisional, and may still change: SK." in shown and "HU on 2025-11-18" in shown


def test_what_is_not_there_is_said(varied):
    varied.run("prices", "2021-01-01").refused("for 2021-01-01", "The latest day is 2025-11-19")
    assert "NORD" in varied.run("prices", QUARTER_DAY, "--zone", "NORD,CZ").refused("prices of CZ").out
    varied.run("prices", "--zone", "NROD").refused("Did you mean NORD", code=2)
    varied.run("prices", "--currency", "crowns").refused("not a code", code=2)


def test_prices_in_another_currency_are_never_shown_as_euros(lake):
    lake.load(made.opcom_report(DAY, english=False)).ok()
    lake.run("prices").refused("--currency RON")
    lake.run("prices", DAY, "--currency", "EUR").refused("--source ecb")
    rows = lake.json("prices", "--currency", "RON")
    assert [row["price"] for row in rows] == pytest.approx([5 * each for each in curve(DAY, zone="RO")])
    assert (rows[0]["currency"], rows[0]["is_converted"]) == ("RON", False)


@pytest.mark.parametrize(
    ("words", "offered"), [("spotlake pri", ["prices"]), ("spotlake prices --zone SI", ["SICI", "SI"])]
)
def test_the_shell_completes_commands_and_zones(monkeypatch, capsys, words, offered):
    monkeypatch.setenv("_SPOTLAKE_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", words)
    monkeypatch.setenv("COMP_CWORD", str(words.count(" ")))
    assert run([]) == 0 and capsys.readouterr().out.split() == offered
