"""The website's intervals, which are clock times, as instants."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from spotlake.market.periods import RESOLUTIONS, Integers
from spotlake.model.rows import Floats
from spotlake.parsing.records import Records
from spotlake.parsing.repeated_hour import second_run
from spotlake.parsing.text import cell_text

CLOCKS = {"cet": "Europe/Rome", "utc": "UTC", "eet": "Europe/Bucharest", "wet": "Europe/Lisbon"}
_INTERVAL = re.compile(r"(\S+) (\d\d?):(\d\d)(?::00)? ?(?:\((\w+)\))? ?[-–] ?(?:\S+ )?\d\d?:(\d\d)")


def starts(
    records: Records, name: str, clock: ZoneInfo, series: Sequence[object], price: Floats
) -> tuple[Integers, Integers]:
    """Each row's start in seconds, or 0, and its length. October's two runs are told by a suffix or by their order."""
    matches = [_INTERVAL.match(cell_text(cell)) for cell in records.cells(name)]
    dates = dict.fromkeys(match[1] for match in matches if match)
    days = records.document.settle_days(dates, "day_first", is_respelt=False)
    seconds, minutes = np.zeros(records.count, np.int64), np.full(records.count, 60)
    listed: dict[object, dict[int, datetime]] = defaultdict(dict)
    unmarked: dict[object, list[int]] = defaultdict(list)
    for row, match in enumerate(matches):
        day = days[match[1]] if match else None
        length = (int(match[5]) - int(match[3])) % 60 or 60 if match else 0
        if (
            not match
            or not day
            or length not in RESOLUTIONS
            or int(match[2]) > 23
            or int(match[3]) not in range(0, 60, length)
        ):
            records.fault(row, name, "is not an interval of 15, 30 or 60 minutes")
            continue
        start = datetime.combine(day, time(int(match[2]), int(match[3])), clock)
        listed[key := (day, length, series[row])][row] = start
        if start.utcoffset() != start.replace(fold=1).utcoffset():
            if start.astimezone(UTC).astimezone(clock).hour != start.hour:  # the hour that March lacks
                if not np.isnan(price[row]):
                    records.fault(row, name, "has a price, but that hour does not exist (clocks go forward)")
                    seconds[row] = start.timestamp()
                continue
            if match[4]:
                start = start.replace(fold=int(not match[4].endswith("ST")))
            else:
                unmarked[key].append(row)
        seconds[row], minutes[row] = start.timestamp(), length
    for day_key, rows in unmarked.items():
        seconds[_second_run(records, name, listed[day_key], rows, price)] += 3600
    return seconds, minutes


def _second_run(records: Records, name: str, day: dict[int, datetime], rows: list[int], price: Floats) -> list[int]:
    is_repeat = second_run(list(day.values()))
    if is_repeat is not None:
        return [row for row, repeats in zip(day, is_repeat, strict=True) if repeats and row in rows]
    first = {day[row]: row for row in reversed(rows)}
    later = [row for row in rows if first[day[row]] != row]
    if differing := [row for row in later if not np.array_equal(price[row], price[first[day[row]]], equal_nan=True)]:
        cause = "comes twice as the clocks go back, and the rows are out of order, so nothing tells which is the first"
        records.fault(differing[0], name, f"{cause}; use the file as it was before it was sorted")
    return later
