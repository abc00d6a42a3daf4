"""Days and times in any usual spelling."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache
from typing import Any, Literal

from spotlake.market.clock import EARLIEST_DAY, LATEST_DAY, MARKET_ZONE, instant, market_day
from spotlake.parsing.date_words import month_named, weekdays_named
from spotlake.parsing.text import cell_text

Order = Literal["day_first", "month_first"]
Readings = dict[Order, date]

_SERIAL_ZERO = date(1899, 12, 30)
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.] ?(\d\d?)[-/.] ?(\d\d?)|(\d\d)(\d\d))\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_WORD = r"[^\W\d_]+"
_NAMED_MONTH = (
    re.compile(rf"(?P<day>\d\d?)[ ./-]*(?P<month>{_WORD})[ .,/-]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<month>{_WORD})\.? (?P<day>\d\d?)[ ,/-]+(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"(?P<year>\d{{4}})[ ./-]+(?P<month>{_WORD})[ ./-]+(?P<day>\d\d?)\.?"),
)
_WITH_WEEKDAY = (
    re.compile(rf"(?P<weekday>{_WORD})[ .,]+(?P<rest>.*\d.*)"),
    re.compile(rf"(?P<rest>.*\d\.?)[ ,]+\(?(?P<weekday>{_WORD})[.)]?"),
)
_SERIAL = re.compile(r"(\d{5})(?:[.,](\d+))?", re.ASCII)
_DECIMALS_OF_A_SECOND, _DECIMALS_OF_A_MILLISECOND = 5, 9
_CLOCK = re.compile(
    r"(?P<day>.{5,}?)(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?P<fraction>[.,]\d+)?)?"
    r"(?: ?(?P<half>[ap](?=\.? ?m)|de|du|dop|odp)(?:\.? ?m)?\.?)? ?(?P<offset>Z|UTC|CES?T|[+-]\d\d(?::?\d\d)?)?",
    re.I,
)
_OFFSETS = {"UTC": "Z", "CET": "+01:00", "CEST": "+02:00"}
_IN_NAME = re.compile(r"(?<!\d)(\d{4}[-_.]\d\d[-_.]\d\d|\d{8}|\d\d?[-_.]\d\d?[-_.]\d{4})(?!\d)")


def _valid(year: int | str, month: int | str, day: int | str) -> date | None:
    try:
        found = date(int(year) + 2000 * (int(year) < 100), int(month), int(day))
    except ValueError:
        return None
    return found if EARLIEST_DAY <= found <= LATEST_DAY else None


def _either_way(day: date | None) -> Readings:
    return {"day_first": day, "month_first": day} if day and EARLIEST_DAY <= day <= LATEST_DAY else {}


def open_numbers(cell: Any) -> tuple[str, str, str] | None:
    """The three numbers of a date like `03/04/2025`, whose spelling does not tell its order."""
    parts = split_time(cell) if isinstance(cell, str) else None
    match = _YEAR_LAST.fullmatch(unicodedata.normalize("NFKC", cell_text(parts[0] if parts else cell)))
    return (match[1], match[3], match[4]) if match and match[2] != "." else None


def day_readings(cell: Any) -> Readings:
    """What a cell means if days come before months, and if after. Empty if it is not a day."""
    if isinstance(cell, date):
        cell = cell.isoformat()
    text = unicodedata.normalize("NFKC", cell_text(cell))
    if re.fullmatch(r"\d\d([., ])\d{3}\1\d{3}", text):  # YYYYMMDD, shown as a number with thousands marks
        text = re.sub(r"\D", "", text)
    if text.isascii() and re.fullmatch(r"\d{5}([.,]0*)?", text):
        return _either_way(_SERIAL_ZERO + timedelta(int(text[:5])))
    if match := _YEAR_FIRST.fullmatch(re.sub(r"(?<=^\d{8})[.,]0+$", "", text)):
        return _either_way(_valid(match[1], match[2] or match[4], match[3] or match[5]))
    if match := _YEAR_LAST.fullmatch(text):
        day_first, month_first = _valid(match[4], match[3], match[1]), _valid(match[4], match[1], match[3])
        if match[2] == ".":
            return _either_way(day_first)
        both: dict[Order, date | None] = {"day_first": day_first, "month_first": month_first}
        return {order: day for order, day in both.items() if day}
    for match in filter(None, (pattern.fullmatch(text) for pattern in _NAMED_MONTH)):
        return _either_way(_valid(match["year"], month_named(match["month"]) or 0, match["day"]))
    for match in filter(None, (pattern.fullmatch(text) for pattern in _WITH_WEEKDAY)):
        if weekdays := weekdays_named(match["weekday"]):
            readings = {order: day for order, day in day_readings(match["rest"]).items() if day.weekday() in weekdays}
            if readings:
                return readings
    if parts := split_time(text):
        if parts[1].replace(tzinfo=None, microsecond=0) == time():
            return day_readings(parts[0])
        # A midnight, in UTC or market time, that was rewritten in another time zone.
        moment = parse_instant(text) if parts[1].tzinfo else None
        if moment and (moment.time() == time() or moment == instant(market_day(moment))):
            return _either_way(market_day(moment))
    return {}


def days_in_name(name: str) -> list[Readings]:
    found = (day_readings(text.replace("_", "-")) for text in _IN_NAME.findall(name))
    return [readings for readings in found if readings]


def split_time(cell: Any) -> tuple[Any, time] | None:
    """A cell's date, still as it is written, and its time of day with any offset."""
    if isinstance(cell, datetime):
        moment = cell + timedelta(microseconds=500)  # a spreadsheet keeps times as fractions of a day
        return moment.date(), moment.timetz().replace(microsecond=moment.microsecond // 1000 * 1000)
    match = _CLOCK.fullmatch(unicodedata.normalize("NFKC", cell_text(cell)))
    if not match or ":" in match["day"] or (hour := int(match["hour"])) > 23 or _is_interval(match):
        return None
    if match["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (match["half"].lower() in ("p", "du", "odp"))
    offset = (match["offset"] or "").upper()
    fraction = (match["fraction"] or "").replace(",", ".")
    try:
        clock = f"{hour:02}:{match['minute']}:{match['second'] or '00'}{fraction}{_OFFSETS.get(offset, offset)}"
        return match["day"], time.fromisoformat(clock)
    except ValueError:
        return None


def serial_times(cells: Iterable[Any]) -> dict[Any, datetime]:
    """The cells of a column that are a spreadsheet's count of days. Texts need enough decimals to give the second."""
    found = {cell: match for cell in cells if (match := _SERIAL.fullmatch(cell_text(cell)))}
    decimals = max((len(match[2] or "") for match in found.values()), default=0)
    if decimals < _DECIMALS_OF_A_SECOND and (not decimals or any(isinstance(cell, str) for cell in found)):
        return {}
    digits, zero = 3 * (decimals >= _DECIMALS_OF_A_MILLISECOND), datetime.combine(_SERIAL_ZERO, time())
    return {
        cell: zero + timedelta(int(match[1]), round(86400 * float(f"0.{match[2] or 0}"), digits))
        for cell, match in found.items()
    }


def _is_interval(match: re.Match[str]) -> bool:
    """`10:00-11:00` is no time at the offset -11:00."""
    end = re.fullmatch(r"-(\d\d):(\d\d)", match["offset"] or "")
    if not end or match["second"]:
        return False
    return (60 * (int(end[1]) - int(match["hour"])) + int(end[2]) - int(match["minute"])) % 1440 in (15, 30, 60, 120)


def in_utc(day: date, clock: time, zone: tzinfo = MARKET_ZONE) -> datetime | None:
    """Without an offset the time is on the clock of `zone`; None if that clock skips or repeats it."""
    moment = datetime.combine(day, clock, clock.tzinfo or zone)
    return moment.astimezone(UTC) if moment.utcoffset() == moment.replace(fold=1).utcoffset() else None


def parse_instant(cell: Any) -> datetime | None:
    """A date and time in UTC. Without an offset it is market time; None if unreadable or if that is ambiguous."""
    parts = split_time(cell)
    return in_utc(day, parts[1]) if parts and (day := _only_reading(parts[0])) else None


@lru_cache(maxsize=64)
def _only_reading(cell: str | date) -> date | None:
    days = set(day_readings(cell).values())
    return days.pop() if len(days) == 1 else None
