"""Homes in which something is about to happen, and what must hold however that is cut short."""

import os
import shutil
from datetime import date

import duckdb
from deltalake import DeltaTable

from tests.support import publications as made
from tests.support.driver import Driver

DAYS = made.days(date(2023, 12, 30), date(2024, 1, 2))
SHAPE = "SELECT zone, delivery_day, count(*), list(DISTINCT floor(price / 1000)) FROM prices GROUP BY ALL"
ROWS = (
    "FROM prices ORDER BY ALL",
    "FROM superseded_prices ORDER BY ALL",
    "SELECT publication_id, outcome FROM publications ORDER BY sequence",
)


def version(number, days, zones=("PUN", "NORD")):
    """The thousands of every price tell which version it is of."""
    sheet = made.gme_sheet(
        days, zones=zones, values=lambda day, *_: [1000 * number + hour for hour in range(len(made.starts(day)))]
    )
    return made.delimited(sheet)


def assert_whole(rows):
    assert rows
    for _, day, count, versions in rows:
        assert (count, len(versions)) == (len(made.starts(day)), 1)


class Scene:
    """A home with old rows, a file that revises some and adds others, and the rows of an undisturbed run."""

    def __init__(self, folder, days, zones=("PUN", "NORD")):
        self.start = Driver(folder / "start")
        self.start.load(version(0, days[:-1], zones)).ok()
        self.file = self.start.write("new.csv", version(1, days[1:], zones))
        self.lake = Driver(folder / "work")
        self.command = self.prepare()
        self.reset().run(*self.command).ok()
        self.expected = self.outcome()

    def prepare(self):
        return "ingest", self.file

    def outcome(self):
        return self.lake.tables(*ROWS)

    def reset(self):
        shutil.rmtree(self.lake.home, ignore_errors=True)
        shutil.copytree(self.start.home, self.lake.home)
        return self.lake

    def assert_readable(self):
        lake = self.lake
        assert_whole(lake.rows(SHAPE))
        with duckdb.connect(lake.home / "spotlake.duckdb", read_only=True) as stock:
            assert_whole(stock.execute(SHAPE).fetchall())
        through_delta = DeltaTable(lake.home / "tables/prices").to_pyarrow_dataset().to_table()
        assert_whole(duckdb.from_arrow(through_delta).query("prices", SHAPE).fetchall())

    def run_again(self):
        self.lake.run(*self.command).ok()

    def assert_recovers(self):
        self.assert_readable()
        self.run_again()
        assert self.outcome() == self.expected
        self.lake.run("verify").ok()


class Withdrawal(Scene):
    def prepare(self):
        self.start.run("ingest", self.file).ok()
        return "withdraw", self.file

    def outcome(self):
        """A withdrawal's id depends on its time."""
        history = "SELECT * EXCLUDE (superseded_by) FROM superseded_prices ORDER BY ALL"
        return self.lake.tables(ROWS[0], history, "SELECT outcome FROM publications ORDER BY sequence")

    def run_again(self):
        again = self.lake.run(*self.command)
        assert again.code == 0 or "withdrawn already" in again.err


class Rebuild(Scene):
    def prepare(self):
        for command in ("ingest", "withdraw", "ingest"):
            self.start.run(command, self.file).ok()
        return ("rebuild",)


class Restore(Rebuild):
    def prepare(self):
        super().prepare()
        self.start.run("backup", self.start.folder / "backup").ok()
        return "restore", self.start.folder / "backup"

    def reset(self):
        shutil.rmtree(self.lake.home, ignore_errors=True)
        return self.lake

    def assert_readable(self):
        """It is not a home until the archive has moved in."""
        if (self.lake.home / "raw").exists():
            super().assert_readable()

    def run_again(self):
        again = self.lake.run(*self.command)
        assert again.code == 0 or "is not empty" in again.err


class Upkeep(Scene):
    """`nightly` finds a file in the inbox, files to merge, and superseded ones to remove."""

    def prepare(self):
        self.start.load(version(0, [made.DAY]), name="may.csv").ok()
        shutil.copy(self.file, self.start.home / "inbox")
        os.utime(self.start.home / "inbox" / self.file.name, (0, 0))
        return ("nightly",)
