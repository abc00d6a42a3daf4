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


@pytest.mark.parametrize(
    ("titles", "day"),
    [
        (["Data", "Ora"], "20260329"),
        (["Data/Date (YYYYMMDD)", "Ora/Hour"], "20260329"),
        (["Date", "Hour"], "29/03/2026"),
        (["FlowDate", "Period"], "2026-03-29"),
    ],
)
def test_a_file_s_own_day_counts_under_gme_s_titles(lake, titles, day):
    path = lake.write("p.csv", made.delimited([[*titles, "mw"], *([day, n, n + 0.5] for n in (2, 3, 23))], ";"))
    rows = [list(row.values()) for row in lake.json("reprofile", path, "--day", "2026-04-02")]
    assert rows == [["2026-04-02", 2, 2.5], ["2026-04-02", 4, 3.5], ["2026-04-02", 24, 23.5]]
    lake.run("reprofile", path, "--day", "2026-04-02", "--from-day", "2026-03-28").refused("it is for 2026-03-29")


def test_gme_s_hour_moves_with_its_quarter_hours(lake):
    path = lake.write("p.csv", "Data;Ora;Periodo;MW\n20261024;3;12;1,5\n20261024;4;13;2,5\n")
    rows = lake.json("reprofile", path, "--day", "2026-10-25")
    assert [(row["Ora"], row["Periodo"], row["MW"]) for row in rows] == [(3, 12, 1.5), (4, 16, 1.5), (5, 17, 2.5)]


def test_a_file_of_several_days_needs_one_to_be_chosen(lake):
    path = lake.write("p.csv", "day,period,mw\n2026-03-28,4,1\n2026-03-29,4,2\n")
    lake.run("reprofile", path, "--day", "2026-04-02").refused("several days", "--from-day")
    assert lake.json("reprofile", path, "--day", "2026-04-02", "--from-day", "2026-03-29") == [
        {"day": "2026-04-02", "period": 5, "mw": 2}
    ]


def test_the_flag_settles_a_profile_s_date(lake):
    path = lake.write("p.csv", "day,period,mw\n03/04/2026,1,1\n")
    lake.run("reprofile", path, "--day", "2026-10-25").refused("--date-order")
    assert "From 2026-03-04" in lake.run("reprofile", path, "--day", "2026-10-25", "--date-order", "mdy").ok().err


def test_a_long_day_s_file_is_kept_as_it_is_for_a_long_day(lake):
    found, notes = reprofile(lake, 25, "--day", "2026-10-25")
    assert found == {period: period for period in range(1, 26)} and "From 2026-10-25" in notes


def test_every_period_without_a_value_is_named_and_the_other_values_stay_numbers(lake):
    rows = [["period", "mw"], *([n, "n/a" if n == 7 else f"{n},5"] for n in range(1, 25) if n != 9)]
    path = lake.write("p.csv", made.delimited(rows, ";"))
    found = {row["period"]: row["mw"] for row in lake.json("reprofile", path, "--day", "2026-10-25")}
    assert (found[7], found[8], found[9], 10 in found) == (6.5, None, 8.5, False)
    notes = lake.run("reprofile", path, "--day", "2026-10-25").ok().err
    assert "No value for period 10 of" in notes and "No value of mw for period 8 of" in notes


@pytest.mark.parametrize(("day", "after"), [("2026-03-29", "2026-03-30"), ("2026-10-25", "2026-10-26")])
def test_a_clock_change_brings_a_reminder_for_the_day_after(lake, day, after):
    assert f"Margins must be sent again for the day after, {after}" in reprofile(lake, 24, "--day", day)[1]
    assert "sent again" not in reprofile(lake, 24, "--day", after)[1]
