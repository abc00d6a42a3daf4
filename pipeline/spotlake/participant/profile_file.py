"""A participant's profile: a row for each period, with any columns. The titles are ours, or GME's."""

import math
import re
from dataclasses import dataclass
from datetime import date
from typing import Any

from spotlake.market.clock import numbered_day
from spotlake.model.rows import NO_DAY
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document
from spotlake.parsing.numbers import Spelling, parse_numbers
from spotlake.parsing.records import Records, find_tables
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.typed_tables import refuse_faults, typed_table
from spotlake.parsing.units import minutes_of
from spotlake.participant.typed_cells import numbers_except, texts_of

_PERIOD = ("period", "periodo", "periodoperiod", "intervalno", "intervallo", "intervalloditempo")
_HOUR = ("hour", "ora", "orahour")
_DAY = ("deliveryday", "day", "flowdate", "dataflusso", "datadiflusso", "giorno", "giornodiflusso", "bidofferdatedt")
_DAY_IF_DATES = ("date", "data", "datadate", "datadateyyyymmdd")
_MINUTES = ("resolutionminutes", "resolution", "granularity", "granularita", "timeresolution")
_NO_VALUE = re.compile(r"(?i)|[-–—]+|#?n[./]?[ade]\.?|null|nan|none")
_CODE = re.compile(r"0\d+|\d{15,}")
_ERROR_VALUE = re.compile(r"##+|#[A-Z/0]+[!?]|Err:\d+")


@dataclass(frozen=True)
class Profile:
    periods: list[int]
    places: list[str]
    columns: dict[str, list[Any]]
    """Every column under its title, in the file's order."""
    period_title: str
    hour_title: str | None
    """A column of whole hours beside that of shorter periods."""
    day_titles: list[str]
    days: list[date | None]
    minutes: int | None
    """The length of a period, if the file shows it."""
    number_titles: list[str]


def _key_column(document: Document) -> str:
    """The header's name for the period, or else for the hour."""
    tables = find_tables(document, lambda names: not {*_PERIOD, *_HOUR}.isdisjoint(names))
    if not tables:
        raise Unreadable("no row names the column period, or GME's Ora, Hour or Periodo.")
    sheet, header = tables[0]
    names = [fold(cell_text(cell)) for cell in sheet.rows[header]]
    return next(name for name in (*_PERIOD, *_HOUR) if name in names)


def read_profile(document: Document) -> Profile:
    key = _key_column(document)
    records = typed_table(document, [key], [key])
    hour = records.find(*_HOUR)
    if hour and set(texts_of(records, key)) <= {"", "0"}:
        key = hour  # GME's hourly rows have period 0
    periods = _periods(records, key)
    day_names = [
        name for name in records.titles if name in _DAY or (name in _DAY_IF_DATES and _has_dates(records, name))
    ]
    days = _days(records, day_names)
    minutes = _stated_minutes(records)
    if key == hour and minutes not in (None, 60):
        raise Unreadable(f"its rows are of {minutes} minutes, but numbered only by the hour. Add a column period.")
    titles = records.titles | ({"period": "period"} if key == "period" else {})
    columns, number_titles = {}, []
    for name, title in titles.items():
        columns[title], has_numbers = (periods, False) if name == key or name in day_names else _column(records, name)
        number_titles += [title] * (has_numbers and name not in (hour, *_PERIOD))
    refuse_faults(records)
    return Profile(
        periods,
        [records.place(row) for row in range(records.count)],
        columns,
        titles[key],
        titles[hour] if hour and hour != key else None,
        [titles[name] for name in day_names],
        days,
        60 if key == hour else minutes,
        number_titles,
    )


def _periods(records: Records, name: str) -> list[int]:
    periods: list[int] = records.periods(name).tolist()
    unreadable = {row for row, _ in records.faults}
    for row, period in enumerate(periods):
        if not 1 <= period <= 100 and row not in unreadable:
            records.fault(row, name, "is not a period of any day; they are numbered from 1")
    return periods


def _has_dates(records: Records, name: str) -> bool:
    """In English, `data` may as well be the title of the values."""
    cells = [cell for cell in records.cells(name) if cell_text(cell)]
    return 2 * sum(bool(day_readings(cell)) for cell in cells) > len(cells)


def _days(records: Records, names: list[str]) -> list[date | None]:
    days: list[date | None] = [None] * records.count
    for name in names:
        for row, number in enumerate(records.days(name, may_be_empty=True).tolist()):
            if number != NO_DAY and days[row] not in (None, numbered_day(number)):
                records.fault(row, name, f"is not the row's other date, {days[row]}")
            elif number != NO_DAY:
                days[row] = numbered_day(number)
    return days


def _stated_minutes(records: Records) -> int | None:
    name = records.find(*_MINUTES)
    if name is None:
        return None
    lengths = records.codes(name, lambda text: minutes_of(text) if text else 0, "15, 30 or 60 minutes").tolist()
    first = next(filter(None, lengths), None)
    for row in (row for row, length in enumerate(lengths) if length and length != first):
        records.fault(row, name, f"is not {first} minutes, as above; put each length in a file of its own")
    return first


def _column(records: Records, name: str) -> tuple[list[Any], bool]:
    """Its cells, and whether it is one of numbers. If most are, they are read so that their spelling does not matter."""
    texts = texts_of(records, name)
    for row in (
        row for row, text in enumerate(texts) if _ERROR_VALUE.fullmatch(text) and not _NO_VALUE.fullmatch(text)
    ):
        records.fault(row, name, "is a spreadsheet's error, not a value")
    empty = {row for row, text in enumerate(texts) if _NO_VALUE.fullmatch(text)}
    words = {row for row, cause in parse_numbers(texts, Spelling())[1].items() if cause == "is not a number"} - empty
    if 2 * len(words) >= len(texts) - len(empty) or any(map(_CODE.fullmatch, texts)):
        records.key_columns.add(name)
        return [text or None for text in texts], False
    if words:
        row = min(words)
        message = f"{records.place(row)}: {records.titles[name]} {texts[row]!r} is not a number, and is carried as text"
        records.document.warn("not_a_number", message + f", as are {len(words) - 1} more" * (len(words) > 1) + ".")
    return [
        texts[row] if row in words else None if math.isnan(value) else int(value) if value.is_integer() else value
        for row, value in enumerate(numbers_except(records, name, empty | words).tolist())
    ], True
