"""Runs each pair in turn, checks that their rows agree, and prints the ratios as a Markdown table."""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import duckdb

from benchmarks import inputs
from benchmarks.timing import Run, spread, summary, timed

SPOTLAKE = [sys.executable, "-m", "spotlake"]
_FINGERPRINT = """
    SELECT count(*), count(DISTINCT zone), sum(price),
        sum(price * (hash(zone, epoch(delivery_start)::BIGINT) % 97)::INTEGER) FROM {}"""
_MONTHLY_MEANS = "SELECT zone, date_trunc('month', delivery_day), avg(price_eur_mwh) FROM {} GROUP BY ALL ORDER BY ALL"
_QUERY = (
    "import duckdb, sys; duckdb.connect(sys.argv[1], read_only=sys.argv[1] != ':memory:').sql(sys.argv[2]).fetchall()"
)


class Benchmark:
    def __init__(self, root: Path, rounds: int) -> None:
        self.root, self.rounds = root, rounds

    def _fresh(self, name: str) -> Path:
        shutil.rmtree(self.root / name, ignore_errors=True)
        return self.root / name

    def _ingest(self, files: Sequence[Path], home: Path) -> Run:
        return timed([*SPOTLAKE, "ingest", *files, "--home", home])

    def _in_turn(self, first: Callable[[], Run], second: Callable[[], Run]) -> tuple[list[Run], list[Run]]:
        pairs = [(first(), second()) for _ in range(self.rounds)]
        return [pair[0] for pair in pairs], [pair[1] for pair in pairs]

    def _line(self, work: str, over: list[Run], under: list[Run], note: str = "") -> None:
        ratios = spread([a.seconds / b.seconds for a, b in zip(over, under, strict=True)])
        print(f"| {work} | {ratios}{note} | {summary(over)} | {summary(under)} |", flush=True)

    def _twenty_years(self) -> Path:
        home = self.root / "home-daily_xml"
        if not home.exists():
            self._ingest(inputs.generated(self.root, inputs.daily_xml), home)
        return home

    def _against_pandas(self, work: str, writer: Callable[[Path], None], table: str) -> None:
        files, kind = inputs.generated(self.root, writer), writer.__name__
        theirs, ours = self._in_turn(
            lambda: timed(
                [sys.executable, Path(__file__).with_name("baseline.py"), kind, self._fresh("pandas"), *files]
            ),
            lambda: self._ingest(files, self._fresh(f"home-{kind}")),
        )
        with duckdb.connect(self.root / f"home-{kind}" / "spotlake.duckdb", read_only=True) as connection:
            sides = (table, f"'{self.root}/pandas/*.parquet'")
            _require_same(*(connection.sql(_FINGERPRINT.format(side)).fetchall()[0] for side in sides))
        self._line(f"{work}: pandas / spotlake", theirs, ours)

    def workbooks(self) -> None:
        self._against_pandas("20 yearly workbooks", inputs.workbooks, "prices")

    def daily_xml(self) -> None:
        self._against_pandas("20 years of daily XML in monthly zips", inputs.daily_xml, "prices")

    def offers(self) -> None:
        self._against_pandas("5 days of public offers", inputs.offers, "offers")

    def new_day(self) -> None:
        day, full = inputs.generated(self.root, inputs.new_day), self._twenty_years()
        into_full, into_empty = self._in_turn(
            lambda: self._ingest(day, shutil.copytree(full, self._fresh("home-full"))),
            lambda: self._ingest(day, self._fresh("home-empty")),
        )
        self._line("One new day: into 20 years / into an empty home", into_full, into_empty)

    def query(self) -> None:
        catalog, single = self._twenty_years() / "spotlake.duckdb", self.root / "single.parquet"
        ours, bare = _MONTHLY_MEANS.format("day_ahead_hourly"), _MONTHLY_MEANS.format(f"'{single}'")
        with duckdb.connect(catalog, read_only=True) as connection:
            connection.sql(
                "SELECT zone, delivery_day, delivery_start, price AS price_eur_mwh FROM prices"
            ).write_parquet(str(single))
            _require_same(*([row[2] for row in connection.sql(sql).fetchall()] for sql in (ours, bare)))
        through_view, on_file = self._in_turn(
            lambda: timed([*SPOTLAKE, "query", ours, "--format", "csv", "--home", catalog.parent]),
            lambda: timed([sys.executable, "-c", _QUERY, ":memory:", bare]),
        )
        self._line(
            "Monthly means of 20 years: `spotlake query` on `day_ahead_hourly` / bare DuckDB on one file",
            through_view,
            on_file,
        )

    def scale(self) -> None:
        files = inputs.generated(self.root, inputs.daily_xml)
        large, small = self._in_turn(
            lambda: self._ingest(files, self._fresh("home-large")),
            lambda: self._ingest(files[: len(files) // 10], self._fresh("home-small")),
        )
        memory = spread([a.megabytes / b.megabytes for a, b in zip(large, small, strict=True)])
        self._line("Ten times the input: 20 years of XML / 2 years", large, small, f"; memory {memory}")


def _require_same(ours: Sequence[float], theirs: Sequence[float]) -> None:
    if len(ours) != len(theirs) or not all(
        math.isclose(a, b, rel_tol=1e-10) for a, b in zip(ours, theirs, strict=True)
    ):
        raise SystemExit(f"The two sides' rows differ: {ours[:4]} against {theirs[:4]}")


def main() -> None:
    cases = ["workbooks", "daily_xml", "offers", "new_day", "query", "scale"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=cases, default=cases)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--folder", type=Path, help="keep the inputs here, for the next run")
    arguments = parser.parse_args()
    print("| work | ratio of times: median (range) | first | second |\n|---|---|---|---|", flush=True)
    with tempfile.TemporaryDirectory(prefix="spotlake-benchmark-") as scratch:
        benchmark = Benchmark((arguments.folder or Path(scratch)).resolve(), arguments.rounds)
        for case in arguments.only:
            getattr(benchmark, case)()


if __name__ == "__main__":
    main()
