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
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text
from spotlake.parsing.typed_columns import doubt_lost_marks, note_unused_columns, share_date_order
from spotlake.parsing.typed_tables import refuse_faults, typed_periods, typed_table_where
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


def read_profile(document: Document) -> Profile:
    keys = (*_PERIOD, *_HOUR)
    wanted = "the column period, or GME's Ora, Hour or Periodo"
    records = typed_table_where(document, lambda names: not set(keys).isdisjoint(names), keys, wanted)
    key = records.require(records.find(*keys), "period")
    hour = records.find(*_HOUR)
    if hour and set(texts_of(records, key)) <= {"", "0"}:
        key = hour  # GME's hourly rows have period 0
    periods = typed_periods(records, key)
    day_names = [
        name for name in records.titles if name in _DAY or (name in _DAY_IF_DATES and _has_dates(records, name))
    ]
    share_date_order(records, day_names)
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
    note_unused_columns(document)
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
    """Its cells, and whether it is one of numbers. If most are, they are read, whatever their spelling."""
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
    values = numbers_except(records, name, empty | words)
    doubt_lost_marks(records, name, values)
    return [
        texts[row] if row in words else None if math.isnan(value) else int(value) if value.is_integer() else value
        for row, value in enumerate(values.tolist())
    ], True
