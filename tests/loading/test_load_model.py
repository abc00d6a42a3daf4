"""Random loads, revisions, rejections, withdrawals, upkeep and rebuilds, against a dictionary."""

import json
import shutil
import tempfile
from datetime import date

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from tests.support import publications as made
from tests.support.driver import Driver

pytestmark = pytest.mark.slow

DAYS = [date(2023, 12, 31), date(2024, 1, 1), made.AUTUMN]
DAY_IN_FILE = st.tuples(
    st.sampled_from([50, 55, 60]),
    st.sampled_from(["final", "final", "preliminary"]),
    st.sampled_from([True, True, True, False]),
)
FILES = st.dictionaries(st.sampled_from(DAYS), DAY_IN_FILE, min_size=1)


def content_of(file):
    records = []
    for day, (price, status, is_whole) in sorted(file.items()):
        prices = [price + hour for hour in range(len(made.starts(day)))]
        records += made.okte_records(day, status, price=prices)[: None if is_whole else -1]
    return json.dumps(records)


class Loads(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.lake = Driver(tempfile.mkdtemp(prefix="spotlake-model-"))
        self.current, self.seen, self.history, self.replaced_rows = {}, [], [], 0

    def expect(self, file):
        """A file may replace only what came before it first did; final beats provisional either way."""
        if file not in self.seen:
            self.seen.append(file)
        for day, (price, status, is_whole) in file.items():
            held, offered = self.current.get(day), (price, status.replace("preliminary", "provisional"))
            wins = held is None or (offered[1] == "final", self.seen.index(file)) > (held[1] == "final", held[2])
            if is_whole and wins and (held is None or held[:2] != offered):
                self.replaced_rows += len(made.starts(day)) * (held is not None)
                self.current[day] = (*offered, self.seen.index(file))

    @rule(files=st.lists(FILES, min_size=1, max_size=3))
    def load(self, files):
        paths = [self.lake.write(f"{number}.json", content_of(file)) for number, file in enumerate(files)]
        assert self.lake.run("ingest", *paths).code == any(not whole for file in files for *_, whole in file.values())
        for file in files:
            before = dict(self.current), len(self.seen)
            self.expect(file)
            if before != (self.current, len(self.seen)):
                self.history.append(file)

    @precondition(lambda self: self.seen)
    @rule(data=st.data())
    def withdraw(self, data):
        """The rows become those of the other files, loaded in their order. What was stored is kept."""
        file = data.draw(st.sampled_from(self.seen))
        self.lake.run("withdraw", self.lake.write("wrong.json", content_of(file))).ok()
        before, replaced = (
            {day: (*held[:2], self.seen[held[2]]) for day, held in self.current.items()},
            self.replaced_rows,
        )
        self.current, self.seen, self.history = {}, [], [each for each in self.history if each != file]
        for each in self.history:
            self.expect(each)
        after = {day: (*held[:2], self.seen[held[2]]) for day, held in self.current.items()}
        self.replaced_rows = replaced + sum(len(made.starts(day)) for day in before if before[day] != after.get(day))

    @precondition(lambda self: self.seen)
    @rule(data=st.data())
    def load_again(self, data):
        self.load([data.draw(st.sampled_from(self.seen))])

    @precondition(lambda self: self.seen)
    @rule(command=st.sampled_from(["nightly", "rebuild", "rebuild from nothing"]))
    def upkeep(self, command):
        before = self.lake.rows("FROM prices ORDER BY ALL")
        if command == "rebuild from nothing":
            shutil.rmtree(self.lake.home / "tables")
        self.lake.run(command.split()[0]).ok()
        assert self.lake.rows("FROM prices ORDER BY ALL") == before
        self.lake.run("verify").ok()

    @invariant()
    def the_tables_are_the_model(self):
        if self.lake.home.exists():
            stored = self.lake.rows(
                "SELECT delivery_day, price - period + 1, status, count(*) FROM prices GROUP BY ALL"
            )
            assert sorted(stored) == sorted(
                (day, *held[:2], len(made.starts(day))) for day, held in self.current.items()
            )
            assert self.lake.one("SELECT count(*) FROM superseded_prices") == self.replaced_rows

    def teardown(self):
        shutil.rmtree(self.lake.folder)


TestLoads = Loads.TestCase
TestLoads.settings = settings(max_examples=4, stateful_step_count=8)
