"""HUPX (Hungary): the JSON and CSV of HUPX Labs, and the old site's weekly workbook."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import takewhile
from typing import Any

import numpy as np

from spotlake.market.clock import DAY, day_number, hours_in_day, numbered_day
from spotlake.market.periods import Integers
from spotlake.model.results import PRICES, VOLUMES
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.account import NotKept, is_figure
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.lost_marks import CEILING_EUR_MWH, CEILING_MW
from spotlake.parsing.records import Records, first_object, from_json
from spotlake.parsing.refusals import NoResults, Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import any_starts, filled_tables, has_table
from spotlake.parsing.text import cell_text, fold, quoted
from spotlake.parsing.units import currency_in, provisional_rows

_MINUTES = {"productqh": 15, "quarterhour": 15, "producth": 60, "hour": 60}
_LABEL = re.compile(r"(?:Q?H)?(\d{1,3})(?:\.0)? ?([AB]?)", re.I)
_LABS_NOT_KEPT = NotKept(columns=r"(base|peak)load(price|volume)\w*")
_DAY_TITLE = re.compile(r"\D*(\d\d?)[/.](\d\d?)\.?")

Label = tuple[int, bool]
"""A period's label: its number, and whether it is in the second run of October's repeated hour."""


def _label(text: str) -> Label | None:
    match = _LABEL.fullmatch(text)
    return (int(match[1]), match[2].upper() == "B") if match else None


def _consecutive(day: date, labels: Sequence[Label], minutes: int) -> list[int]:
    """Period numbers from labels that are consecutive already, or are positions on the clock.

    Clock positions skip 02:00-03:00 in March and mark its repeat in October with B. Labels that fit neither scheme
    keep their numbers, so the day is rejected for what it lacks or repeats.
    """
    per_hour, numbers = 60 // minutes, [number for number, _ in labels]
    changed = range(2 * per_hour + 1, 3 * per_hour + 1)
    if hours_in_day(day) == 23 and set(numbers).isdisjoint(changed) and max(numbers) > 23 * per_hour:
        return [number - per_hour * (number > changed[-1]) for number in numbers]
    repeats = {number for number, is_repeat in labels if is_repeat}
    if hours_in_day(day) == 25 and repeats and repeats <= set(changed):
        return [number + per_hour * (is_repeat or number > changed[-1]) for number, is_repeat in labels]
    return [0 if is_repeat else number for number, is_repeat in labels]


def _periods(records: Records, name: str, day: Integers, region: Integers, minutes: int) -> Integers:
    labels = [label or (0, False) for label in records.codes(name, _label, "a period like 7 or 3B").tolist()]
    records.period = np.zeros(records.count, dtype=np.int64)
    groups: dict[tuple[int, int], list[int]] = {}
    for row, key in enumerate(zip(day.tolist(), region.tolist(), strict=True)):
        groups.setdefault(key, []).append(row)
    for (number, _), rows in groups.items():
        if number != NO_DAY:
            records.period[rows] = _consecutive(numbered_day(number), [labels[row] for row in rows], minutes)
    return records.period


def _read_labs(records: Records) -> Iterator[Rows]:
    if not records.count:
        raise NoResults("HUPX's reply has no records.")
    product = records.require(records.find(*_MINUTES), "Hour")
    minutes, day = _MINUTES[product], records.days("deliveryday")
    zone = Labels(np.zeros(records.count, dtype=np.int64), ["HU"])
    if records.find("region"):
        zone = records.codes("region", lambda text: text.upper() or None, "a region")
    common = {
        "source": "hupx",
        "session": "DAM",
        "zone": zone.names[0] if len(zone.names) == 1 and zone.names[0] else zone,
        "delivery_day": day,
        "period": _periods(records, product, day, zone.codes, minutes),
        "resolution_minutes": minutes,
        "is_provisional": provisional_rows(records, records.find("status")),
    }
    price = records.require(records.starting("price"), "Price")
    currency = "EUR" if price == "price" else currency_in(records.titles[price])
    yield Rows(PRICES, currency=currency, price=records.numbers(price), **common)
    power = records.optional_numbers(records.starting("volume", "tradedvolume"))
    yield Rows(VOLUMES, traded_mwh=power * (minutes / 60), **common)


def _labs_records(document: Document) -> list[Any] | None:
    """The records of one page, or of a list of pages: a page may end in the middle of a day."""
    pages = document.json if isinstance(document.json, list) else [document.json]
    if pages and all(isinstance(page, dict) and isinstance(page.get("data"), list) for page in pages):
        return [record for page in pages for record in page["data"]]
    return document.json if first_object(document.json) else None


def _is_labs_json(document: Document) -> bool:
    records = _labs_records(document)
    return records == [] or not first_object(records).isdisjoint(("productqh", "producth"))


def _read_labs_json(document: Document) -> Iterator[Rows]:
    return _read_labs(from_json(document, _labs_records(document) or []))


def _is_labs_header(names: list[str]) -> bool:
    return "deliveryday" in names and not _MINUTES.keys().isdisjoint(names) and any_starts(names, "price")


def _read_labs_table(document: Document) -> Iterator[Rows]:
    for records in filled_tables(document, _is_labs_header, ("deliveryday", *_MINUTES)):
        yield from _read_labs(records)


def _weekly_sheets(document: Document) -> list[tuple[Sheet, int]]:
    """The header is the row above H1, since its own titles depend on language and week."""
    first_hours = [
        (sheet, row)
        for sheet in document.sheets
        if sheet.header_row(lambda names: "h1" in names and "eurmwh" in names) is not None
        for row, cells in enumerate(sheet.rows)
        if {"h1", "eurmwh"} <= {fold(cell) for cell in cells if isinstance(cell, str)}
    ]
    return [
        (sheet, header)
        for sheet, row in first_hours
        if (header := next((at for at in reversed(range(row)) if sum(map(bool, sheet.rows[at])) > 2), None)) is not None
    ]


def _week_end(document: Document, sheet: Sheet, header: int) -> date:
    """A date above the header; where there are several, as under an export's details, the one that heads a column."""
    above = takewhile(lambda at: not sheet.is_taken[at], reversed(range(header)))
    days = {day for at in above for cell in sheet.rows[at] for day in day_readings(cell).values()}
    if len(days) > 1:
        titles = (_DAY_TITLE.fullmatch(cell_text(title)) for title in sheet.rows[header])
        columns = [{int(match[1]), int(match[2])} for match in titles if match]
        days = {day for day in days if {day.day, day.month} in columns}
    return days.pop() if len(days) == 1 else document.outside_day()


def _column_day(title: Any, week_end: date) -> date | None:
    """`Tue 20/07` has no year, and in Hungarian the month may come first; the week's last day settles both."""
    if isinstance(title, date):
        title = f"{title:%d/%m}"  # a spreadsheet has made up its year
    match = _DAY_TITLE.fullmatch(cell_text(title))
    if not match:
        return None
    week = [week_end - back * DAY for back in range(7)]
    numbers = (int(match[1]), int(match[2]))
    for fits in (lambda day: (day.day, day.month) == numbers, lambda day: (day.month, day.day) == numbers):
        if found := list(filter(fits, week)):
            return found[0]
    raise Unreadable(f"the column {cell_text(title)!r} is not in the week that ends on {week_end}.")


def _read_weekly(document: Document) -> Iterator[Rows]:
    tables = _weekly_sheets(document)
    for sheet, header in tables:
        week_end = _week_end(document, sheet, header)
        end = min((row for each, row in tables if each is sheet and row > header), default=len(sheet.rows))
        width = max(map(len, sheet.rows[header:end]))
        rows = {at: [*sheet.rows[at], *[""] * width][:width] for at in range(header, end)}
        first = [fold(cell_text(cell)) for cell in next(row for at, row in rows.items() if at > header and any(row))]
        hour, unit = first.index("h1"), first.index("eurmwh")
        units = {at: name for at, row in rows.items() if (name := fold(cell_text(row[unit]))) in ("eurmwh", "mwh")}
        hours = {at: rows[at][hour] or rows[at - 1][hour] for at in units}  # a merged cell spans both rows
        for at in (header, *units):
            sheet.is_taken[at] = True
        for column, title in enumerate(rows[header]):
            day = _column_day(title, week_end)
            if day is None and column != hour and any(is_figure(rows[at][column]) for at in units):
                document.account.remark(f"{sheet.place(header)}, column {column + 1} ({quoted(title)})")
            for wanted in ("eurmwh", "mwh"):
                filled = [at for at, name in units.items() if name == wanted and rows[at][column] != ""]
                if day and filled:
                    cells = [[hours[at] for at in filled], [rows[at][column] for at in filled]]
                    yield _weekly_column(document, day, cells, filled, is_price=wanted == "eurmwh")


def _weekly_column(document: Document, day: date, cells: list[list[Any]], rows: list[int], *, is_price: bool) -> Rows:
    records = Records(document, ["Hour", "Value"], cells, lambda row: f"row {rows[row] + 1}", ".", is_respelt=True)
    records.ceiling = CEILING_EUR_MWH if is_price else CEILING_MW
    days = records.on_day(day_number(day))
    period = _periods(records, "hour", days, np.zeros_like(days), 60)
    common = {
        "source": "hupx",
        "session": "DAM",
        "zone": "HU",
        "delivery_day": days,
        "period": period,
        "resolution_minutes": 60,
    }
    if is_price:
        return Rows(PRICES, currency="EUR", price=records.numbers("value"), **common)
    return Rows(VOLUMES, traded_mwh=records.numbers("value"), **common)


READERS = (
    Reader("HUPX Labs JSON", "hupx", _is_labs_json, _read_labs_json, not_kept=_LABS_NOT_KEPT),
    Reader(
        "HUPX Labs table",
        "hupx",
        has_table(_is_labs_header),
        _read_labs_table,
        not_kept=_LABS_NOT_KEPT,
        titles=(
            "Delivery day;Hour;Price;Traded volume;Baseload price",
            "Delivery day;Quarter hour;Price;Traded volume",
        ),
    ),
    Reader(
        "HUPX weekly workbook",
        "hupx",
        lambda document: bool(_weekly_sheets(document)),
        _read_weekly,
        not_kept=NotKept(sheets=r"(baseload|peakload|blocks|zsinor|csucs|blokk)\w*"),
    ),
)
