"""Long rows to a column for each zone. Nothing is averaged: series that would share a column get one each."""

from typing import Any

from spotlake.errors import UsageError

_TIME = (
    "delivery_day",
    "month",
    "span",
    "first_day",
    "period",
    "resolution_minutes",
    "delivery_start",
    "delivery_end",
    "local_start",
)
_PLACES = ("zone", "from_zone", "to_zone", "zone_a", "zone_b", "participant", "account")
_QUALIFIERS = ("currency", "kind", "phase", "service", "profile", "trading_day", "session", "source", "other_source")
_ALWAYS_APART = ("currency", "kind", "phase", "service")


def widen(frame: Any) -> Any:
    times = [name for name in _TIME if name in frame]
    labels = [name for name in _PLACES if name in frame]
    values = [name for name in frame if frame[name].dtype.kind == "f" and name not in times]
    if not (times and labels and values):
        raise UsageError("A wide table needs a time column, a zone or border, and a column of numbers.")
    if frame.empty:
        return frame[times]
    if "session" in frame and frame.groupby(labels, dropna=False)["session"].nunique().max() > 1:
        labels.append("session")
    for name in (name for name in _QUALIFIERS if name in frame and name not in labels and frame[name].nunique() > 1):
        if name in _ALWAYS_APART or frame.duplicated([*times, *labels]).any():
            labels.append(name)
    if frame.duplicated([*times, *labels]).any():
        raise UsageError("Several rows share a time and a zone, so they do not fit a wide table. Narrow them with SQL.")
    title = frame[labels[0]].fillna("none").astype(str)
    for name in labels[1:]:
        title = title + "_" + frame[name].fillna("none").astype(str)
    wide = frame.assign(title=title).pivot(index=times, columns="title", values=values)
    wide.columns = [label if len(values) == 1 else f"{label}_{value}" for value, label in wide.columns]
    order = [
        name for name in ("delivery_start", "delivery_day", "month", "span", "first_day", "period") if name in times
    ]
    return wide.reset_index().sort_values(order or times, kind="stable", ignore_index=True)
