"""Dates, numbers and letters as spreadsheets of each locale leave them. Nothing that reads two ways is guessed."""

from datetime import date, datetime

import pytest

from spotlake.parsing.dates import day_readings, serial_times
from tests.support import publications as made
from tests.support.reading import read

MARCH_4 = date(2025, 3, 4)
OKTE = made.okte_table(slovak=True)


def export(days, spell_day=lambda day: f"{day:%d/%m/%Y}", values=lambda hour: [f"{hour},50"], zones=("Nord",)):
    """As GME's Italian website writes it."""
    return [["Data", "Ora", *zones], *([spell_day(day), hour, *values(hour)] for day in days for hour in range(1, 25))]


def saved(table, kind="Prezzi", name="saved.xlsx", **hints):
    return read(made.workbook({f"MGP-{kind}": table}), name, **hints)


def days_of(found):
    return sorted(set(found.values("prices", "delivery_day")))


@pytest.mark.parametrize(
    "text",
    [
        "Tuesday, March 4, 2025",
        "Tue, Mar 4, 25",
        "Tue 04/Mar 25",
        "Tue 04/03/2025",
        "Tue 3/4/2025",
        "martedì 4 marzo 2025",
        "mar 4 mar 25",
        "úterý 4. března 2025",
        "út, 4. bře 25",
        "4. III. 2025",
        "utorok 4. marca 2025",
        "2025. március 4., kedd",
        "2025. márc. 4.",
        "2025. 03. 04.",
        "marți, 4 martie 2025",
        "Dienstag, 4. März 2025",
        "4 March 2025 00:00",
    ],
)
def test_a_date_in_words_has_one_reading(text):
    assert set(day_readings(text).values()) == {MARCH_4}


def test_june_is_not_july_in_czech():
    months = [day_readings(f"4. {name} 2025")["day_first"].month for name in ("června", "červen", "července", "čvc")]
    assert months == [6, 6, 7, 7]


@pytest.mark.parametrize("text", ["Monday, March 4, 2025", "4 Marks 2025", "Total 04/03/2025", "4 ju 2025"])
def test_a_wrong_weekday_or_an_unknown_word_makes_no_date(text):
    assert day_readings(text) == {}


def test_serial_times_need_enough_decimals_to_give_the_second():
    assert str(serial_times(["45720,5", "45720,53125"])["45720,53125"]) == "2025-03-04 12:45:00"
    assert [*map(str, serial_times([45720.25, 45721.0]).values())] == ["2025-03-04 06:00:00", "2025-03-05 00:00:00"]
    assert serial_times(["45720,5", "45720,53"]) == serial_times([45720.0]) == {}


def test_an_extract_whose_times_lost_their_format_is_read():
    clean = made.entsoe_extract([made.QUARTER_AUTUMN])
    header, *rows = (line.split("\t") for line in clean.splitlines())
    for row in rows:
        row[0] = (
            f"{(datetime.fromisoformat(row[0]) - datetime.fromisoformat('1899-12-30')).total_seconds() / 86400:.8f}"
        )
    assert read(made.delimited([header, *rows])).tables == read(clean).tables != {}


def test_a_date_s_order_comes_from_its_column_then_the_flag_then_the_name_then_the_publisher():
    one, april = export([MARCH_4]), date(2025, 4, 3)
    assert days_of(saved(one)) == [MARCH_4]
    assert days_of(saved(one, name="20250403.xlsx")) == [april]
    assert days_of(saved(one, name="20250403.xlsx", date_order="dmy")) == [MARCH_4]
    assert days_of(saved(export([MARCH_4, date(2025, 3, 13)]), date_order="mdy"))[0] == MARCH_4


@pytest.mark.parametrize("spell", [lambda day: day, lambda day: f"{day:%A, %B %d, %Y}"])
@pytest.mark.parametrize("last", [12, 14])
def test_days_that_a_spreadsheet_swapped_are_refused_until_a_true_one_is_given(spell, last):
    days = made.days(date(2025, 3, 10), date(2025, 3, last))
    table = export(days, lambda day: f"{day:%d/%m/%Y}" if day.day > 12 else spell(date(2025, day.day, day.month)))
    assert "2025-10-03 may stand for 2025-03-10" in saved(table).complaint()
    assert days_of(saved(table, day=days[0])) == days


def test_one_rewritten_day_that_nothing_confirms_is_refused_beside_comma_texts_and_otherwise_gets_a_warning(lake):
    swapped = export([date(2025, 4, 3)], lambda day: day)
    assert "taken the dates but not the decimal commas" in saved(swapped).complaint()
    assert days_of(saved(swapped, day=MARCH_4)) == [MARCH_4]
    numbers = made.workbook({"MGP-Prezzi": export([MARCH_4], lambda day: day, lambda hour: [hour + 0.5])})
    assert "2025-03-04 may stand for 2025-04-03" in lake.load(numbers, name="renamed.xlsx").ok().err
    assert lake.load(numbers + b" ", name="20250304.xlsx").ok().err == ""


def test_thousands_beside_a_bare_whole_number_are_no_decimals():
    table = export([MARCH_4], values=lambda _: ["16,960", "210"], zones=("Nord", "Sud"))
    assert "could be 16960 or 16.96" in read(made.delimited(table), "MGP Acquisti.csv").complaint()


@pytest.mark.parametrize("spell", [float, str, "{:,.2f}".format, "{:,}.".format])
def test_a_decimal_comma_that_was_taken_for_thousands_is_refused_in_any_format(spell):
    table = export([MARCH_4], values=lambda hour: [spell(763436) if hour == 5 else "1.065,200"])
    assert "may be 763.436" in saved(table, "Acquisti").complaint()


def test_one_lost_decimal_comma_casts_doubt_on_the_small_whole_numbers_of_other_days():
    table = export([MARCH_4, date(2025, 3, 25)], values=lambda _: ["1.065,200"])
    table[1][2], table[-1][2] = 763436, 500
    assert "2025-03-25 period 24: Nord '500' may be 0.500" in saved(table, "Acquisti").complaint()


def test_the_noise_of_a_binary_fraction_casts_no_doubt_on_whole_numbers():
    table = export([MARCH_4], values=lambda hour: [1629.0 if hour == 1 else "2308,8000000000002"])
    assert saved(table, "Acquisti").values("volumes", "bought_mwh")[:2] == pytest.approx([1629, 2308.8])


def test_volumes_that_all_lost_their_decimal_comma_are_known_by_their_size():
    assert "may be 8.395" in saved(export([MARCH_4], values=lambda hour: [8395 * hour]), "Acquisti").complaint()


def test_prices_that_all_lost_their_decimal_mark_are_known_by_their_size_but_one_spike_is_a_price():
    lost = [OKTE[0], *([*row[:2], 1000 * row[2], *row[3:]] for row in OKTE[1:])]
    assert "misread by a spreadsheet" in read(made.workbook({"Results": lost})).complaint()
    assert "may be 41.000" in saved(export([MARCH_4], values=lambda hour: [40_000 + 1000 * hour])).complaint()
    assert saved(export([MARCH_4], values=lambda hour: [12_000 if hour == 24 else 5.5])).prices() == [5.5] * 23 + [
        12_000
    ]


@pytest.mark.parametrize(("currency", "is_refused"), [("EUR", True), ("HUF", False)])
def test_a_row_s_own_currency_says_how_large_a_price_may_be(currency, is_refused):
    header, *rows = (line.replace('"', "").split(",") for line in made.entsoe_export(made.DAY, "old").splitlines())
    table = [header, *([row[0], 33_670 + hour, currency] for hour, row in enumerate(rows))]
    assert ("may be 33.670" in read(made.delimited(table)).complaint()) == is_refused


@pytest.mark.parametrize(
    "texts",
    [
        ("1.234,50 €", "-0,75 €", "0,00 €"),
        ("€ 1,234.50", "-€ 0.75", " € -   "),
        ("1234,50", "-0,75 EUR", "0"),
        ("€1,234.50", "(€0.75)", "€0.00"),
        ("1,234.50 ", "(0.75)", "0.00 "),
    ],
)
def test_prices_formatted_as_money_are_read(texts):
    table = export([MARCH_4], values=lambda hour: [texts[(hour - 1) % 3]], zones=("Centro Nord",))
    assert saved(table).prices() == [1234.5, -0.75, 0] * 8


def test_a_euro_sign_under_another_currency_is_a_fault():
    report = made.opcom_report(made.DAY, english=False)
    price = f'"{round(5 * made.curve(made.DAY, zone="RO")[0], 2)}'
    assert "€' is not a number" in read(report.replace(price, f"{price} €")).complaint()


def test_a_column_of_dashes_beside_figures_is_not_dropped_in_silence(lake):
    dashed = [OKTE[0], *([*row[:4], "-", row[5]] for row in OKTE[1:])]
    assert "The dashes in the column 'Tok CZ" in lake.load(made.delimited(dashed)).ok().err


def misread(text, page, lacking):
    """UTF-8 opened as a code page. A byte that the page lacks becomes the character `lacking` places on."""
    return "".join(bytes([byte]).decode(page, "ignore") or chr(lacking + byte) for byte in text.encode())


@pytest.mark.parametrize("page", ["cp1250", "cp1252"])
@pytest.mark.parametrize("lacking", [0, 0xF100], ids=["Windows", "LibreOffice"])
def test_utf_8_that_was_opened_as_a_code_page_is_repaired(page, lacking):
    clean = made.delimited(OKTE, ";")
    found = read(misread(clean, page, lacking))
    assert (found.complaint(), found.not_understood) == ("", [])
    assert found.tables == read(clean).tables and len(found.tables["flows"]) == 24


def test_letters_that_a_code_page_lacks_are_put_back():
    clean = made.delimited(OKTE, ";")
    assert read(clean.encode("cp1252", "replace")).tables == read(clean).tables != {}


@pytest.mark.parametrize("order", [lambda row: row[:17], lambda row: row.split(",")[1]], ids=["time", "price"])
def test_october_s_two_hours_are_not_told_apart_by_the_order_of_sorted_rows(order):
    header, *rows = made.entsoe_export(made.AUTUMN, "old").splitlines()
    complaint = read("\n".join([header, *sorted(rows, key=order, reverse=True)])).complaint()
    assert "nothing tells which is the first" in complaint


def test_october_s_two_hours_with_their_clocks_named_may_come_in_any_order():
    header, *rows = made.entsoe_export(made.AUTUMN).splitlines()
    assert read("\n".join([header, *sorted(rows, reverse=True)])).prices() == made.curve(made.AUTUMN, zone="HU")
