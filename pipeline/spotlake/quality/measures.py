"""Turns grouped rows into SeriesDays, with the measures that the suites in expectations/ are written against."""

from typing import Any

import numpy as np
import pyarrow as pa

from spotlake.market.clock import day_number
from spotlake.market.periods import Integers
from spotlake.market.price_limits import limits_of
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import italian_zones, own_exchange, zones
from spotlake.model.results import PRICES
from spotlake.model.rows import Rows
from spotlake.model.schema import Column, Result
from spotlake.model.series_days import SeriesDays, series_number, with_day
from spotlake.quality.completeness import completeness
from spotlake.quality.grouping import Grouped, group, is_before_quarter_hours
from spotlake.quality.padding import without_padding

_ZONE_KEYS = ("zone", "from_zone", "to_zone")
_UNBOUNDED = 1e300

Series = dict[str, Any]


def measure(result: Result, blocks: list[tuple[int, Rows]]) -> SeriesDays | None:
    grouped = group(result, blocks)
    if grouped is None or (grouped := without_padding(grouped)) is None:
        return None
    series, number = _distinct_series(grouped)
    days = grouped.first("delivery_day")

    def per_series(values: list[Any], kind: Any) -> Any:
        return pa.array(values, kind).take(number)

    unpriced = grouped.columns["is_unpriced"]
    columns: dict[str, Any] = {
        "publication": grouped.first("publication"),
        "series_day_id": with_day(
            np.array([series_number((result.name, *each.values())) for each in series])[number], days
        ),
        "delivery_day": pa.array(days.astype(np.int32), pa.date32()),
        "resolution_minutes": grouped.first("resolution_minutes").astype(np.int32),
        **{key.name: per_series([each[key.name] for each in series], key.arrow_type) for key in result.series},
        "place": per_series([">".join(map(str, _zones_of(each))) or None for each in series], pa.string()),
        "variant": per_series([_variant(result, each) for each in series], pa.string()),
        "is_known_zone": per_series([all(zone in zones() for zone in _zones_of(each)) for each in series], pa.bool_()),
        "status": pa.array(["final", "provisional"]).take(np.sign(grouped.count(grouped.columns["is_provisional"]))),
        "row_count": (grouped.sizes - grouped.count(unpriced)).astype(np.int32),
        "is_before_quarter_hours": is_before_quarter_hours(grouped),
        **completeness(grouped),
    }
    columns["period_faults"] = pa.array(columns["period_faults"], pa.string())
    if result is PRICES:
        columns |= _price_measures(grouped, series, number)
    kept = grouped.take(~unpriced) if unpriced.any() else grouped
    rows = {"period": kept.columns["period"].astype(np.int32)}
    rows |= {value.name: _arrow_values(kept, value) for value in result.values}
    return SeriesDays(result, pa.table(columns), pa.table(rows))


def _distinct_series(grouped: Grouped) -> tuple[list[Series], Integers]:
    """The distinct series, and which of them each series-day is."""
    keys = [column.name for column in grouped.result.series]
    codes = zip(*(grouped.first(name).tolist() for name in (*keys, "resolution_minutes")), strict=True)
    seen: dict[tuple[int, ...], int] = {}
    number = np.array([seen.setdefault(each, len(seen)) for each in codes], dtype=np.int64)
    named = [
        {
            **{key: grouped.names[key][code] for key, code in zip(keys, each, strict=False)},
            "resolution_minutes": each[-1],
        }
        for each in seen
    ]
    return named, number


def _zones_of(series: Series) -> list[str]:
    return [series[key] for key in _ZONE_KEYS if key in series]


def _variant(result: Result, series: Series) -> str | None:
    keys = (key for key in result.keys if key.name not in (*_ZONE_KEYS, "currency"))
    words = (np.datetime64(series[key.name], "D") if key.type == "DATE" else series[key.name] for key in keys)
    return " ".join(map(str, words)) or None


def _arrow_values(grouped: Grouped, column: Column) -> Any:
    values = grouped.columns[column.name]
    if column.type == "VARCHAR":
        names = grouped.names[column.name]
        is_null = np.array([name is None for name in names])[values]
        return pa.DictionaryArray.from_arrays(pa.array(values, mask=is_null), pa.array([name or "" for name in names]))
    is_null = np.isnan(values)
    if column.type != "DOUBLE":
        values = np.nan_to_num(values).astype({"BOOLEAN": bool, "DATE": np.int32}.get(column.type, np.int64))
    return pa.array(values, mask=is_null if is_null.any() else None).cast(column.arrow_type, safe=False)


def _is_own(zone: str, source: str) -> bool:
    """An exchange's zeros for a foreign or virtual zone only say that it had no price there."""
    return own_exchange(zone) == source and zones()[zone].kind != "virtual"


def _price_measures(grouped: Grouped, series: list[Series], number: Integers) -> dict[str, Any]:
    price, days = grouped.columns["price"], grouped.first("delivery_day")
    lowest, highest = np.fmin.reduceat(price, grouped.starts), np.fmax.reduceat(price, grouped.starts)
    is_level = (lowest == highest) & (grouped.sizes > 1)
    is_all_zero = is_level & (lowest == 0)
    is_own = np.array([_is_own(each["zone"], each["source"]) for each in series])[number]
    floor, cap = np.full(len(days), -_UNBOUNDED), np.full(len(days), _UNBOUNDED)
    for at, each in enumerate(series):
        own = np.flatnonzero(number == at)
        for bound in limits_of(each["zone"], each["session"]) if each["currency"] == "EUR" else ():
            within = own[(days[own] >= day_number(bound.first_day)) & (days[own] <= day_number(bound.last_day))]
            floor[within], cap[within] = bound.lower_eur_mwh, bound.upper_eur_mwh
    return {
        "is_all_zero": is_all_zero,
        "is_flat": is_level & ~is_all_zero,
        "is_doubted": is_all_zero & ~is_own,
        "lowest_price": pa.array(lowest, mask=np.isnan(lowest)),
        "price_floor": floor,
        "price_cap": cap,
        "absent_zones": _absent_zones(grouped, series, number),
    }


def _absent_zones(grouped: Grouped, series: list[Series], number: Integers) -> Any:
    """The physical zones that a day of GME's MGP prices leaves out, on its first series. One zone is an export."""
    physical, days = italian_zones(), grouped.first("delivery_day")
    bits = {zone.zone: 1 << at for at, zone in enumerate(physical)}
    is_meant = [each["source"] == "gme" and each["session"] in DAY_AHEAD_SESSIONS for each in series]
    own = np.array([bits.get(each["zone"], 0) * meant for each, meant in zip(series, is_meant, strict=True)])[number]
    starts = np.flatnonzero(np.diff(with_day(grouped.first("publication"), days), prepend=-1))
    present = np.bitwise_or.reduceat(own, starts)
    expected = sum(
        bits[zone.zone] * ((days[starts] >= day_number(zone.first_day)) & (days[starts] <= day_number(zone.last_day)))
        for zone in physical
    )
    lacking = expected & ~present
    words: list[str | None] = [None] * len(days)
    for at in np.flatnonzero((lacking != 0) & (np.bitwise_count(present) > 1)):
        words[starts[at]] = ", ".join(zone for zone, bit in bits.items() if lacking[at] & bit)
    return pa.array(words, pa.string())
