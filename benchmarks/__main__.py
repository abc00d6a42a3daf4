"""Runs the sides of each comparison in turn, checks that their rows agree, and prints the ratios as Markdown."""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import duckdb

from benchmarks import inputs
from benchmarks.timing import Run, spread, summary, timed

SPOTLAKE = [sys.executable, "-m", "spotlake"]
CASES = ["real_workbooks", "workbooks", "daily_xml", "offers", "known_file", "look", "europe", "query", "scale"]
_REAL_WORKBOOKS = Path(__file__).parents[2] / "shared/samples/gme/workbooks"
_FINGERPRINT = """
    SELECT count(*), count(DISTINCT zone), sum(price),
        sum(price * (hash(zone, epoch(delivery_start)::BIGINT) % 97)::INTEGER) FROM {}"""
_NOT_IN_THEIRS = "SELECT count(*) FROM prices ANTI JOIN {} USING (delivery_start, price)"
_MONTHLY_MEANS = "SELECT zone, date_trunc('month', delivery_day), avg(price_eur_mwh) FROM {} GROUP BY ALL ORDER BY ALL"
_INDICES = (
    "SELECT first_day, base_eur_mwh, peak_eur_mwh FROM period_indices WHERE zone = 'NORD' AND span = 'month' ORDER BY 1"
)
_BARE_INDICES = """
    SELECT date_trunc('month', delivery_day), avg(price_eur_mwh),
        avg(price_eur_mwh) FILTER (isodow(delivery_day) <= 5 AND period BETWEEN 33 AND 80)
    FROM {} WHERE zone = 'NORD' GROUP BY 1 ORDER BY 1"""
_QUERY = "import duckdb, sys; duckdb.sql(sys.argv[1]).fetchall()"


class Benchmark:
    def __init__(self, root: Path, rounds: int) -> None:
        self.root, self.rounds = root, rounds

    def _fresh(self, name: str, copy_of: Path | None = None) -> Path:
        shutil.rmtree(path := self.root / name, ignore_errors=True)
        return shutil.copytree(copy_of, path) if copy_of else path

    def _ingest(self, arguments: Sequence[object], home: Path) -> Run:
        return timed([*SPOTLAKE, "ingest", *arguments, "--home", home])

    def _in_turn(self, *sides: Callable[[], Run]) -> list[Sequence[Run]]:
        return list(zip(*([side() for side in sides] for _ in range(self.rounds)), strict=True))

    def _line(self, work: str, over: Sequence[Run], under: Sequence[Run], *, note: str = "") -> None:
        ratios = spread([a.seconds / b.seconds for a, b in zip(over, under, strict=True)])
        print(f"| {work} | {ratios}{note} | {summary(over)} | {summary(under)} |", flush=True)

    def _twenty_years(self) -> Path:
        home = self.root / "home-daily_xml"
        if not home.exists():
            self._ingest(inputs.generated(self.root, inputs.daily_xml), home)
        return home

    def _against_scripts(self, work: str, kind: str, readers: Sequence[str], files: Sequence[Path]) -> list[str]:
        """Gives each script's rows, as SQL names them."""

        def script(reader: str) -> Run:
            path = Path(__file__).with_name("baseline.py")
            return timed([sys.executable, path, f"{kind}:{reader}", self._fresh(reader), *files])

        scripts = (partial(script, reader) for reader in readers)
        *theirs, ours = self._in_turn(*scripts, lambda: self._ingest(files, self._fresh(f"home-{kind}")))
        for reader, runs in zip(readers, theirs, strict=True):
            self._line(f"{work}: {reader} / spotlake", runs, ours)
        return [f"'{self.root}/{reader}/*.parquet'" for reader in readers]

    def _generated(self, work: str, writer: Callable[[Path], None], readers: Sequence[str], table: str) -> None:
        home = self.root / f"home-{writer.__name__}"
        for theirs in self._against_scripts(work, writer.__name__, readers, inputs.generated(self.root, writer)):
            _require_same(*(_rows(home, _FINGERPRINT.format(side))[0] for side in (table, theirs)))

    def real_workbooks(self) -> None:
        """The script keeps the hours that GME repeats as quarter-hours, so it has more rows."""
        if files := sorted(_REAL_WORKBOOKS.glob("*.xls*")):
            (theirs,) = self._against_scripts(f"{len(files)} real workbooks", "workbooks", ["calamine"], files)
            _require_same(_rows(self.root / "home-workbooks", _NOT_IN_THEIRS.format(theirs))[0], [0])
        else:
            print("GME's real workbooks are left out: they are not in ../shared.", file=sys.stderr)

    def workbooks(self) -> None:
        self._generated("20 generated workbooks", inputs.workbooks, ["read_excel", "calamine"], "prices")

    def daily_xml(self) -> None:
        self._generated("20 years of daily XML", inputs.daily_xml, ["read_xml", "lxml"], "prices")

    def offers(self) -> None:
        self._generated("5 days of public offers", inputs.offers, ["read_xml", "lxml"], "offers")

    def known_file(self) -> None:
        day, full, home = inputs.generated(self.root, inputs.new_day), self._twenty_years(), self.root / "home-full"
        new, known = self._in_turn(
            lambda: self._ingest(day, self._fresh(home.name, full)), lambda: self._ingest(day, home)
        )
        self._line("One day's file: loaded before / new", known, new)

    def look(self) -> None:
        def look(state: str) -> Run:
            full = self._twenty_years()
            home = full if state == "nothing" else self._fresh("home-full", full)
            return timed([sys.executable, Path(__file__).with_name("look.py"), home, state])

        sides = self._in_turn(partial(look, "nothing"), partial(look, "published"))
        self._line("A session's look: finds nothing / finds the day", *sides)

    def europe(self) -> None:
        inputs.generated(self.root, inputs.europe)
        full, day = self.root / "europe/home", [self.root / "europe/new-day.json", "--zone", "NORD"]
        into_full, into_empty = self._in_turn(
            lambda: self._ingest(day, self._fresh("home-full", full)),
            lambda: self._ingest(day, self._fresh("home-empty")),
        )
        self._line("One new day: into 45 zones' 10 years of quarter-hours / into an empty home", into_full, into_empty)
        self._against_duckdb("One zone's months in that home: `period_indices`", full, _INDICES, _BARE_INDICES)

    def query(self) -> None:
        ours = _MONTHLY_MEANS.format("day_ahead_hourly")
        self._against_duckdb(
            "Monthly means of 20 years: `day_ahead_hourly`", self._twenty_years(), ours, _MONTHLY_MEANS
        )

    def _against_duckdb(self, work: str, home: Path, ours: str, bare: str) -> None:
        single = f"'{self.root}/single.parquet'"
        columns = "zone, delivery_day, period, delivery_start, price AS price_eur_mwh"
        _rows(home, f"COPY (SELECT {columns} FROM prices) TO {single}")
        _require_same(*([row[2] for row in _rows(home, sql)] for sql in (ours, bare.format(single))))
        sides = self._in_turn(
            lambda: timed([*SPOTLAKE, "query", ours, "--format", "csv", "--home", home]),
            lambda: timed([sys.executable, "-c", _QUERY, bare.format(single)]),
        )
        self._line(f"{work} / bare DuckDB on one file", *sides)

    def scale(self) -> None:
        files = inputs.generated(self.root, inputs.daily_xml)
        large, small = self._in_turn(
            lambda: self._ingest(files, self._fresh("home-large")),
            lambda: self._ingest(files[: len(files) // 10], self._fresh("home-small")),
        )
        memory = spread([a.megabytes / b.megabytes for a, b in zip(large, small, strict=True)])
        self._line("Ten times the input: 20 years of XML / 2 years", large, small, note=f"; memory {memory}")


def _rows(home: Path, sql: str) -> list[Any]:
    with duckdb.connect(home / "spotlake.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def _require_same(ours: Sequence[float], theirs: Sequence[float]) -> None:
    if len(ours) != len(theirs) or not all(
        math.isclose(a, b, rel_tol=1e-10) for a, b in zip(ours, theirs, strict=True)
    ):
        raise SystemExit(f"The two sides' rows differ: {ours[:4]} against {theirs[:4]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--folder", type=Path, help="keep the inputs here, for the next run")
    arguments = parser.parse_args()
    print("| work | ratio of times: median (range) | first | second |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(prefix="spotlake-benchmark-") as scratch:
        benchmark = Benchmark((arguments.folder or Path(scratch)).resolve(), arguments.rounds)
        for case in arguments.only:
            getattr(benchmark, case)()


if __name__ == "__main__":
    main()
