"""Price exports of ENTSO-E's website: three layouts of CSV, and the old site's workbook."""

import re
from collections.abc import Iterator
from zoneinfo import ZoneInfo

import numpy as np

from spotlake.market.periods import locate
from spotlake.market.zones import zone_named
from spotlake.model.results import PRICES
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.account import NotKept
from spotlake.parsing.cut_days import cut_rows, is_midnight
from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.lost_marks import CEILING_EUR_MWH
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import any_starts, find_tables, from_sheet, has_table, no_rows
from spotlake.parsing.text import cell_text, fold
from spotlake.parsing.units import currency_code
from spotlake.publishers.entsoe.auctions import price_sessions
from spotlake.publishers.entsoe.clock_labels import CLOCKS, starts

_RANGE = re.compile(r"(\d\S+) \d\d:\d\d - \d\S+ \d\d:\d\d - ([A-Z]{3})")
_HOURS = re.compile(r"\d\d?:\d\d ?[-–] ?\d\d?:\d\d")


def _is_header(names: list[str]) -> bool:
    return any_starts(names, "mtu") and any_starts(names, "dayaheadprice")


def _zone_code(area: str) -> str | None:
    name = area.rpartition("|")[2].strip().upper()
    return zone_named(name) or name or None


def _zones(records: Records) -> Labels:
    if records.find("area"):
        return records.codes("area", _zone_code, "an area")
    titled = records.starting("bzn")
    zone = records.titles[titled] if titled else records.document.outside("zone", "HU or another code")
    return Labels(np.zeros(records.count, dtype=np.int64), [_zone_code(zone)])


def _currency(records: Records, price: str) -> Labels | str:
    """The old layout says EUR in its header whatever its Currency column says."""
    titled = re.search(r"([A-Z]{3}) ?/ ?MWH", records.titles[price].upper())
    stated = titled[1] if titled else None
    if records.find("currency"):
        return records.codes("currency", lambda text: currency_code(text) if text else stated, "a currency")
    return stated or records.document.outside("currency", "EUR")


def _prices(records: Records, interval: str) -> Iterator[Rows]:
    if interval[3:6] not in CLOCKS:
        raise Unreadable(f"{records.titles[interval]!r} does not name CET, EET, WET or UTC as its time zone.")
    clock = ZoneInfo(CLOCKS[interval[3:6]])
    price_name = records.require(records.starting("dayaheadprice"), "Day-ahead Price")
    price, zone, currency = records.numbers(price_name), _zones(records), _currency(records, price_name)
    sequence = Labels(np.zeros(records.count, dtype=np.int64), [None])
    if records.find("sequence"):
        sequence = records.labels(
            "sequence", lambda text: int(number[0]) if (number := re.search(r"\d+", text)) else None
        )
    series = list(zip(zone.codes.tolist(), sequence.codes.tolist(), strict=True))
    seconds, minutes = starts(records, interval, clock, series, price)
    timed = seconds != 0
    records.day, records.period = np.full(records.count, NO_DAY), np.zeros(records.count, np.int64)
    records.day[timed], records.period[timed] = locate(seconds[timed], minutes[timed])
    edges = (seconds[timed].min(), (seconds + 60 * minutes).max()) if timed.any() else ()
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
            is_cut=cut_rows(seconds[rows], minutes[rows], lambda at: at in edges and is_midnight(at, clock)),
        )


def _read(document: Document) -> Iterator[Rows]:
    tables = []
    for sheet, header in find_tables(document, _is_header):
        interval = next(name for cell in sheet.rows[header] if (name := fold(cell_text(cell))).startswith("mtu"))
        tables.append((from_sheet(document, sheet, header, [interval], "."), interval))
    if not any(records.count for records, _ in tables):
        raise no_rows(document)
    for records, interval in tables:
        yield from _prices(records, interval) if records.count else ()


def _is_workbook_header(names: list[str]) -> bool:
    return "mtu" in names and any_starts(names, "bzn")


def _is_workbook(document: Document) -> bool:
    """Other data items have the same layout."""
    return any(
        (header := sheet.header_row(_is_workbook_header)) is not None
        and any(any_starts(names, "dayaheadprice") for names in sheet.top[header + 1 : header + 2])
        for sheet in document.sheets
    )


def _dated_rows(document: Document, sheet: Sheet, header: int, end: int, column: int) -> tuple[str, dict[int, str]]:
    """The clock, and each row's interval. The title gives the first day; a row with a date opens the next."""
    title = next(filter(None, map(_RANGE.search, sheet.lines_above(header))), None)
    if title is None:
        raise Unreadable(f"{sheet.place(header)}: the line above that gives the days and their time zone is missing.")
    cells = {number: row[column] for number in range(header + 1, end) if len(row := sheet.rows[number]) > column}
    days = document.settle_days([title[1], *(cell for cell in cells.values() if day_readings(cell))], "day_first")
    day, intervals = days[title[1]], {}
    for number, cell in cells.items():
        if _HOURS.fullmatch(cell_text(cell)):
            intervals[number] = f"{day} {cell_text(cell)}"
            sheet.is_taken[number] = True
        elif cell in days:
            day = days[cell]
            sheet.is_taken[number] = sum(each != "" for each in sheet.rows[number]) == 1
    return title[2], intervals


def _read_workbook(document: Document) -> Iterator[Rows]:
    tables = find_tables(document, _is_workbook_header)
    for sheet, header in tables:
        end = min((row for each, row in tables if each is sheet and row > header), default=len(sheet.rows))
        areas, names, units = ([*map(cell_text, row), *[""] * 99] for row in sheet.rows[header : header + 3])
        first = list(map(fold, areas)).index("mtu")
        clock, intervals = _dated_rows(document, sheet, header, end, first)
        if not intervals:
            continue
        numbers = list(intervals)
        width = max(len(sheet.rows[number]) for number in numbers)
        bounds = [at for at, area in enumerate(areas) if fold(area).startswith("bzn")]
        for start, stop in zip(bounds, [*bounds[1:], width], strict=True):
            own = [*range(start, stop), *(at for at in range(bounds[0]) if at != first and start == bounds[0])]
            titles = [f"MTU ({clock})", *(f"{names[at]} {units[at]}".strip() for at in own)]
            columns = [[row[at] if at < len(row := sheet.rows[number]) else "" for number in numbers] for at in own]
            places = [sheet.place(number) for number in numbers]
            records = Records(
                document, titles, [list(intervals.values()), *columns], places.__getitem__, ".", is_respelt=True
            )
            records.ceiling = CEILING_EUR_MWH
            records.add_column("Area", areas[start])
            yield from _prices(records, fold(titles[0]))
    if not any(any(sheet.is_taken) for sheet, _ in tables):
        raise no_rows(document)


def _other_kind(document: Document) -> str | None:
    """The website's other data items start with the same column, and their titles say what they are."""
    for sheet in document.sheets:
        header = sheet.header_row(
            lambda names: any(re.fullmatch(r"(mtu|time)(cet|utc|eet|wet)\w*", each) for each in names)
        )
        titles = [cell_text(cell) for cell in sheet.rows[header]] if header is not None else []
        if title := next((each for each in titles if re.search(r"[\[(]MWh?[\])]", each)), None):
            return f"ENTSO-E's export of {title!r}"
    return None


READERS = (
    Reader(
        "ENTSO-E website export",
        "entsoe",
        has_table(_is_header),
        _read,
        not_kept=NotKept(columns=r"intraday(period|price)\w*"),
        titles=(
            "MTU (CET/CEST);Day-ahead Price [EUR/MWh];Currency",
            "MTU (CET/CEST);Area;Sequence;Day-ahead Price (EUR/MWh)",
        ),
        other_kind=_other_kind,
    ),
    Reader("ENTSO-E website workbook", "entsoe", _is_workbook, _read_workbook),
)
