"""Uploads that pause."""

import json
import os
from datetime import timedelta

import pytest

from spotlake.home import Home
from spotlake.loading.inbox import collect_inbox
from tests.support import publications as made
from tests.support.publications import DAY, curve

pytestmark = pytest.mark.slow
NEXT = DAY + timedelta(1)
FIRST_DAY = made.delimited(made.okte_table(DAY)).encode()
TABLE = FIRST_DAY + made.delimited(made.okte_table(NEXT)[1:]).encode()
JSON = json.dumps(made.okte_records(DAY) + made.okte_records(NEXT)).encode()


def collect(lake):
    for path in (lake.home / "inbox").rglob("*.*"):
        os.utime(path, (path.stat().st_mtime - 60,) * 2)
    return collect_inbox(Home(lake.home))


@pytest.mark.parametrize("is_reopened", [False, True], ids=["held open", "opened anew"])
@pytest.mark.parametrize(
    "pieces",
    [(FIRST_DAY, TABLE[len(FIRST_DAY) :]), (JSON[:900], JSON[900:5000], JSON[5000:])],
    ids=["at a day's end", "twice in mid-record"],
)
def test_an_upload_that_pauses_loses_nothing(lake, set_clock, pieces, is_reopened):
    set_clock("2024-09-01T12:00Z")
    path = lake.write("home/inbox/upload.dat", b"")
    with path.open("ab", buffering=0) as held:
        for piece in pieces:
            with path.open("ab") if is_reopened else os.fdopen(os.dup(held.fileno()), "ab") as stream:
                stream.write(piece)
            report = collect(lake)
    assert report.ok
    assert lake.column("SELECT price FROM prices ORDER BY delivery_start") == [
        *curve(DAY, zone="SK"),
        *curve(NEXT, zone="SK"),
    ]
    lake.run("health").ok()


def test_rubbish_under_an_earlier_name_is_not_taken_for_the_rest_of_that_file(lake):
    lake.write("home/inbox/daily.csv", FIRST_DAY)
    assert collect(lake).ok
    lake.write("home/inbox/daily.csv", "Service unavailable\n")
    assert not collect(lake).ok
    assert (lake.home / "inbox/rejected/daily.csv").read_text() == "Service unavailable\n"
    assert lake.column("SELECT DISTINCT delivery_day FROM prices") == [DAY]
