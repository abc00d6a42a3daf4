"""A profile of production or consumption: a row for each period, with its energy or its mean power."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from spotlake.market.clock import numbered_day
from spotlake.market.periods import Integers, locate, period_counts
from spotlake.market.zones import zone_named
from spotlake.model.rows import Floats
from spotlake.parsing.dates import split_time
from spotlake.parsing.document import Document
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.sheets import Sheet
from spotlake.parsing.tables import find_tables
from spotlake.parsing.text import cell_text, fold, quoted
from spotlake.parsing.typed_columns import doubt_lost_marks, share_date_order
from spotlake.parsing.typed_tables import refuse_faults, typed_table_where
from spotlake.participant.energy_times import TIME_TITLE, intervals

_IN_A_MEGA = {"W": 1e6, "k": 1e3, "M": 1.0, "G": 1e-3}
_UNITS = {unit.lower(): unit for unit in ("Wh", "kWh", "MWh", "GWh", "W", "kW", "MW", "GW")}
_RARE_UNIT = re.compile(r"(?i)(?<![a-z])(?:(g|t|kilo|mega|giga|tera)[ _-]?w|w(?=[ ·.]?h)|(?-i:W))[ ·.]?(h?)(?![a-z/])")
"""They do not make a column the profile, since weather is given in them too."""
_UNIT = re.compile(r"(?i)([km](?=w)|(?<![a-z])[km](?=[ _-]w))[ _-]?w[ ·.]?(h?)(?![a-z])( ?/ ?h\b)?")
_NOT_ENERGY = re.compile(
    r"(?i)(/|€|(?<![a-z])(per|eur|czk|kč|huf|ron|lei|pln|ct))[ _]?[km][ _-]?w|price|prezzo|preis|cena"
    r"|[km][ _-]?wh? ?/ ?m[2²]"
)
_ROWS_ABOVE = 20
_LARGEST = 1e10
_WANTED = "a time, or a day and a period, and a column in kWh, MWh, kW or MW (`spotlake value --example` shows one)"


@dataclass(frozen=True)
class Stated:
    """What the command line says about the file."""

    zone: str
    column: str | None = None
    unit: str | None = None
    minutes: int | None = None
    times: str | None = None
    """start or end."""


@dataclass(frozen=True)
class EnergyProfile:
    starts: Integers
    """In seconds since 1970. No two periods overlap."""
    minutes: Integers
    mwh: Floats
    notes: list[str]


def unit_in(title: str) -> str | None:
    """`Net output (MW)` gives MW; a price per MWh gives none."""
    found = {f"{match[1]}w{match[2] * (not match[3])}".lower() for match in _UNIT.finditer(title)}
    return _UNITS[found.pop()] if len(found) == 1 and not _NOT_ENERGY.search(title) else None


def read_energy(document: Document, flags: Stated) -> EnergyProfile:
    records, units_below = _table(document)
    name, unit = _energy_column(records, units_below, flags)
    _check_zone(records, flags.zone)
    time_columns = [each for each in records.titles if each != name and TIME_TITLE.search(each)]
    records.key_columns.update(time_columns)
    share_date_order(records, time_columns)
    starts, minutes, notes = intervals(records, time_columns, flags.minutes, flags.times)
    amounts = _amounts(records, name, unit)
    _check_overlaps(records, starts, minutes)
    refuse_faults(records)
    filled = ~np.isnan(amounts)
    if not filled.any():
        raise Unreadable(f"the column {quoted(records.titles[name])} is empty.")
    if not filled.all():
        notes.append(
            f"Rows with no figure are left out: {(~filled).sum():,}, from {records.place(int(filled.argmin()))}."
        )
    notes += _repeated_hour_notes(starts)
    mwh = amounts / _IN_A_MEGA[unit[0]] * (1 if unit.endswith("h") else minutes / 60)
    lengths = " and ".join(map(str, dict.fromkeys(minutes[np.argsort(starts)].tolist())))
    how = f"Read {quoted(records.titles[name])} as {unit} in periods of {lengths} minutes."
    return EnergyProfile(starts[filled], minutes[filled], mwh[filled], [how, *notes])


def _repeated_hour_notes(starts: Integers) -> list[str]:
    """A file that runs through October's night in 24 hours may be on a clock that never changes."""
    days, hours = locate(starts, 60)
    is_long = period_counts(days, 60) == 25
    return [
        f"{numbered_day(day)} has 02:00 twice, but the file has only the first. If its clock ignores summer time, "
        "put UTC+1 in the title of its times."
        for day in np.unique(days[is_long]).tolist()
        if {3, 4, 5}.intersection(hours[days == day].tolist()) == {3, 5}
    ]


def _is_header(names: list[str]) -> bool:
    words = [name for name in names if name]
    return len(words) > 1 and any(map(TIME_TITLE.search, words)) and not any(map(str.isdecimal, words))


def _is_header_with_unit(names: list[str]) -> bool:
    return _is_header(names) and any(re.search(r"[km]w", name) for name in names)


def _table(document: Document) -> tuple[Records, dict[str, str]]:
    """The table, and what the row under its titles says, since that may be the units."""
    for sheet in document.sheets:
        _title_the_times(sheet)
    is_header: Callable[[list[str]], bool] = _is_header_with_unit
    if not (tables := find_tables(document, is_header)):
        tables = find_tables(document, is_header := _is_header)
    if not tables:
        raise Unreadable(f"no row names {_WANTED}.")
    sheet, header = tables[0]
    titles = [cell_text(cell) for cell in sheet.rows[header]]
    keys = [fold(title) for title in titles if TIME_TITLE.search(fold(title)) and not unit_in(title)]
    below = dict(zip(titles, map(cell_text, [*sheet.rows[header + 1 : header + 2], []][0]), strict=False))
    return typed_table_where(document, is_header, keys, _WANTED), below


def _title_the_times(sheet: Sheet) -> None:
    """A column of times may be titled in any language, and pandas leaves it without a title."""
    for header, row in pairwise(sheet.rows[:_ROWS_ABOVE]):
        titles = [cell_text(cell) for cell in header]
        if _is_header(names := list(map(fold, titles))) and (_is_header_with_unit(names) or "" in map(cell_text, row)):
            return
        at = next((at for at, cell in enumerate(row[: len(titles)]) if split_time(cell)), None)
        if at is not None and split_time(header[at]):  # both are rows of figures, which may name their unit
            return
        if at is not None and any(titles) and (not titles[at] or any(map(unit_in, titles))):
            header[at] = f"{titles[at]} (time)".strip()
            return


def _energy_column(records: Records, units_below: dict[str, str], flags: Stated) -> tuple[str, str]:
    stated = {
        name: unit
        for name, title in records.titles.items()
        if (unit := unit_in(title) or (unit_in(units_below.get(title, "")) if records.has_figures(name) else None))
    }
    if flags.column:
        candidates = [name for name, title in records.titles.items() if fold(title) == fold(flags.column)]
        candidates = [name for name in candidates if records.titles[name] == flags.column] or candidates
        if not candidates:
            listed = ", ".join(map(quoted, records.titles.values()))
            raise Unreadable(f"it has no column {quoted(flags.column)}, only {listed}.")
    else:
        others = (name for name, title in records.titles.items() if not _NOT_ENERGY.search(title))
        candidates = list(stated) or [
            each for each in others if not TIME_TITLE.search(each) and records.has_figures(each)
        ]
    if not candidates:
        raise Unreadable(f"no column holds energy or power. It needs {_WANTED}.")
    titles = [quoted(records.titles[name]) for name in candidates]
    if len(candidates) > 1:
        raise Unreadable(f"the columns {' and '.join(titles)} could each be the profile. Choose one with --column.")
    title = records.titles[candidates[0]]
    rare = _rare_unit_in(f"{title} {units_below.get(title, '')}")
    own = stated.get(candidates[0]) or _unit_of_rows(records) or rare
    if own and flags.unit and own != flags.unit:
        raise Unreadable(f"the file says that {titles[0]} is in {own}, not in {flags.unit}. Leave out --unit.")
    if not (unit := own or flags.unit):
        raise Unreadable(f"the column {titles[0]} does not name its unit. Give --unit kWh, MWh, kW or MW.")
    return candidates[0], unit


def _rare_unit_in(title: str) -> str | None:
    """None too for a prefix that is not known, which must not be dropped."""
    match = _RARE_UNIT.search(title)
    return _UNITS.get(f"{match[1] or ''}w{match[2]}".lower()) if match else None


def _unit_of_rows(records: Records) -> str | None:
    """From a column that gives the unit in every row."""
    for name in filter(records.find, ("unit", "units", "uom")):
        units = set(records.labels(name, lambda text: _UNITS.get(fold(text))).names)
        if len(units) > 1 and any(units):
            raise Unreadable(f"the column {quoted(records.titles[name])} does not give one unit in every row.")
        return units.pop()
    return None


def _amounts(records: Records, name: str, unit: str) -> Floats:
    """A spreadsheet that shows the unit in each cell saves it there too."""
    cells, suffix = records.cells(name), re.compile(rf"(?i)(?<=\d)\s*{unit}\s*$")
    bare = [suffix.sub("", cell) if isinstance(cell, str) else cell for cell in cells]
    own = records
    if bare != list(cells):
        own = Records(
            records.document, [records.titles[name]], [bare], records.place, records.usual_marks, is_respelt=True
        )
    amounts = own.numbers(name)
    for row in np.flatnonzero(np.abs(amounts) > _LARGEST):
        own.fault(row, name, "is more than any plant makes")
    refuse_faults(own)
    doubt_lost_marks(own, name, amounts)
    return amounts


def _check_zone(records: Records, zone: str) -> None:
    if name := records.find("zone", "zona", "biddingzone"):
        for row, own in enumerate(records.labels(name, zone_named).tolist()):
            if own not in (None, zone) and zone != "PUN":
                raise Unreadable(f"{records.place(row)} is for the zone {own}, not for --zone {zone}.")


def _check_overlaps(records: Records, starts: Integers, minutes: Integers) -> None:
    order = np.argsort(starts, kind="stable")
    days = locate(starts, 15)[0].astype("datetime64[D]")
    for at in np.flatnonzero(starts[order][1:] < (starts + 60 * minutes)[order][:-1]):
        cause = f"{records.place(order[at])} has the same time of {days[order[at]]}"
        records.faults.append((int(order[at + 1]), f"{cause}. Give each period once, and one plant in a file"))
