import json
from datetime import date

import pytest

from tests.support import publications as made
from tests.support.publications import AUTUMN, DAY, QUARTER_AUTUMN, QUARTER_SPRING, SPRING
from tests.support.reading import read


def clock_labels(day):
    per_hour = 60 // made.minutes_on(day)
    local = [start.astimezone(made.ROME) for start in made.starts(day)]
    return [f"{each.hour * per_hour + each.minute * per_hour // 60 + 1}{'B' * each.fold}" for each in local]


@pytest.mark.parametrize("day", [SPRING, AUTUMN, QUARTER_SPRING, QUARTER_AUTUMN])
def test_hupx_s_clock_labels_give_what_consecutive_ones_do(day):
    assert (
        read(made.delimited(made.hupx_table(day, clock_labels(day)))).tables
        == read(made.delimited(made.hupx_table(day))).tables
    )


@pytest.mark.parametrize(
    ("day", "labels"),
    [
        (AUTUMN, range(1, 25)),
        (AUTUMN, [1, 2, 3, 4, "4B", *range(5, 25)]),
        (SPRING, [1, 2, 3, *range(5, 25)]),
        (DAY, [1, 2, 3, "3B", *range(5, 25)]),
    ],
)
def test_hupx_labels_of_neither_scheme_are_faults(day, labels):
    assert "missing" in read(json.dumps({"data": made.hupx_records(day, labels)})).complaint()


def test_hupx_s_week_finds_the_year_of_each_column():
    assert read(made.hupx_week(date(2022, 1, 3))).values("prices", "delivery_day")[0] == date(2021, 12, 28)
