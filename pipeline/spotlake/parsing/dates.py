"""Days and times in any usual spelling. `03/04/2025` is settled by evidence, never by a guess."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import Any, Literal

from spotlake.market.clock import EARLIEST_DAY, LATEST_DAY, MARKET_ZONE, day_runs, instant, market_day
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text, quoted

Order = Literal["day_first", "month_first"]
Readings = dict[Order, date]

_SERIAL_ZERO = date(1899, 12, 30)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_FIRST = re.compile(r"(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)")
_NAMED_MONTH = re.compile(r"(?:(\d\d?)[ .-]*([a-z]{3})[a-z.]*|([a-z]{3})[a-z.]* (\d\d?))[ ,-]+(\d{4}|\d\d)", re.I)
_CLOCK = re.compile(r"(.+?)(?:T| +)(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?", re.I)
_IN_NAME = re.compile(r"(?<!\d)(\d{4}[-_.]\d\d[-_.]\d\d|\d{8}|\d\d?[-_.]\d\d?[-_.]\d{4})(?!\d)")


def _valid(year: int | str, month: int | str, day: int | str) -> date | None:
    try:
        found = date(int(year) + 2000 * (int(year) < 100), int(month), int(day))
    except ValueError:
        return None
    return found if EARLIEST_DAY <= found <= LATEST_DAY else None


def _either_way(day: date | None) -> Readings:
    return {"day_first": day, "month_first": day} if day and EARLIEST_DAY <= day <= LATEST_DAY else {}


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
    if (match := _NAMED_MONTH.fullmatch(text)) and (month := (match[2] or match[3]).lower()) in _MONTHS:
        return _either_way(_valid(match[5], _MONTHS.index(month) + 1, match[1] or match[4]))
    if match := _CLOCK.fullmatch(text):
        if not any(int(part or 0) for part in match.groups()[1:4]):
            return day_readings(match[1])
        # A midnight, in UTC or market time, that was rewritten in another time zone.
        moment = parse_instant(text) if match[6] else None
        if moment and (moment.time() == time() or moment == instant(market_day(moment))):
            return _either_way(market_day(moment))
    return {}


def settle_days(
    cells: Iterable[Any], native: Order | None, known_days: Callable[[], Collection[date]]
) -> dict[Any, date | None]:
    """The day of each distinct cell. Whether day or month comes first is settled once for them all.

    In turn: only one order reads the most cells; only one gives consecutive days; only one fits `known_days`, which
    come from a flag or the file's name; the format's `native` order.
    """
    readings = {cell: day_readings(cell) for cell in cells}
    orders: list[Order] = ["day_first", "month_first"]
    days = {order: [each[order] for each in readings.values() if order in each] for order in orders}
    if days["day_first"] != days["month_first"]:
        tests: list[Callable[[Order], int]] = [
            lambda order: len(days[order]),
            lambda order: len(day_runs(days[order])) == 1,
            lambda order: not set(days[order]).isdisjoint(known_days()),
            lambda order: order == native,
        ]
        test = next((test for test in tests if test(orders[0]) != test(orders[1])), None)
        if test is None:
            cell, both = next((cell, each) for cell, each in readings.items() if len(set(each.values())) > 1)
            raise Unreadable(
                f"the date {quoted(cell)} could be {both['day_first']} or {both['month_first']}. "
                "Write dates as YYYY-MM-DD, or name one of the file's days with --day."
            )
        orders.sort(key=test, reverse=True)
    return {cell: each.get(orders[0]) for cell, each in readings.items()}


def days_in_name(name: str) -> list[Readings]:
    found = (day_readings(text.replace("_", "-")) for text in _IN_NAME.findall(name))
    return [readings for readings in found if readings]


def parse_instant(cell: Any) -> datetime | None:
    """A date and time in UTC. Without an offset it is market time; None if unreadable or if that is ambiguous."""
    match = _CLOCK.fullmatch(cell.isoformat() if isinstance(cell, datetime) else cell_text(cell))
    days = set(day_readings(match[1]).values()) if match and ":" not in match[1] else set()
    if not match or len(days) != 1:
        return None
    offset = (match[6] or "").upper().replace("UTC", "Z")
    try:
        moment = datetime.fromisoformat(
            f"{days.pop()}T{match[2]:0>2}:{match[3]}:{match[4] or '00'}{match[5] or ''}{offset}"
        )
    except ValueError:
        return None
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=MARKET_ZONE)
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            return None
    return moment.astimezone(UTC)
