"""A profile of energy, however it is written, gives the same quarter-hours of UTC."""

import io
from datetime import UTC, date, datetime, time, timedelta

import pytest
from pytest import approx

from spotlake.parsing.document import Document, Hints
from spotlake.parsing.refusals import Unreadable
from spotlake.participant.energy_file import Stated, read_energy, unit_in
from tests.support import publications as made
from tests.support.publications import AUTUMN, DAY, QUARTER_DAY, ROME, SPRING


def read(content, date_order=None, **flags):
    content = made.delimited(content) if isinstance(content, list) else content
    content = content.encode() if isinstance(content, str) else content
    document = Document("plant.csv", io.BytesIO(content), len(content), Hints(date_order=date_order))
    return read_energy(document, Stated("NORD", **flags))


def periods(content, **flags):
    found = read(content, **flags)
    starts = (datetime.fromtimestamp(each, UTC) for each in found.starts.tolist())
    return sorted(zip(starts, found.minutes.tolist(), found.mwh.round(9).tolist(), strict=True))


def clock(moment):
    return moment.astimezone(ROME).replace(tzinfo=None)


def until_24(end):
    return f"{clock(end).date() - timedelta(1)} 24:00" if clock(end).time() == time() else f"{clock(end):%F %R}"


WRITTEN = {
    "market time": (["time"], lambda start, end, number: [clock(start)]),
    "with offsets": (["Timestamp"], lambda start, end, number: [start.astimezone(ROME).isoformat()]),
    "UTC by its title": (["time (UTC)"], lambda start, end, number: [f"{start:%F %R}"]),
    "winter time by its title": (["Time UTC+1"], lambda start, end, number: [f"{start + timedelta(hours=1):%F %R}"]),
    "UTC by its day's title": (["day (UTC)", "time"], lambda start, end, number: f"{start:%F %R}".split()),
    "UTC by a column": (["time", "timezone"], lambda start, end, number: [f"{start:%F %R}", "UTC"]),
    "offsets in a column": (["time", "UTC offset"], lambda start, end, number: [clock(start), f"{start.astimezone(ROME)}"[-6:]]),
    "market time by a column": (["time", "tz"], lambda start, end, number: [clock(start), "Europe/Prague"]),
    "pandas' index": ([""], lambda start, end, number: [start.astimezone(ROME)]),
    "American": (["Date/Time"], lambda start, end, number: [f"{clock(start):%m/%d/%Y %I:%M %p}"]),
    "serial numbers": (["time"], lambda start, end, number: [f"{(clock(start) - datetime.fromisoformat('1899-12-30')) / timedelta(1):.6f}"]),
    "drifting": (["time"], lambda start, end, number: [clock(start) - timedelta(milliseconds=4)]),
    "another language": (["Aika"], lambda start, end, number: [clock(start)]),
    "with a point": (["Data e ora"], lambda start, end, number: [f"{clock(start):%d/%m/%Y %H.%M}"]),
    "all digits": (["time"], lambda start, end, number: [f"{clock(start):%Y%m%d%H%M}"]),
    "midnight as a day": (["time"], lambda start, end, number: [f"{clock(start):%F %R}".removesuffix(" 00:00")]),
    "ends with 00:00": (["day", "end"], lambda start, end, number: [clock(start).date(), f"{clock(end):%R}"]),
    "day and period": (["day", "period"], lambda start, end, number: [clock(start).date(), number]),
    "GME's titles": (["Data", "Periodo"], lambda start, end, number: [f"{clock(start):%Y%m%d}", number]),
    "midnight and period": (["date", "period"], lambda start, end, number: [f"{clock(start):%F} 00:00:00", number]),
    "day and clock": (["Datum", "Čas"], lambda start, end, number: f"{clock(start):%d.%m.%Y %R}".split()),
    "day and range": (["day", "period"], lambda start, end, number: [clock(start).date(), f"{clock(start):%R}-{clock(end):%R}"]),
    "range": (["MTU"], lambda start, end, number: [f"{clock(start):%d.%m.%Y %R} - {clock(end):%d.%m.%Y %R}"]),
    "from and to": (["From", "To"], lambda start, end, number: [clock(start), clock(end)]),
    "to the last second": (["start", "end"], lambda start, end, number: [clock(start), clock(end - timedelta(seconds=1))]),
    "ends": (["interval_end"], lambda start, end, number: [clock(end)]),
    "ends with 24:00": (["End time"], lambda start, end, number: [until_24(end)]),
    "ends on the start's clock": (["end"], lambda start, end, number: [clock(start) + (end - start)]),
    "an export": (
        ["delivery_day", "period", "local_start", "delivery_start", "delivery_end"],
        lambda start, end, number: [clock(start).date(), number, clock(start), f"{start:%FT%TZ}", f"{end:%FT%TZ}"],
    ),
}  # fmt: skip


def whole_days(some_days, minutes, spelling="market time", title="MWh", scale=1):
    titles, write = WRITTEN[spelling]
    rows, expected = [[*titles, title]], []
    for day in some_days:
        for number, start in enumerate(made.starts(day, minutes), 1):
            rows.append([*write(start, start + timedelta(minutes=minutes), number), (day.day + number / 4) * scale])
            expected.append((start, minutes, day.day + number / 4))
    return rows, expected


@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize("spelling", WRITTEN)
def test_every_way_of_writing_times_keeps_both_clock_changes(spelling, minutes):
    rows, expected = whole_days([SPRING, DAY, AUTUMN], minutes, spelling)
    assert periods(rows) == expected


@pytest.mark.parametrize(("title", "scale"), [("kWh", 1000), ("Output (MW)", 4), ("upper_kw", 4000), ("MWh/h", 4)])
def test_power_is_energy_by_the_length_of_its_period(title, scale):
    rows, expected = whole_days([DAY], 15, title=title, scale=scale)
    assert periods(rows) == expected


@pytest.mark.parametrize(
    "title", ["price_eur_mwh", "€/MWh", "EUR/M Wh", "k Wh/m2", "Irradiance kWh/m2", "kWp", "kvarh", "MW or MWh"]
)
def test_a_title_with_a_unit_in_it_is_not_always_energy(title):
    assert unit_in(title) is None


@pytest.mark.parametrize(
    ("title", "scale"),
    [
        ("Output (K Wh)", 1e3),
        ("output_m_wh", 1),
        ("k W", 4e3),
        ("G Wh", 0.001),
        ("GW h", 0.001),
        ("W·h", 1e6),
        ("Farm Wh", 1e6),
    ],
)
def test_a_unit_written_in_parts_keeps_them_all(title, scale):
    rows, expected = whole_days([DAY], 15, title=title, scale=scale)
    assert periods(rows) == expected


@pytest.mark.parametrize("title", ["kilo Wh", "T Wh"])
def test_an_unknown_prefix_is_not_dropped(title):
    with pytest.raises(Unreadable, match="does not name its unit"):
        read(whole_days([DAY], 15, title=title)[0])


@pytest.mark.parametrize(("title", "scale"), [("GWh", 0.001), ("Energy (Wh)", 1e6), ("Output [W]", 4e6)])
def test_a_rarer_unit_is_converted_and_no_flag_overrules_it(title, scale):
    rows, expected = whole_days([DAY], 15, title=title, scale=scale)
    assert periods(rows) == expected
    with pytest.raises(Unreadable, match="Leave out --unit"):
        read(rows, unit="MWh")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("time,timezone,MWh\n2024-05-14 10:00,Europe/Bucharest,1\n2024-05-14 11:00,EEST,2", "is not CET/CEST, UTC"),
        ("day,hour,timezone,MWh\n2024-05-14,0,UTC,1\n2024-05-14,1,UTC,2", "not in market time"),
        ("day (UTC),period,MWh\n2024-05-14,1,1\n2024-05-14,2,2", "not in market time"),
    ],
)
def test_another_clock_is_never_taken_for_the_market_s(content, words):
    with pytest.raises(Unreadable, match=words):
        read(content)


def test_a_workbook_s_cells_are_times_and_days():
    rows, expected = whole_days([AUTUMN], 15)
    apart = [["day", "time", "MWh"], *([stamp.date(), stamp.time(), mwh] for stamp, mwh in rows[1:])]
    for sheet in (rows, apart):
        assert periods(made.workbook({"Meter": [["Production in MWh"], [], *sheet, ["Total", 99]]})) == expected


@pytest.mark.parametrize("spelling", ["market time", "day and period"])
def test_a_history_may_change_from_hours_to_quarter_hours(spelling):
    hours, first = whole_days([date(2025, 9, 30)], 60, spelling, "MW")
    quarters, second = whole_days([date(2025, 10, 1)], 15, spelling, "MW", 4)
    assert periods(hours + quarters[1:]) == first + second


def test_a_few_rows_on_the_hour_have_the_length_of_the_days_around_them():
    rows = "time,MW\n2024-05-13 10:00,4\n2024-05-13 10:15,4\n2024-05-14 10:00,4\n2024-05-14 11:00,4\n"
    with pytest.raises(Unreadable, match="2024-05-14 do not show"):
        read(rows)
    assert [each[1:] for each in periods(rows + "2024-05-15 09:45,4\n2024-05-16 00:00,4\n")] == [(15, 1)] * 6


def test_hours_count_from_0_or_from_1_as_the_file_shows():
    rows, expected = whole_days([DAY], 60)
    for first in (0, 1):
        assert (
            periods([["date", "hour", "MWh"], *([DAY, at, row[1]] for at, row in enumerate(rows[1:], first))])
            == expected
        )


def test_some_periods_of_a_day_are_hours_while_the_market_traded_hours():
    found = read(f"day,period,MW\n{DAY},11,2\n{DAY},12,2\n")
    assert found.starts[0] == made.starts(DAY)[10].timestamp() and "periods are hours" in found.notes[1]


def test_flags_say_what_the_file_does_not():
    rows = "time;Import;Export\n05/04/2024 10:00;7;1,5\n"
    found = periods(rows, column="export", unit="MW", minutes=30, times="end", date_order="mdy")
    assert found == [(made.utc("2024-05-04T07:30Z"), 30, approx(0.75))]


@pytest.mark.parametrize(
    ("titles", "suffix"), [("time,value\n,kW", ""), ("time,value,unit", ",kW"), ("time,kW\n,kW", ".0 kW")]
)
def test_the_unit_may_stand_under_the_title_or_in_a_column(titles, suffix):
    found = periods(f"{titles}\n{DAY} 10:15,8{suffix}\n{DAY} 10:30,4{suffix}\n")
    assert found == [(made.utc("2024-05-14T08:15Z"), 15, 0.002), (made.utc("2024-05-14T08:30Z"), 15, 0.001)]


def test_a_day_that_passes_october_s_repeated_hour_once_is_told():
    rows, _ = whole_days([AUTUMN], 60)
    assert len(read(rows).notes) == 1 and "2024-10-27 has 02:00 twice" in read(rows[:4] + rows[5:]).notes[1]


def test_empty_cells_are_left_out_and_told():
    found = read(f"time,MWh,price_eur_mwh\n{DAY} 10:00,1,50\n{DAY} 11:00,,60\n")
    assert found.mwh.tolist() == [1] and "left out: 1, from line 3" in found.notes[1]


def numbered(day, count):
    return "".join(f"{day},{number},1\n" for number in range(1, count + 1))


@pytest.mark.parametrize(
    ("rows", "flags", "words"),
    [
        (f"time,MW\n{DAY} 10:00,1\n", {}, "--minutes"),
        (f"time,MW\n{DAY} 10:00,1\n{DAY} 12:00,1\n", {}, "--minutes"),
        (f"day,period,MW\n{QUARTER_DAY},11,1\n{QUARTER_DAY},12,1\n", {}, "--minutes"),
        (f"day,period,MW\n{numbered(DAY, 96)}{numbered(DAY + timedelta(1), 48)}", {}, "2024-05-15 do not show"),
        (f"day,period,MW\n{numbered(SPRING - timedelta(1), 24)}{numbered(SPRING, 24)}", {}, "line 49: .* has 1 to 23"),
        (f"day,period,MW\n{numbered(AUTUMN, 24)}", {}, "25 hours"),
        (f"day,period,MW\n{DAY},0,1\n{numbered(DAY, 23)}", {}, "line 2: period '0'"),
        (f"day,hour,MW\n{DAY},10,1\n{DAY},11,1\n", {}, "from 0 or from 1"),
        (f"time,MW\n{DAY} 10:00,1\n{DAY} 10:05,1\n", {}, "line 3: .* does not start a period of 15"),
        (f"time,MW\n{DAY} 10:00,1\n{DAY} 10:15,1\n", {"minutes": 60}, "line 3: .* does not start a period of 60"),
        (f"time,minutes,MW\n{DAY} 10:00,15,1\n", {"minutes": 60}, "15 minutes, not 60"),
        (f"start,end,MW\n{DAY} 10:00,{DAY} 15:00,1\n", {}, "does not end a period of 15, 30 or 60"),
        (f"time,MW\n{SPRING} 01:00,1\n{SPRING} 02:00,1\n", {}, "line 3: .* skipped by the clocks"),
        (f"time,MW\n{AUTUMN} 03:00,1\n{AUTUMN} 02:00,2\n{AUTUMN} 02:00,3\n", {}, "order does not tell"),
        (f"time,MW\n{DAY} 10:00,1\n{DAY} 11:00,1\n{DAY} 10:00,1\n", {}, "line 4: line 2 has the same time"),
        (f"time,MW\n{DAY} 00:15,1\n2024-05-15 00:00,1\n", {}, "--times end"),
        (f"start,MW\n{DAY} 00:15,1\n", {"times": "end"}, "start, not its end"),
        (f"time (EET),MW\n{DAY} 00:15,1\n", {}, "another clock"),
        (f"time,sent time,MW\n{DAY} 10:15,{DAY} 09:15,1\n", {}, "different times"),
        ("time,MW\n04/05/2024 10:15,1\n", {}, "--date-order"),
        (f"time,MW\n{DAY} 10:15,1\nnoon,1\n", {}, "line 3: time 'noon' is not a time"),
        (f"time,MW\n{DAY} 10:15,some\n", {}, "line 2: MW 'some' is not a number"),
        (f"time,MW\n{DAY} 10:15,1e308\n", {}, "more than any plant"),
        (f"time,MW\n{DAY} 10:15,\n", {}, "is empty"),
        (f"time,value\n{DAY} 10:15,1\n", {}, "--unit"),
        (f"time,MW\n{DAY} 10:15,1\n", {"unit": "kWh"}, "in MW, not in kWh"),
        (f"time,in kWh,out kWh\n{DAY} 10:15,1,2\n", {}, "--column"),
        (f"time,MW\n{DAY} 10:15,1\n", {"column": "kW"}, "only 'time', 'MW'"),
        (f"time,zone,MW\n{DAY} 10:15,SICI,1\n", {}, "SICI, not for --zone NORD"),
        (f"day,kWh\n{DAY},1\n", {}, "no column gives each row's time"),
        ("a,b\n1,2\n", {}, "--example"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(rows, flags, words):
    with pytest.raises(Unreadable, match=words):
        read(rows, **flags)
