"""What makes the gate quick must not change a verdict."""

import json
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pytest

from spotlake.quality import gate, suites
from spotlake.quality.distinct_rows import kinds_of, one_of_each
from tests.support import publications as made
from tests.support.driver import Driver
from tests.support.publications import DAY, curve

CHECKS = "SELECT severity, check_name, zone, period, message FROM checks ORDER BY ALL"


@pytest.mark.parametrize("seed", range(5))
def test_each_row_is_judged_by_an_equal_one(seed):
    dice = np.random.default_rng(seed)
    pools = {"price": [0.0, 1.5, None, -3.25], "currency": ["EUR", "CZK", None], "is_flat": [True, False], "one": [1]}
    table = pa.table({name: [pool[at] for at in dice.integers(len(pool), size=60)] for name, pool in pools.items()})
    chunks = [table.slice(at, 30) for at in (0, 30)]
    encoded = pa.concat_tables(each.set_column(1, "currency", each["currency"].dictionary_encode()) for each in chunks)
    kinds = kinds_of(encoded.select([0, 1]), within=kinds_of(encoded.select([2, 3])))
    firsts = one_of_each(kinds)
    assert table.take(firsts[kinds]) == table
    assert len(firsts) == len({tuple(row.values()) for row in table.to_pylist()})


def test_rows_that_were_judged_in_other_company_get_the_verdicts_of_a_fresh_look(tmp_path, monkeypatch):
    sound, wild = curve(DAY), [9000.5, *curve(DAY)[1:-1], -900.5]
    Driver(tmp_path / "earlier").load(made.gme_prices(DAY, NORD=wild, SUD=sound)).ok()
    file, remembered, fresh = (
        made.gme_prices(DAY, NORD=sound, SUD=wild[::-1]),
        Driver(tmp_path / "a"),
        Driver(tmp_path / "b"),
    )
    with monkeypatch.context() as patch:
        patch.setattr(gate, "_FEW_ROWS", 0)
        fresh.load(file).ok()
    monkeypatch.setattr(gate, "_validate", None)
    remembered.load(file).ok()
    assert remembered.rows(CHECKS) == fresh.rows(CHECKS)
    assert {row[2:4] for row in fresh.rows(CHECKS)} >= {("SUD", 1), ("SUD", 24)}


@pytest.mark.slow
def test_the_command_s_lean_import_gives_the_verdicts_of_the_full_one(tmp_path):
    rules = [
        {"type": "expect_column_mean_to_be_between", "kwargs": {"column": "price", "max_value": 1}},
        {"type": "expect_column_values_to_be_unique", "kwargs": {"column": "price"}},
        {"type": "expect_column_values_to_be_increasing", "kwargs": {"column": "period"}},
        {"type": "expect_column_values_to_match_regex", "kwargs": {"column": "zone", "regex": "^N"}},
        {"type": "expect_column_values_to_be_of_type", "kwargs": {"column": "period", "type_": "float64"}},
        {
            "type": "expect_column_value_z_scores_to_be_less_than",
            "kwargs": {"column": "price", "threshold": 3, "double_sided": True},
        },
    ]
    suite = json.dumps({"expectations": [rule | {"severity": "warning"} for rule in rules]})
    full, lean = Driver(tmp_path / "full"), Driver(tmp_path / "lean")
    for lake in (full, lean):
        (lake.home / "expectations").mkdir(parents=True)
        (lake.home / "expectations/prices.json").write_text(suite)
    file = full.write("day.xml", made.gme_prices(DAY, NORD=curve(DAY), SUD=[9000, 9000, *curve(DAY)[2:]]))
    full.run("ingest", file).ok()
    script = (
        "import atexit, sys; from spotlake.cli.main import main; atexit.register(lambda: print(*sys.modules)); main()"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, "ingest", file, "--home", lean.home], capture_output=True, check=True
    )
    assert b" great_expectations " in ran.stdout and b" sqlalchemy " not in ran.stdout
    assert lean.rows(CHECKS) == full.rows(CHECKS)
    assert {row[1] for row in lean.rows(CHECKS)} >= {rule["type"] for rule in rules}


@pytest.mark.slow
def test_the_lean_import_finds_every_expectation_of_the_full_one():
    script = """
import sys
from spotlake.quality import lean_import, suites
lean_import.claim_process()
suites.batch_definition()
assert "sqlalchemy" not in sys.modules
from great_expectations.expectations import registry
for kind in sys.argv[1:]:
    lean_import.import_expectation(kind)
for kind in sorted(registry.list_registered_expectation_implementations()):
    print(kind, *(base.__name__ for base in registry.get_expectation_impl(kind).__mro__))
"""
    suites.batch_definition()
    from great_expectations.expectations import registry

    kinds = sorted(registry.list_registered_expectation_implementations())
    full = [[kind, *(base.__name__ for base in registry.get_expectation_impl(kind).__mro__)] for kind in kinds]
    lean = subprocess.check_output([sys.executable, "-c", script, *kinds], text=True)
    assert len(full) > 50 and [line.split() for line in lean.splitlines()] == full
