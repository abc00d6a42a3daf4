"""The catalog as an analyst's own DuckDB opens it."""

import json
import re
import sys

import duckdb
import pytest

from spotlake.analysis import dictionary
from spotlake.store import catalog
from spotlake.store.engine import OLDEST_DUCKDB
from tests.support import publications as made
from tests.support.driver import ROOT
from tests.support.homes import varied_home

OLDEST = ROOT / ".venv/oldest-duckdb"
ARGUMENTS = {
    "ts": "'2099-01-01 12:00'",
    "instant": "TIMESTAMPTZ '2020-10-25 01:00:00Z'",
    "currency": "'EUR'",
    **dict.fromkeys(("day", "first_day", "last_day"), "DATE '2020-10-25'"),
    **dict.fromkeys(("period", "clock_hour", "resolution_minutes"), "15"),
}
READ = """
import duckdb, json, sys
def plain(value):
    return str(round(value, 5) + 0.0 if isinstance(value, float) else value)
connection = duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False})
connection.execute("SET TimeZone = 'UTC'")
rows = {sql: sorted([*map(plain, row)] for row in connection.execute(sql).fetchall()) for sql in sys.argv[2:]}
print(json.dumps([duckdb.__version__, rows]))
"""


def macro_calls():
    for call, _ in dictionary.macros():
        name, *parameters = re.findall(r"\w+", call)
        is_table = "AS TABLE" in catalog.views.definitions()[name].sql
        yield f"{'FROM' if is_table else 'SELECT'} {name}({', '.join(ARGUMENTS[each] for each in parameters)})"


@pytest.mark.slow
@pytest.mark.xdist_group("varied")
@pytest.mark.skipif(not OLDEST.is_dir(), reason="`make install` has not put the oldest DuckDB beside the newest")
def test_the_oldest_duckdb_gets_the_same_rows_from_every_table_view_and_macro(tmp_path_factory):
    lake = varied_home(tmp_path_factory.getbasetemp())
    names = lake.column("SELECT table_name FROM information_schema.tables WHERE table_schema = 'main'")
    queries = [*(f"FROM {name}" for name in names), *macro_calls()]
    (version, old), (_, new) = (
        json.loads(
            lake.run_apart(lake.home / "spotlake.duckdb", *queries, program=[sys.executable, "-c", READ], env=env)
            .ok()
            .out
        )
        for env in ({"PYTHONPATH": str(OLDEST)}, {})
    )
    assert version.split(".")[:2] == OLDEST_DUCKDB.split(".")[:2]
    assert old["FROM price_setters"] and [sql for sql in queries if old[sql] != new[sql]] == []


def test_a_stock_connection_sees_a_new_load_once_it_is_closed_and_opened_again(lake):
    days = "SELECT count(DISTINCT delivery_day) FROM prices"
    lake.load(made.gme_prices(made.DAY)).ok()
    with duckdb.connect(lake.home / "spotlake.duckdb", read_only=True) as connection:
        lake.load(made.gme_prices(made.AUTUMN)).ok()
        assert connection.execute(days).fetchall() == [(1,)] and lake.one(days) == 2
    with duckdb.connect(lake.home / "spotlake.duckdb", read_only=True) as connection:
        assert connection.execute(days).fetchall() == [(2,)]
