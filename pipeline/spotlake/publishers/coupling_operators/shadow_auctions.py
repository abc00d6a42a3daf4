"""Results of shadow auctions, in spotlake's own table: day, period, direction, allocated_mw, price."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from spotlake.market.clock import hours_in_day, numbered_day
from spotlake.market.coupling import area_named, border_name, has_regime, shadow_auction_office
from spotlake.market.periods import RESOLUTIONS
from spotlake.model.results import SHADOW_AUCTIONS
from spotlake.model.rows import NO_DAY, Floats, Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.tables import any_starts, find_tables, from_sheet, has_table, no_rows
from spotlake.parsing.typed_columns import note_unused_columns
from spotlake.parsing.units import stated_minutes, traded_minutes

_DAY = ("day", "deliveryday")
_MINUTES = ("resolutionminutes", "resolution")
_ENDS = re.compile(r"([A-Z]{2,4}?)(\s+TO\s+|[\W_]+)([A-Z]{2,4})|([A-Z]{2})(TO|)([A-Z]{2})")
_SOME_OFFICE = "tso"
"""The source of an auction on a border whose office is not known."""


def _is_header(names: list[str]) -> bool:
    return "direction" in names and any_starts(names, "allocated")


def _points_back(sign: str) -> bool | None:
    """None for a sign that points both ways or says nothing, as the `?` that a code page makes of either arrow."""
    names = " ".join(unicodedata.name(each, "") for each in sign)
    left, right = (bool(re.search(words, names)) for words in ("LEFT|LESS-THAN", "RIGHT|GREATER-THAN"))
    if left or right:
        return None if left and right else left
    return False if re.fullmatch(r"TO|[-–—_/]*", sign) else None


def _direction(text: str) -> tuple[str, str, str] | None:
    """From, to, and the office."""
    match = _ENDS.fullmatch(text.upper())
    if not match:
        return None
    first, sign, second = (part.strip() for part in match.groups() if part is not None)
    is_back = _points_back(sign)
    if is_back is None or not has_regime(first, second):
        return None
    office = (shadow_auction_office(first, second) or _SOME_OFFICE).lower()
    return (second, first, office) if is_back else (first, second, office)


def _in_unit(records: Records, name: str, endings: str, unit: str) -> Floats:
    """A title that names another unit is refused."""
    column = records.require(records.starting(name), name)
    if not re.fullmatch(name + endings, column):
        raise Unreadable(f"the column {records.titles[column]!r} must be in {unit}, and named {name}.")
    return records.filled_numbers(column)


def _check_other_columns(records: Records, direction: Labels, allocated: Floats) -> None:
    """They are not stored, but must agree with what is."""
    if records.find("currency"):
        records.keywords("currency", {"eur": "EUR", "": "EUR"})
    if records.find("border"):
        for row, (border, ends) in enumerate(zip(records.labels("border").tolist(), direction.tolist(), strict=True)):
            if border and ends and area_named(border) != border_name(*ends[:2]):
                records.fault(row, "border", f"is not that of the direction {ends[0]}>{ends[1]}")
    for name in filter(None, map(records.starting, ("offered", "atc", "requested"))):
        if (over := np.flatnonzero(allocated > records.numbers(name))).size:
            records.document.warn(
                "shadow_above_capacity",
                f"{records.place(int(over[0]))}: more is allocated than {records.titles[name]!r} gives, "
                f"in {over.size} of {records.count} rows.",
            )


def _rows(records: Records) -> Rows:
    day = records.days(records.require(records.find(*_DAY), "day"))
    period = records.periods(records.require("period", "period"))
    direction = records.codes("direction", _direction, "a direction of a border in coupling_regimes, like CZ>SK")
    start, end, office = (Labels(direction.codes, [each and each[at] for each in direction.names]) for at in range(3))
    stated = records.find(*_MINUTES)
    minutes = stated_minutes(records, stated) if stated else traded_minutes(day)
    allocated = _in_unit(records, "allocated", "(?!.*[kg]wh?$).*", "MW")
    _check_other_columns(records, direction, allocated)
    is_energy = str(records.starting("allocated")).endswith("mwh")
    return Rows(
        SHADOW_AUCTIONS,
        source=office,
        session="SHADOW",
        from_zone=start,
        to_zone=end,
        delivery_day=day,
        period=period,
        resolution_minutes=minutes,
        allocated_mw=allocated * 60 / minutes if is_energy else allocated,
        price_eur_mwh=_in_unit(records, "price", "(eur(mwh?)?)?", "EUR/MWh"),
    )


def _check_lengths(document: Document, blocks: Sequence[Rows], *, are_stated: bool) -> None:
    """An auction need not have every period, so no gap would show hours that are read as quarter-hours."""
    days: dict[tuple[str, int], dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    names = ("from_zone", "to_zone", "delivery_day", "resolution_minutes", "period")
    for columns in (rows.columns for rows in blocks):
        for start, end, day, minutes, period in zip(*(columns[name].tolist() for name in names), strict=True):
            if start and day != NO_DAY and minutes in RESOLUTIONS:
                days[f"{start}>{end}", day][minutes].add(period)
    for (direction, number), lengths in days.items():
        what, hours = f"{direction} on {numbered_day(number)}", hours_in_day(numbered_day(number))
        if len(lengths) > 1:
            raise Unreadable(f"{what} has periods of {' and '.join(map(str, sorted(lengths)))} minutes. Keep one kind.")
        if not are_stated and 15 in lengths and max(lengths[15]) <= hours:
            doubt = f"{what} has no period after {max(lengths[15])}, but that day was traded in quarter-hours."
            if len(lengths[15]) == hours:
                raise Unreadable(f"{doubt} Add a column resolution_minutes, with 60 if they are hours.")
            document.warn("shadow_quarter_hours", f"{doubt} If they are hours, say 60 in a column resolution_minutes.")


def _read(document: Document) -> Iterator[Rows]:
    tables = [
        from_sheet(document, *table, (*_DAY, "period"), is_typed=True) for table in find_tables(document, _is_header)
    ]
    if not any(records.count for records in tables):
        raise no_rows(document)
    blocks = [_rows(records) for records in tables if records.count]
    _check_lengths(document, blocks, are_stated=all(records.find(*_MINUTES) for records in tables))
    note_unused_columns(document)
    yield from blocks


READER = Reader(
    "Shadow auction results", "4mmc", has_table(_is_header), _read, titles=("day;period;direction;allocated_mw;price",)
)
