"""GME's results by zone, from records with a column per zone (XML, sheets) or with a Zone column (the API)."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from spotlake.model.results import CONVENTIONAL_PRICES, DEMAND, PRICES, VOLUMES
from spotlake.model.rows import Floats, Labels, Rows
from spotlake.model.schema import Result
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.publishers.gme import names, timing
from spotlake.publishers.gme.timing import Timing, read_timing

Session = Labels | str
_SUMS = (names.TOTAL, "NAT", "PUN")
NOT_KEPT_COLUMNS = (
    rf"({'|'.join(sorted(names.TOTALS))})(acquisti|vendite)?|nat(acquisti|vendite)|coefficiente?|notes"
    "|italia|italy|italiasenzavincoli|italyunconstrained|italywithoutconstraints"
)
"""National sums of volumes and demand, and the coefficient beside a limit."""


def session_of(records: Records) -> Session:
    name = records.find(*timing.MARKET)
    if name is None:
        named = names.session_in(records.document.base_name) or names.session_in(records.document.name)
        return records.document.flag_or_name("session", named, "MGP, MI-A1 or another of GME's names")
    sessions = records.codes(name, names.session_code, "a market's name")
    return sessions.names[0] if len(sessions.names) == 1 and sessions.names[0] else sessions


def zone_labels(records: Records, name: str) -> Labels:
    zones = records.codes(name, lambda text: names.zone_code(text) or names.zone_code(text.upper()), "a zone")
    return zones if records.day is None else names.date_calabria(zones, records.day)


class ByZone:
    """Values by zone and period, before they are named as a result."""

    def __init__(self, time: Timing, session: Session, zone: Labels, values: dict[str, Floats]) -> None:
        self._time, self._session, self._zone, self.values = time, session, zone, values

    def rows(self, result: Result, *, is_energy: bool = False, **fixed: Any) -> Rows:
        repeats = len(self._zone.codes) // len(self._time.day)
        columns: dict[str, Any] = {**self._time.columns(repeats), **self.values}
        if is_energy:
            columns |= {name: values * (columns["resolution_minutes"] / 60) for name, values in self.values.items()}
        columns["zone"] = names.date_calabria(self._zone, columns["delivery_day"])
        if isinstance(self._session, Labels):
            columns["session"] = Labels(np.tile(self._session.codes, repeats), self._session.names)
        else:
            fixed["session"] = self._session
        sums = _SUMS if is_energy else _SUMS[:1]
        if not set(sums).isdisjoint(self._zone.names):
            keep = np.array([zone not in sums for zone in self._zone.names])[self._zone.codes]
            columns = {name: column[keep] for name, column in columns.items()}
        return Rows(result, source="gme", **columns, **fixed)


def long_values(records: Records, session: Session, fields: Mapping[str, str]) -> ByZone:
    time = read_timing(records)
    values = {column: records.optional_numbers(field) for column, field in fields.items()}
    return ByZone(time, session, zone_labels(records, "zone"), values)


def zone_columns(records: Records, suffix: str = "") -> dict[str, str]:
    """Each zone's column. A total is no zone, and neither is an unknown code without figures."""
    found: dict[str, str] = {}
    for name, title in records.titles.items():
        if name in timing.LEADING or not title.upper().endswith(suffix):
            continue
        label = title[: len(title) - len(suffix)]
        zone = names.zone_code(label)
        if zone is None or zone == names.TOTAL or not (names.is_listed(label) or records.has_figures(name)):
            continue
        if zone in found:
            raise Unreadable(f"the columns {records.titles[found[zone]]!r} and {title!r} are both {zone}. Remove one.")
        found[zone] = name
    return found


def without_sums(columns: Mapping[str, str]) -> dict[str, str]:
    """Among volumes, PUN and NAT stand for all Italy."""
    return {zone: name for zone, name in columns.items() if zone not in _SUMS}


def wide_values(records: Records, session: Session, fields: Mapping[str, Mapping[str, str]]) -> ByZone:
    """`fields` gives, for each value, the column of each zone."""
    time = read_timing(records)
    zones = list(dict.fromkeys(zone for columns in fields.values() for zone in columns))
    if not zones:
        raise Unreadable("it has no column for any zone.")
    values = {
        value: records.matrix(list(columns.values()))
        if list(columns) == zones
        else np.concatenate([records.optional_numbers(columns.get(zone)) for zone in zones])
        for value, columns in fields.items()
    }
    return ByZone(time, session, Labels(np.repeat(np.arange(len(zones)), records.count), zones), values)


Values = Callable[[str], ByZone]
"""Reads a table's one value under the given column name."""


def wide(records: Records, session: Session, columns: Mapping[str, str] | None = None) -> Values:
    return lambda value: wide_values(records, session, {value: columns or zone_columns(records)})


def long(records: Records, session: Session, field: str) -> Values:
    return lambda value: long_values(records, session, {value: field})


def prices(values: Values) -> Iterator[Rows]:
    yield values("price").rows(PRICES, currency="EUR")


def conventional_prices(values: Values) -> Iterator[Rows]:
    yield values("price_eur_mwh").rows(CONVENTIONAL_PRICES)


def demand(values: Values, kind: str) -> Iterator[Rows]:
    yield values("demand_mwh").rows(DEMAND, is_energy=True, kind=kind)


def volumes(by_zone: ByZone) -> Iterator[Rows]:
    yield by_zone.rows(VOLUMES, is_energy=True)
