"""A profile's times as they are written, and the instants that they stand for."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from spotlake.market.clock import DAY, HOUR, MARKET_ZONE, numbered_day
from spotlake.market.periods import Integers
from spotlake.model.rows import NO_DAY
from spotlake.parsing.dates import in_utc, split_time
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.repeated_hour import second_run
from spotlake.parsing.text import cell_text, quoted
from spotlake.parsing.typed_tables import refuse_faults

_ANY_DAY = "2000-01-01"
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())
_MIDNIGHT = re.compile(r"(?<![\d:+])24:00(?=:00|$|[^:])")
_SHORT_RANGE = re.compile(r"((?:.+ )?)(\d\d?:\d\d) ?[-–] ?(\d\d?:\d\d)")
_LONG_RANGE = re.compile(r"(.+ \d\d?:\d\d.*?) [-–] (.+ \d\d?:\d\d.*)")
_WITHOUT_COLON = re.compile(r"(\S{8,10}) (\d\d?)\.(\d\d)(?:\.00)?|(20\d{6})[ T]?(\d\d)(\d\d)(?:00)?")
_TITLE_ZONE = re.compile(r"(?i)(?:utc|gmt) ?(?:([+-][01]?\d)(?::?00)?)?")
_OTHER_ZONE = re.compile(r"(?i)(?<![a-z])(ees?t|wes?t|bst)(?![a-z])")

_CELL_ZONE = re.compile(r"(?i)z|(?:utc|gmt)? ?(?:([+-][01]?\d)(?::?00)?)?")
ZONE_COLUMNS = ("timezone", "tz", "utcoffset", "timeoffset", "offset")

Faults = list[tuple[int, str]]


@dataclass(frozen=True)
class Written:
    times: list[datetime]
    """With an offset only where the cell or the title gives one."""
    ends: list[datetime] | None
    """Where the cells are ranges, such as 10:00-11:00."""


def shape(cells: Sequence[Any]) -> str | None:
    """`time` for each row's own day and time, `clock` for a time of day alone, `midnight` for days with a time."""
    distinct = list(dict.fromkeys(_respelt(cells)))
    texts = [_MIDNIGHT.sub("00:00", _halves(cell_text(cell))[0]) for cell in distinct[:200]]
    if clocks := {parts[1].replace(tzinfo=None) for text in texts if (parts := split_time(text))}:
        is_day = clocks == {time()} or (clocks <= {time(), time(22), time(23)} and 2 * len(distinct) <= len(cells))
        return "midnight" if is_day else "time" if len(distinct) > 1 or len(cells) < 3 else None
    return "clock" if any(split_time(f"{_ANY_DAY} {text}") for text in texts) else None


def _respelt(cells: Sequence[Any]) -> list[Any]:
    """Times as `14/05/2024 10.15` and `202405141015`, and a spreadsheet's count of days that has lost its format."""
    if any(re.fullmatch(r"[3-6]\d{4}[.,]\d{2,}", cell_text(cell)) for cell in cells[:200]):
        return [
            _SERIAL_ZERO + timedelta(minutes=round(float(text.replace(",", ".")) * 24 * 60))
            if re.fullmatch(r"\d{5}([.,]\d+)?", text := cell_text(cell))
            else cell
            for cell in cells
        ]
    found = (_WITHOUT_COLON.fullmatch(cell_text(cell)) for cell in cells)
    return [
        "{} {}:{}".format(*filter(None, match.groups())) if match else cell
        for cell, match in zip(cells, found, strict=True)
    ]


def _halves(text: str) -> tuple[str, str | None]:
    if match := _SHORT_RANGE.fullmatch(text):
        return match[1] + match[2], match[1] + match[3]
    return (match[1], match[2]) if (match := _LONG_RANGE.fullmatch(text)) else (text, None)


def written(records: Records, name: str, day_column: str | None) -> Written:
    """A cell that cannot be read is a fault of the records, and has no entry."""
    cells, zone = _respelt(records.cells(name)), _zone_in(records.titles[name])
    if day_column:
        zone = zone or _zone_in(records.titles[day_column])
        days = [f"{_ANY_DAY if each == NO_DAY else numbered_day(each)}" for each in records.days(day_column)]
        cells = [f"{day} {_clock_text(cell)}" for day, cell in zip(days, cells, strict=True)]
    halves = [_halves(cell.strip()) if isinstance(cell, str) else (cell, None) for cell in cells]
    # An offset of -05:00 looks like a range, but is the same in every row.
    if len({end[-5:] for _, end in halves if end}) > min(2, len(cells) - 1) or all(
        _is_period(*each) for each in halves
    ):
        return Written(*(_times(records, name, [each[at] for each in halves], zone) for at in (0, 1)))
    return Written(_times(records, name, cells, zone), None)


def _is_period(start: Any, end: str | None) -> bool:
    first, last = (split_time(_MIDNIGHT.sub("00:00", each)) if end else None for each in (start, end or ""))
    if not (first and last):
        return False
    return 0 < (60 * (last[1].hour - first[1].hour) + last[1].minute - first[1].minute) % 1440 <= 60


def _clock_text(cell: Any) -> str:
    """A spreadsheet gives a time of day as a time, and 24:00 as a duration."""
    if isinstance(cell, time):
        cell = datetime.combine(date.min, cell) - datetime.combine(date.min, time())
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell / timedelta(minutes=1)), 60))
    return cell_text(cell)


def _times(records: Records, name: str, cells: Sequence[Any], zone: tzinfo | None) -> list[datetime]:
    plain = [_MIDNIGHT.sub("00:00", cell) if isinstance(cell, str) else cell for cell in cells]
    # A spreadsheet may save midnight as its day alone.
    timed = [f"{cell} 00:00" if isinstance(cell, str) and ":" not in cell else cell for cell in plain]
    column = Records(records.document, ["time"], [timed], records.place, "", is_respelt=True)
    times, read = [], column.clock_times("time").tolist()
    are_bare = not zone and any(each and not each[1].tzinfo for each in read)
    zones = _zones_of_rows(records) if are_bare else [zone] * len(read)
    for row, each in enumerate(read):
        if each is None:
            records.fault(row, name, "is not a time like 2025-10-26 14:00")
        else:
            # A spreadsheet that adds a quarter of an hour to each row drifts by fractions of a second.
            moment = datetime.combine(each[0], each[1], each[1].tzinfo or zones[row]) + timedelta(seconds=0.5)
            times.append(moment.replace(microsecond=0) + DAY * (plain[row] != cells[row]))
    for row in range(2, len(times)):  # some meters close a day with 00:00 under its own date
        before, last, own = (each.replace(tzinfo=None) for each in times[row - 2 : row + 1])
        if own.time() == time() and before < last and timedelta() < own + DAY - last <= HOUR:
            times[row] += DAY
    return times


def _zone_in(title: str) -> tzinfo | None:
    if _OTHER_ZONE.search(title):
        raise Unreadable(f"{quoted(title)} is on another clock than the market's. Write CET/CEST, UTC or offsets.")
    match = _TITLE_ZONE.search(title)
    return None if not match else timezone(timedelta(hours=int(match[1]))) if match[1] else UTC


def _zones_of_rows(records: Records) -> list[tzinfo | None]:
    """From a column that names each row's clock. None stands for the market's."""
    name = records.find(*ZONE_COLUMNS)
    if not name:
        return [None] * records.count
    zones = records.codes(name, _zone_named, "CET/CEST, UTC or an offset like +01:00").tolist()
    return [None if zone is MARKET_ZONE else zone for zone in zones]


def _zone_named(text: str) -> tzinfo | None:
    if re.fullmatch(r"(?i)(ces?t|mes?z|[/ ])*|local", text):
        return MARKET_ZONE
    if match := _CELL_ZONE.fullmatch(text):
        return timezone(timedelta(hours=int(match[1] or 0)))
    with suppress(ZoneInfoNotFoundError, ValueError, OSError):
        seasons = [datetime(2020, month, 1, tzinfo=UTC) for month in (1, 7)]
        offsets = [each.astimezone(ZoneInfo(text)).utcoffset() for each in seasons]
        return MARKET_ZONE if offsets == [HOUR, 2 * HOUR] else None if any(offsets) else UTC
    return None


def refuse_other_clock(records: Records, day: str) -> None:
    """For periods that are given by number."""
    if _zone_in(records.titles[day]) or any(_zones_of_rows(records)):
        raise Unreadable("its days are not in market time, from whose midnight periods count. Write times like 10:00.")


def starts(
    records: Records, name: str, times: Sequence[datetime], minutes: Integers, are_ends: bool = False
) -> Integers:
    """In seconds since 1970. Times without an offset are the market's, in order through October's repeated hour."""
    seconds, faults = _instants(times)
    seconds -= 60 * minutes * are_ends
    if are_ends and (faults or len(set(seconds.tolist())) < len(times)):
        # Some write the end on the clock of its start: 02:00 in March, and 03:00 twice in October.
        other = _instants([each - timedelta(minutes=int(length)) for each, length in zip(times, minutes, strict=True)])
        seconds, faults = other if not other[1] else (seconds, faults)
    for row, cause in faults:
        records.fault(row, name, cause)
    refuse_faults(records)
    for at in np.flatnonzero(seconds % (60 * minutes)):
        records.fault(at, name, f"does not {'end' if are_ends else 'start'} a period of {minutes[at]} minutes")
    refuse_faults(records)
    return seconds


def _instants(times: Sequence[datetime]) -> tuple[Integers, Faults]:
    moments = [in_utc(each.date(), each.timetz()) for each in times]
    unclear, rows_of, faults = (
        {times[row].date() for row, each in enumerate(moments) if not each},
        defaultdict(list),
        [],
    )
    for row, each in enumerate(times):
        if each.date() in unclear and not each.tzinfo:
            rows_of[each.date()].append(row)
    for day, rows in rows_of.items():
        repeats = second_run([times[row] for row in rows]) if day.month > 6 else None
        for at, row in enumerate(rows):
            if moments[row]:
                continue
            if repeats:
                moments[row] = times[row].replace(tzinfo=MARKET_ZONE, fold=repeats[at])
            elif day.month > 6:
                faults.append((row, f"comes twice on {day}, and the rows' order does not tell which. Add its offset"))
            else:
                faults.append((row, f"is skipped by the clocks on {day}. If the times are not CET/CEST, add offsets"))
    return np.array([int(each.timestamp()) if each else 0 for each in moments], dtype=np.int64), faults
