"""A file as people really save it gives the clean file's rows, or a message that names the cause."""

import codecs
import csv
import re
from datetime import date

import pytest

from tests.support import publications as made
from tests.support.reading import read

TABLE = made.okte_table(slovak=True)
CLEAN = made.delimited(TABLE, ";")


def cells(change, columns, table=TABLE):
    return [table[0], *([change(cell) if at in columns else cell for at, cell in enumerate(row)] for row in table[1:])]


def numbers(spell, delimiter=";"):
    return made.delimited(cells(spell, (2, 3, 4)), delimiter)


def dates(text):
    return made.delimited(cells(lambda _: text, (0,)), ";")


SAVED = {
    "byte-order mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "utf-16 with tabs": made.delimited(TABLE, "\t").encode("utf-16"),
    "utf-16 big-endian without a mark": CLEAN.encode("utf-16-be"),
    "code page 1250": CLEAN.encode("cp1250", "replace"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "commas": made.delimited(TABLE),
    "all quoted": made.delimited(TABLE, quoting=csv.QUOTE_ALL),
    "separator hint": "sep=;\n" + CLEAN,
    "spaces after separators": CLEAN.replace(";", "; "),
    "decimal comma": numbers(lambda value: str(value).replace(".", ",")),
    "decimal comma in a comma file": numbers(lambda value: str(value).replace(".", ","), ","),
    "thousands comma": numbers(lambda value: f"{value:,}"),
    "thousands dot": numbers(lambda value: f"{value:,}".translate(str.maketrans(",.", ".,"))),
    "thousands space": numbers(lambda value: f"{value:,}".translate(str.maketrans(",.", "\xa0,"))),
    "exponents": numbers(lambda value: f"{value:E}"),
    "header case and spaces": made.delimited([[f" {name.upper()} " for name in TABLE[0]], *TABLE[1:]], ";"),
    "title": "Export, May\n\n" + CLEAN,
    "empty rows": made.delimited([*TABLE[:5], [], [""] * 6, *TABLE[5:], [""] * 6], ";"),
    "units row": made.delimited([TABLE[0], ["", "", "EUR/MWh", "MW", "MW", ""], *TABLE[1:]], ";"),
    "totals row": made.delimited([*TABLE, ["Total", 300, 999.5, 9.5, 9.5, ""]], ";"),
    "reversed columns": made.delimited([row[::-1] for row in TABLE], ";"),
    "reversed rows": made.delimited([TABLE[0], *TABLE[:0:-1]], ";"),
    "extra column": made.delimited([[*row, "note"] for row in TABLE], ";"),
    "code fence": f"```csv\n{CLEAN}```\n",
    **{
        f"date {text}": dates(text)
        for text in ("2024-05-14", "14/05/2024", "5/14/2024", "2024/05/14", "14 May 2024", "45426")
    },
    "workbook with real dates": made.workbook(
        {"Notes": [["read me"]], "Sheet": [[], *cells(lambda _: made.DAY, (0,))]}
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_saved_table_gives_the_clean_rows(way):
    found = read(SAVED[way])
    assert found.complaint() == "" and found.tables == read(CLEAN).tables
    assert found.prices() == made.curve(made.DAY, zone="SK")


@pytest.mark.parametrize(
    "text",
    [made.gme_prices(), made.okte_json(), made.gme_xml("OfferteOperatori", [made.gme_offer()])],
    ids=["xml", "json", "offers"],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_saved_xml_and_json_give_the_clean_rows(text, encoding):
    assert read(("\n" + text).replace("\n", "\r\n").encode(encoding)).tables == read(text).tables != {}


def test_a_date_that_reads_two_ways_is_refused_until_something_settles_it():
    either = dates("05/03/2024")
    assert "could be 2024-03-05 or 2024-05-03" in read(either).complaint()
    assert set(read(either, day=date(2024, 5, 3)).values("prices", "delivery_day")) == {date(2024, 5, 3)}
    assert set(read(either, "results_2024-03-05.csv").values("prices", "delivery_day")) == {date(2024, 3, 5)}


def test_consecutive_days_do_not_overrule_the_publisher_s_order_but_the_flag_does():
    sheet = made.gme_sheet(made.days(date(2024, 2, 1), date(2024, 2, 3)))
    american = cells(lambda day: f"02/{day % 100:02}/2024", (0,), sheet)
    assert "--date-order" in read(made.delimited(american)).complaint()
    assert read(made.delimited(american), date_order="mdy").tables == read(made.delimited(sheet)).tables


def test_a_number_that_reads_two_ways_is_settled_by_its_file_or_refused():
    whole = cells(lambda _: "7", (2, 3, 4))
    whole[1][3] = "1,234"
    assert (
        "line 2, 2024-05-14 period 1: Dopyt úspešný (MW) '1,234' could be 1234 or 1.234"
        in read(made.delimited(whole, ";")).complaint()
    )
    for other, expected in (("7,5", 1.234), ("7.5", 1234)):
        whole[2][2] = other
        assert read(made.delimited(whole, ";")).values("volumes", "bought_mwh")[0] == expected


def test_a_thousands_dot_among_decimal_commas_is_not_a_decimal_point():
    assert read(made.gme_prices(NORD=["1.234,5", "9E-2", "-0,5", *range(21)])).values("prices", "price")[:3] == [
        1234.5,
        0.09,
        -0.5,
    ]


@pytest.mark.parametrize("value", ["NaN", "inf", "#N/A", "12x", "1,2,3", "1e999", "about 5", "TRUE"])
def test_what_is_not_a_number_is_named_with_its_place(value):
    complaint = read(made.gme_prices(NORD=[1, 2, value, *range(21)])).complaint()
    assert f"line 6, 2024-05-14 period 3: NORD '{value}' is not a number" in complaint


def test_a_line_with_a_cell_too_many_or_too_few_is_a_fault():
    lines = made.delimited(TABLE).splitlines()
    assert (
        "line 4, 2024-05-14 period 3: it has 7 cells"
        in read("\n".join([*lines[:3], lines[3].replace(".5,", ",5,", 1), *lines[4:]])).complaint()
    )
    assert "line 25" in read(CLEAN[:-25]).complaint()


def test_a_zone_s_column_twice_is_refused():
    assert (
        "two columns named 'NORD'"
        in read(made.delimited(made.gme_sheet([made.DAY], zones=("PUN", "NORD", "NORD")))).complaint()
    )


@pytest.mark.parametrize(
    "write",
    [
        lambda above: made.workbook({"A": [*above, *made.ote_daily_sheet(made.DAY)]}),
        lambda above: made.delimited(above) + made.opcom_report(made.DAY),
        lambda above: made.delimited(above) + made.opcom_coupling(made.DAY),
        lambda above: made.hupx_week(made.DAY, above),
    ],
    ids=["ote", "opcom report", "opcom coupling", "hupx"],
)
def test_the_date_on_which_a_file_was_saved_is_not_its_delivery_day(write):
    details = [["Exported", "2025-05-16"], ["Today: 16.05.2025"]]
    assert read(write(details)).tables == read(write([])).tables != {}


def test_a_row_of_sums_and_whole_numbers_with_a_point_change_nothing():
    report, coupling = made.opcom_report(made.DAY), made.opcom_coupling(made.DAY)
    assert read(report + "Total,300,1.5,1.5,1.5,1.5\n").tables == read(report).tables
    assert read(re.sub(r"(?m)^(\d+),", r"\1.0,", coupling)).tables == read(coupling).tables


def test_a_day_shown_as_a_number_with_thousands_marks_is_read():
    sheet = made.gme_sheet([made.DAY])
    assert read(made.delimited(cells(lambda day: f"{day:,}", (0,), sheet))).tables == read(made.delimited(sheet)).tables


def test_an_emptied_price_column_beside_volumes_is_a_fault():
    assert "SK has volumes but no prices on 2024-05-14" in read(made.delimited(cells(lambda _: "", (2,)))).complaint()


@pytest.mark.parametrize(
    ("cell", "delimiter", "value"), [("801.137", ",", 801.137), ("801,137", ",", 801.137), ("801.137", ";", None)]
)
def test_a_thousands_mark_is_never_assumed(cell, delimiter, value):
    found = read(made.delimited(made.gme_sheet([made.DAY], zones=["PUN"], values=lambda *_: [cell] * 24), delimiter))
    assert found.prices() == [value] * 24 if value else "could be 801.137 or 801137" in found.complaint()


def test_gme_s_xml_has_no_thousands_marks():
    assert "NORD '1.234' could be" in read(made.gme_prices(NORD=["1.234", *range(23)])).complaint()
    xml = made.gme_xml(
        "Table", [{"FlowDate": "20240514", "Hour": 7, "Zone": "SUD", "Riferimento": "99", "Acquisti": "12,345"}]
    )
    assert read(xml).values("continuous_results", "bought_mwh") == [12.345]
