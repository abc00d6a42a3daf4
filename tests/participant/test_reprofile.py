import pytest

from tests.support import publications as made


def reprofile(lake, count, *flags):
    path = lake.write("profile.csv", made.delimited([["Period", "mw"], *([n, n] for n in range(1, count + 1))]))
    rows = lake.json("reprofile", path, *flags)
    return {row["period"]: row["mw"] for row in rows}, lake.run("reprofile", path, *flags).ok().err


@pytest.mark.parametrize(
    ("count", "day", "values", "risk"),
    [
        (24, "2025-03-30", [1, 2, *range(4, 25)], "put periods 3-23 at another clock time"),
        (24, "2025-10-26", [1, 2, 3, *range(3, 25)], "leave period 4, the repeated hour"),
        (48, "2025-10-26", [*range(1, 7), *range(5, 49)], "leave periods 7, 8, the repeated hour"),
        (96, "2025-10-26", [*range(1, 13), *range(9, 97)], "leave periods 13-16, the repeated hour"),
        (25, "2025-10-27", [1, 2, 3, *range(5, 26)], "Left out: period 4"),
        (24, "2025-10-27", list(range(1, 25)), "From a day of 24 hours"),
    ],
)
def test_a_profile_keeps_its_clock_times(lake, count, day, values, risk):
    found, notes = reprofile(lake, count, "--day", day)
    assert found == dict(enumerate(values, 1)) and risk in notes


def test_an_hour_that_the_source_day_lacks_is_reported_and_not_invented(lake):
    found, notes = reprofile(lake, 23, "--from-day", "2025-03-30", "--day", "2025-03-31")
    assert found == {1: 1, 2: 2} | {hour: hour - 1 for hour in range(4, 25)} and "No value for period 3" in notes


def test_a_workbook_of_several_units_keeps_them_apart_and_its_text_as_text(lake):
    rows = [["unit", "period", "note"], *([unit, n, "@x"] for unit in ("007", "010") for n in range(1, 25))]
    path = lake.write("units.xlsx", made.workbook({"Margins": rows}))
    lines = lake.run("reprofile", path, "--day", "2025-10-26", "--format", "csv").ok().out.splitlines()
    assert (len(lines), lines[25], lines[26]) == (51, "007,25,'@x", "010,1,'@x")


def test_a_file_longer_than_its_day_is_refused(lake):
    lake.run("reprofile", lake.write("p.csv", "period,mw\n25,1\n"), "--day", "2025-06-01").refused(
        "line 2", "--from-day"
    )
