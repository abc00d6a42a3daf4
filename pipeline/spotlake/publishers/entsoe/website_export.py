"""Price exports of ENTSO-E's website, in its three layouts. Their intervals are local clock times."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from zoneinfo import ZoneInfo

import numpy as np

from spotlake.market.periods import RESOLUTIONS, Integers, locate
from spotlake.market.zones import zones
from spotlake.model.results import PRICES
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.dates import settle_days
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records, any_starts, find_tables, from_sheet, has_table
from spotlake.parsing.refusals import NoResults, Unreadable
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.units import currency_code
from spotlake.publishers.entsoe.auctions import price_sessions

_CLOCKS = {"cet": "Europe/Rome", "utc": "UTC", "eet": "Europe/Bucharest", "wet": "Europe/Lisbon"}
_INTERVAL = re.compile(r"(\S+) (\d\d?):(\d\d)(?::00)? ?(?:\((\w+)\))? ?[-–] ?(?:\S+ )?\d\d?:(\d\d)")


def _is_header(names: list[str]) -> bool:
    return any_starts(names, "mtu") and any_starts(names, "dayaheadprice")


def _zone_code(area: str) -> str | None:
    name = area.rpartition("|")[2].strip().upper()
    return next((zone.zone for zone in zones().values() if name in map(str.upper, zone.aliases)), name or None)


def _zones(records: Records) -> Labels:
    if records.find("area"):
        return records.codes("area", _zone_code, "an area")
    titled = records.starting("bzn")
    zone = _zone_code(records.titles[titled]) if titled else records.document.outside("zone", "HU or another code")
    return Labels(np.zeros(records.count, dtype=np.int64), [zone])


def _currency(records: Records, price: str) -> Labels | str:
    """The old layout says EUR in its header whatever its Currency column says."""
    titled = re.search(r"([A-Z]{3}) ?/ ?MWH", records.titles[price].upper())
    stated = titled[1] if titled else None
    if records.find("currency"):
        return records.codes("currency", lambda text: currency_code(text) if text else stated, "a currency")
    return stated or records.document.outside("currency", "EUR")


def _starts(
    records: Records, name: str, series: list[tuple[int, int]], is_priced: list[bool]
) -> tuple[Integers, Integers]:
    """Each row's start in seconds and its length. October's two runs are told by their suffix, else by their order."""
    clock = _CLOCKS.get(name[3:6])
    if clock is None:
        raise Unreadable(f"the column {records.titles[name]!r} does not name CET, EET, WET or UTC as its time zone.")
    zone, matches = ZoneInfo(clock), [_INTERVAL.match(cell_text(cell)) for cell in records.cells(name)]
    days = settle_days({match[1] for match in matches if match}, "day_first", records.document.known_days)
    listed = [(days[match[1]] or date.min, int(match[2])) for match in matches if match]
    is_descending = bool(listed) and listed[0] > listed[-1]
    seconds, minutes, seen = np.zeros(records.count, np.int64), np.full(records.count, 60), Counter[object]()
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
        start = datetime.combine(day, time(int(match[2]), int(match[3])), zone)
        if start.utcoffset() != start.replace(fold=1).utcoffset():
            if start.astimezone(UTC).astimezone(zone).hour != start.hour:  # the hour that March lacks
                if is_priced[row]:
                    records.fault(row, name, "has a price, but that hour does not exist (clocks go forward)")
                    seconds[row] = start.timestamp()
                continue
            key = (start, length, series[row])
            is_second = not match[4].endswith("ST") if match[4] else bool(seen[key]) != is_descending
            seen[key] += 1
            start = start.replace(fold=int(is_second))
        seconds[row], minutes[row] = start.timestamp(), length
    return seconds, minutes


def _read(document: Document) -> Iterator[Rows]:
    for sheet, header in find_tables(document, _is_header):
        interval = next(name for cell in sheet.rows[header] if (name := fold(cell_text(cell))).startswith("mtu"))
        records = from_sheet(document, sheet, header, [interval], ".")
        if not records.count:
            raise NoResults("the table has no rows.")
        price_name = records.require(records.starting("dayaheadprice"), "Day-ahead Price")
        price, zone, currency = records.numbers(price_name), _zones(records), _currency(records, price_name)
        sequence = Labels(np.zeros(records.count, dtype=np.int64), [None])
        if records.find("sequence"):
            sequence = records.labels(
                "sequence", lambda text: int(number[0]) if (number := re.search(r"\d+", text)) else None
            )
        series = list(zip(zone.codes.tolist(), sequence.codes.tolist(), strict=True))
        seconds, minutes = _starts(records, interval, series, (~np.isnan(price)).tolist())
        timed = seconds != 0
        records.day, records.period = np.full(records.count, NO_DAY), np.zeros(records.count, np.int64)
        records.day[timed], records.period[timed] = locate(seconds[timed], minutes[timed])
        for zone_code, sequence_code in dict.fromkeys(series):
            rows = timed & (zone.codes == zone_code) & (sequence.codes == sequence_code)
            name, days = zone.names[zone_code], records.day[rows]
            yield Rows(
                PRICES,
                source="entsoe",
                session=price_sessions(name, sequence.names[sequence_code], False, days, minutes[rows]),
                zone=name,
                currency=currency if isinstance(currency, str) else currency[rows],
                delivery_day=days,
                period=records.period[rows],
                resolution_minutes=minutes[rows],
                price=price[rows],
            )


READER = Reader("ENTSO-E website export", "entsoe", has_table(_is_header), _read)
