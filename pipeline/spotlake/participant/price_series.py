"""A plain series of zone-aware times and day-ahead prices, as pandas writes the one that entsoe-py gives."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time

import numpy as np

from spotlake.market.periods import RESOLUTIONS, locate
from spotlake.market.zones import is_italian, zone_named
from spotlake.model.results import PRICES
from spotlake.model.rows import NO_DAY, Rows
from spotlake.parsing.account import is_figure
from spotlake.parsing.cut_days import cut_rows
from spotlake.parsing.dates import split_time
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import from_sheet
from spotlake.parsing.text import cell_text, fold, quoted
from spotlake.parsing.units import named_currency

_ROWS_ABOVE = 10
_QUANTITY = re.compile(r"(?i)(?<![a-z/])[kmg]wh?(?![a-z])")
_NO_PRICE = re.compile(r"(?i)load|volume|generation|consum|flow|intraday|imbalance")


def _is_aware(cell: object) -> bool:
    parts = split_time(cell)
    return parts is not None and parts[1].tzinfo is not None


def _start(sheet: Sheet) -> tuple[int, int, int] | None:
    """The first row with a zone-aware time and one figure, and their columns. A row number may come before them."""
    for number, row in enumerate(sheet.rows[:_ROWS_ABOVE]):
        filled = [at for at, cell in enumerate(row) if cell != ""]
        if len(filled) == 3 and cell_text(row[filled[0]]) == "0":
            del filled[0]
        if len(filled) == 2:
            times, prices = filled if _is_aware(row[filled[0]]) else filled[::-1]
            if _is_aware(row[times]) and is_figure(row[prices]):
                return number, times, prices
    return None


def _table(document: Document, sheet: Sheet, first: int, times: int, prices: int) -> tuple[Records, str]:
    """The table, and the title of its prices, which pandas leaves as `0`."""
    header = next((at for at in range(first - 1, -1, -1) if not _is_aware([*sheet.rows[at], "", ""][times])), -1)
    title = cell_text([*sheet.rows[header], "", "", ""][prices]) if header >= 0 else ""
    titles = ["time" if at == times else "price" if at == prices else "" for at in range(len(sheet.rows[first]))]
    return from_sheet(document, sheet, header, ["time"], ".", titles=titles), title


def _zone(document: Document, title: str) -> str:
    named = zone_named(title.replace("_", "-")) or document.outside("zone", "LT or another code, and --currency EUR")
    zone = zone_named(named)
    if zone is None:
        raise Unreadable(f"--zone {named} is not in the table zones.")
    return zone


def _is_per_mwh(title: str) -> bool:
    """As in `price_eur_mwh`, where no slash can be written."""
    return fold(title).endswith("mwh") and named_currency(title) is not None


def _prices(document: Document, records: Records, title: str) -> Rows:
    if _NO_PRICE.search(title) or "kwh" in fold(title) or (_QUANTITY.search(title) and not _is_per_mwh(title)):
        raise Unreadable(
            f"the column {quoted(title)} does not hold day-ahead prices per MWh, which such a series must."
        )
    zone, currency = _zone(document, title), named_currency(title) or document.outside("currency", "EUR")
    written: list[tuple[date, time] | None] = records.clock_times("time").tolist()
    moments = [datetime.combine(*each) if each and each[1].tzinfo else None for each in written]
    seconds = np.array([int(each.timestamp()) if each else 0 for each in moments], dtype=np.int64)
    for row in np.flatnonzero((seconds == 0) | (seconds % 900 != 0)):
        records.fault(row, "time", "is not the start of a period with its offset, like 2025-10-26 02:00+01:00")
    timed = seconds != 0
    days, minutes = np.full(records.count, NO_DAY), np.full(records.count, 60)
    days[timed] = locate(seconds[timed], 15)[0]
    for length in sorted(RESOLUTIONS, reverse=True)[1:]:  # the finest stamp of a day gives its resolution
        minutes[np.isin(days, days[seconds % (120 * length) != 0])] = length
    records.day, records.period = days, np.zeros(records.count, np.int64)
    records.period[timed] = locate(seconds[timed], minutes[timed])[1]
    # Such a series is asked for from one midnight on its own clock to another, and may include that.
    edges = set()
    for row, ends in ((np.argmin(np.where(timed, seconds, 1 << 62)), False), (np.argmax(seconds), True)):
        moment, step = moments[row], 60 * int(minutes[row]) * ends
        if moment and {0, -step % 86400} & {moment.hour * 3600 + moment.minute * 60}:
            edges.add(int(seconds[row]) + step)
    return Rows(
        PRICES,
        source="user",
        session="MGP" if is_italian(zone) else "DAM",
        zone=zone,
        currency=currency,
        delivery_day=days,
        period=records.period,
        resolution_minutes=minutes,
        price=records.numbers("price"),
        is_cut=cut_rows(seconds, minutes, edges.__contains__) & timed,
    )


def _read(document: Document) -> Iterator[Rows]:
    for sheet in document.sheets:
        if start := _start(sheet):
            yield _prices(document, *_table(document, sheet, *start))


READER = Reader("Plain price series", "user", lambda document: any(map(_start, document.sheets)), _read, is_loose=True)
