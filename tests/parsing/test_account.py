"""Each sheet, column and row with figures is stored, is known as not kept, or is named as not understood."""

from datetime import timedelta

import pytest

from tests.support import publications as made
from tests.support.reading import read

DAY, NEXT = made.DAY, made.DAY + timedelta(1)
OKTE = made.okte_table()
GME = made.gme_sheet([DAY], zones=("PUN", "NORD", "SUD"))


def with_column(table, title, at=None, header=0):
    """A user's own column, with a figure in every row under the header."""
    at = len(table[header]) if at is None else at
    rows = ([*row[:at], 7.5 + number, *row[at:]] for number, row in enumerate(table[header + 1 :]))
    return [*table[:header], [*table[header][:at], title, *table[header][at:]], *rows]


def left_over(content, clean):
    found = read(content)
    assert found.complaint() == "" and found.tables == read(clean).tables != {}
    (message,) = found.not_understood
    return message


def test_a_second_sheet_with_figures_is_named_and_one_of_words_is_not():
    book = made.workbook({"Results": OKTE, "Read me": [["Words only"]], "Mine": [["margin", 12.5]]})
    assert "Sheet 'Mine'" in left_over(book, made.delimited(OKTE))


def test_what_is_not_understood_is_a_warning_with_exit_0(lake):
    said = lake.load(made.delimited(with_column(OKTE, "Marža")), name="mine.csv").ok()
    assert "mine.csv: Column 'Marža'" in said.err
    assert lake.warnings() == {"not_understood"}


@pytest.mark.parametrize("title", ["Fl#w C? ? S?", "", "Spread"])
def test_a_column_whose_title_is_garbled_or_missing_is_named(title):
    message = left_over(made.delimited(with_column(OKTE, title, 3)), made.delimited(OKTE))
    assert (repr(title) if title else "4, which has no title") in message


def test_a_column_on_the_format_s_list_passes_without_a_word():
    found = read(made.delimited(with_column(OKTE, "Demand total (MWh)")))
    assert (found.not_understood, found.columns_not_kept) == ([], {"Demand total (MWh)"})


@pytest.mark.parametrize("title", ["Price SK with VAT", "Price SK (EUR/kWh)", "Price SK less fees (EUR/MWh)"])
def test_a_user_s_column_that_starts_like_the_price_is_not_taken_for_it(title):
    assert title in left_over(made.delimited(with_column(OKTE, title, 2)), made.delimited(OKTE))


def test_prices_per_kwh_are_not_taken_for_prices_per_mwh():
    assert "no column 'Price SK'" in read(made.delimited(OKTE).replace("EUR/MWh", "EUR/kWh")).complaint()


@pytest.mark.parametrize("title", ["Cena v Kč", "Price x2", "Purchase cost"])
def test_a_user_s_column_is_no_second_currency_or_part_of_a_volume(title):
    sheet = made.ote_daily_sheet(made.QUARTER_DAY)
    header = next(at for at, row in enumerate(sheet) if "Period" in row)
    del sheet[header + 1]
    assert title in left_over(made.delimited(with_column(sheet, title, header=header)), made.delimited(sheet))


@pytest.mark.parametrize(("title", "at"), [("SPREAD", None), ("AVG", None), ("MEDIA", 3)])
def test_a_user_s_column_in_capitals_is_no_new_zone(title, at):
    assert title in left_over(made.delimited(with_column(GME, title, at)), made.delimited(GME))


def test_a_code_like_gme_s_others_is_a_new_zone_but_not_among_display_names():
    assert read(made.delimited(with_column(GME, "XSLO"))).values("prices", "price", zone="XSLO")[0] == 7.5
    export = made.gme_sheet([DAY], zones=("Nord", "Calabria"))
    books = (made.workbook({"MGP-PrezziZonali": table}) for table in (with_column(export, "DIFF"), export))
    assert "'DIFF'" in left_over(*books)


def test_a_row_that_starts_with_a_hash_is_a_comment_only_if_it_has_no_figures():
    commented = [*OKTE[:4], ["# checked by the desk"], *OKTE[4:]]
    assert read(made.delimited(commented)).not_understood == []
    assert "Line 26" in left_over(made.delimited([*OKTE, ["# mine", "", 99.5]]), made.delimited(OKTE))


@pytest.mark.parametrize("note", ["#1", "total", "Media"])
@pytest.mark.parametrize("at", [0, 6])
def test_a_row_with_a_day_and_a_period_is_data_whatever_else_it_says(note, at):
    notes = ["Note", *[""] * 23, note]
    noted = [[*row[:at], text, *row[at:]] for row, text in zip(OKTE, notes, strict=True)]
    assert read(made.delimited(noted)).prices() == made.curve(DAY, zone="SK")


@pytest.mark.parametrize("gap", [[], [[]]])
def test_a_second_header_puts_its_rows_under_its_own_zones(gap):
    found = read(made.delimited([*GME, *gap, *made.gme_sheet([NEXT], zones=("SUD", "PUN", "SICI", "NORD"))]))
    for zone in ("NORD", "SUD"):
        assert found.prices(zone=zone) == made.curve(DAY, zone=zone) + made.curve(NEXT, zone=zone)


def test_a_narrower_table_in_another_language_is_not_read_under_the_header_before():
    wide = [["Hodina", "Cena (EUR/MWh)", "Množství (MWh)", *(f"Saldo {number}" for number in range(9))]]
    wide += [[hour, price, 5.5] for hour, price in enumerate(made.curve(DAY, zone="CZ"), 1)]
    found = read(made.workbook({"A": [[f"Výsledky - {DAY:%d.%m.%Y}"], *wide, *made.ote_daily_sheet(NEXT)]}))
    assert found.prices() == made.curve(DAY, zone="CZ") + made.curve(NEXT, zone="CZ")


def test_rows_under_an_unknown_header_are_named_and_not_stored():
    other = [["Tag", "Stunde", "Preis"], *([f"{NEXT:%d.%m.%Y}", hour, 9.5] for hour in range(1, 25))]
    assert "Line 27" in left_over(made.delimited([*OKTE, *other]), made.delimited(OKTE))


def test_joined_reports_keep_their_own_days_whatever_the_file_s_name():
    found = read(made.opcom_report(DAY) + made.opcom_report(NEXT), f"{DAY}.csv")
    assert found.prices() == made.curve(DAY, zone="RO") + made.curve(NEXT, zone="RO")


def test_a_second_table_of_periods_beside_ote_s_is_not_taken_for_its_summaries():
    header = ["Den", "Hodina", "Marginální cena ČR (EUR/MWh)"]
    rows = [[str(DAY), hour, 5.5, str(NEXT), hour, 6.5] for hour in range(1, 25)]
    assert "two columns named 'Den'" in read(made.delimited([header * 2, *rows])).complaint()


@pytest.mark.parametrize("title", ["Acquisti", "MI-A1 prices"])
def test_a_table_under_another_title_does_not_go_by_the_file_s_name(title):
    joined = made.delimited([*GME, [title], *made.gme_sheet([NEXT], zones=("NORD", "SUD"))])
    assert f"{title!r} names another kind or market" in read(joined, "MGP_Prezzi.csv").complaint()


def test_a_comment_with_a_date_in_it_is_no_row_of_data():
    commented = made.delimited([*OKTE[:9], ["# Exported: 2024-05-20"], *OKTE[9:]])
    assert read(commented).prices() == made.curve(DAY, zone="SK")


def test_rows_of_another_kind_in_an_xml_file_do_not_hide_its_prices():
    mixed = made.gme_prices().replace("</NewDataSet>", "<Altro><Quota>5,5</Quota></Altro></NewDataSet>")
    assert "'Quota'" in left_over(mixed, made.gme_prices())


def test_a_link_s_limits_are_not_taken_for_its_transits():
    book = made.workbook({"LimitiTransito-MGP": [["Data", "Ora", "MW"], *(row[:3] for row in GME[1:])]})
    refusal = read(book, zone="CNOR-NORD").refusal
    assert refusal.outcome == "skipped" and "limits" in str(refusal)


def test_a_note_beside_the_date_that_opens_a_day_does_not_hide_it_and_unread_rows_are_a_refusal():
    top = [["14.05.2024 00:00 - 16.05.2024 00:00 - CET"], ["MTU", "BZN|HU"], [None, "Day-ahead Price"]]
    top.append([None, "[EUR/MWh]"])
    hours = [[f"{hour:02}:00 - {(hour + 1) % 24:02}:00", hour + 0.5] for hour in range(24)]
    found = read(made.workbook({"1": [*top, *hours, ["15.05.2024", None, "checked"], *hours]}))
    assert found.values("prices", "delivery_day") == [DAY] * 24 + [NEXT] * 24
    assert read(made.workbook({"1": [*top, *(row[::-1] for row in hours)]})).refusal.outcome == "rejected"


def test_only_a_near_miss_is_asked_about_its_columns():
    near = read(made.delimited(OKTE).replace("Delivery day", "Trading date")).complaint()
    assert "'OKTE export', but without 'Delivery day'. Is a column missing or renamed?" in near
    for other in ("name,age\nAda,36\n", "<Envelope><Letter>7</Letter></Envelope>"):
        assert read(other).complaint().endswith("of no format that spotlake reads.")
