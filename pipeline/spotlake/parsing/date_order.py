"""Whether `03/04/2025` has its day or its month first, settled once for a column.

The column's own dates come first, then a flag, the file's name, and the publisher's way of writing. That days look
consecutive settles nothing: where it speaks against the name or the publisher, the file is refused.
"""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

from spotlake.market.clock import day_runs
from spotlake.parsing.dates import Order, Readings, day_readings, open_numbers
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import cell_text, quoted

_ORDERS: tuple[Order, Order] = ("day_first", "month_first")
_FLAG = "Give --date-order dmy or --date-order mdy, or write the dates as YYYY-MM-DD."


class Swapped(Unreadable):
    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}. Use the file as it was before, or name the right one of these two with --day.")
        self.cause = cause


@dataclass(frozen=True)
class Clues:
    order: Order | None
    day: date | None
    named_days: Callable[[], Collection[date]]
    native: Order | None
    is_respelt: bool
    """A spreadsheet may have had its say."""
    has_comma_texts: Callable[[], bool]
    """Numbers with a decimal comma are still text, as a spreadsheet that puts the month first leaves them."""
    warn: Callable[[str], None]


def settle_days(cells: Iterable[Any], clues: Clues) -> tuple[dict[Any, date | None], str | None]:
    """Each cell's day, and what was taken from a flag or the name, if anything was."""
    readings = {cell: day_readings(cell) for cell in cells}
    order, is_from_outside = _order(readings, clues)
    days = {cell: each.get(order) for cell, each in readings.items()}
    if clues.is_respelt and (unswapped := _unswapped(days, clues)):
        return unswapped, "swapped back"
    return days, order if is_from_outside and order != clues.native else None


def _is_run(days: Collection[date]) -> bool:
    return len(set(days)) > 1 and len(day_runs(days)) == 1


def _fit(days: Collection[date], named: Collection[date]) -> tuple[bool, bool]:
    """Whether the days lie within the span that a name gives, and whether the name has one of them."""
    is_within = len(named) > 1 and min(named) <= min(days) and max(days) <= max(named)
    return is_within, not set(days).isdisjoint(named)


def _order(readings: dict[Any, Readings], clues: Clues) -> tuple[Order, bool]:
    proofs = {next(iter(each)): cell for cell, each in readings.items() if len(each) == 1}
    open_cell = next((cell for cell, each in readings.items() if len(set(each.values())) > 1), None)
    if len(proofs) == 1 or (open_cell is None and not proofs):
        return next(iter(proofs), "day_first"), False
    if clues.order:
        return clues.order, True
    if proofs:
        first, second = map(quoted, proofs.values())
        raise Unreadable(f"the dates {first} and {second} have day and month in different orders. {_FLAG}")
    days = {order: [each[order] for each in readings.values() if each] for order in _ORDERS}

    def favoured(score: Callable[[list[date]], Any]) -> Order | None:
        scores = [score(days[order]) for order in _ORDERS]
        return None if scores[0] == scores[1] else _ORDERS[scores[1] > scores[0]]

    if flagged := favoured(lambda each: clues.day in each):
        return flagged, True
    named = favoured(lambda each: _fit(each, clues.named_days()))
    # A date that has lost its zeros or its century has been through a spreadsheet, which writes in its own order.
    is_as_published = all(len("".join(numbers)) == 8 for cell in readings if (numbers := open_numbers(cell)))
    order, likely = named or (clues.native if is_as_published else None), favoured(_is_run)
    both = readings[open_cell]
    doubt = f"the date {quoted(open_cell)} could be {both['day_first']} or {both['month_first']}"
    if order is None:
        raise Unreadable(f"{doubt}. {_FLAG}")
    if likely and likely != order:
        evidence = "the file's name" if named else "the publisher's way of writing"
        raise Unreadable(f"{doubt}: {evidence} says {both[order]}, but the other gives consecutive days. {_FLAG}")
    return order, named is not None


def _unswapped(days: dict[Any, date | None], clues: Clues) -> dict[Any, date | None] | None:
    """A spreadsheet of the other locale makes 2 January of `01/02`, and leaves `13/02` as text.

    Refuses dates that bear its marks, unless --day says which they are; then gives them swapped back, if they were.
    """
    read = {cell: day for cell, day in days.items() if day}
    if any(day.day > 12 and not open_numbers(cell) for cell, day in read.items()):
        return None
    converted = [cell for cell in read if not open_numbers(cell) and f"{read[cell]:%Y%m%d}" != cell_text(cell)]
    back = read | {cell: date(read[cell].year, read[cell].day, read[cell].month) for cell in converted}
    as_read, as_meant = set(read.values()), set(back.values())
    if back == read or (clues.day in as_read and clues.day not in as_meant):
        return None
    fit, fit_back = (_fit(each, clues.named_days()) for each in (as_read, as_meant))
    left_as_text = [day for cell, day in read.items() if open_numbers(cell)]
    cell = next(cell for cell in converted if back[cell] != read[cell])
    doubt = f"{read[cell]} may stand for {back[cell]}"
    # Dates that are typed year first are meant so.
    were_published_otherwise = clues.native and not any(str(read[cell]) == cell for cell in converted)
    if fit > fit_back or _is_run(as_read):
        return None
    if left_as_text and all(day.day > 12 for day in left_as_text):
        sign = "only the dates after the 12th are still text"
    elif fit_back > fit:
        sign = "the file's name has them the other way round"
    elif not were_published_otherwise:
        return None
    elif _is_run(as_meant):
        sign = "the other way round they are consecutive"
    elif clues.has_comma_texts() and not any(isinstance(cell, str) for cell in converted):
        sign = "it has taken the dates but not the decimal commas"
    elif clues.day in as_meant and clues.day not in as_read:
        return days | back
    else:
        clues.warn(f"A spreadsheet has rewritten the dates, and nothing confirms them: {doubt}. --day settles it.")
        return None
    if clues.day in as_meant and clues.day not in as_read:
        return days | back
    raise Swapped(f"a spreadsheet seems to have swapped day and month, so that {doubt}: {sign}")
