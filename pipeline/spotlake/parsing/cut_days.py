"""Files that are cut at midnight on another clock than the market's hold only part of their first and last day."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime, time, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from spotlake.market.clock import MARKET_ZONE, numbered_day
from spotlake.market.periods import Integers, locate
from spotlake.market.zones import zones
from spotlake.model.ledger import Finding
from spotlake.model.rows import Flags, Rows

CONTINUES = "day_continues"
JOINED = "day_joined"
_OWN_CLOCKS = {"UA": "Europe/Kyiv", "MD": "Europe/Chisinau"}


def own_clock(zone: str) -> tzinfo | None:
    """The clock of a zone whose trading day is not the coupled market's, so that a day it lacks cuts two of ours."""
    name = _OWN_CLOCKS.get(zones()[zone].country) if zone in zones() else None
    return ZoneInfo(name) if name else None


def is_midnight(seconds: int, clock: tzinfo | None = UTC) -> bool:
    return clock is not None and datetime.fromtimestamp(seconds, clock).time() == time()


def cut_rows(seconds: Integers, minutes: Integers | int, is_cut_at: Callable[[int], bool]) -> Flags:
    """The rows of one series whose day is cut: the series starts or stops within it, at an instant that passes."""
    ends = seconds + 60 * minutes
    edges = ((at, at) for at in np.setdiff1d(seconds, ends)), ((at, at - 1) for at in np.setdiff1d(ends, seconds))
    inside = [
        within for side in edges for at, within in side if not is_midnight(int(at), MARKET_ZONE) and is_cut_at(int(at))
    ]
    return np.isin(locate(seconds, 15)[0], locate(np.array(inside, dtype=np.int64), 15)[0] if inside else [])


def split(blocks: Sequence[Rows]) -> tuple[list[Rows], list[Rows]]:
    """The rows of whole days, and those marked `is_cut`, in a block for each series and day."""
    whole, cut = [], []
    for block in blocks:
        is_cut = block.columns.pop("is_cut", None)
        if is_cut is None or not is_cut.any():
            whole.append(block)
            continue
        days = block.columns["delivery_day"]
        whole += [block.select(~is_cut)] * (not is_cut.all())
        cut += [block.select(is_cut & (days == day)) for day in np.unique(days[is_cut])]
    return whole, cut


def day_of(block: Rows) -> int:
    return int(block.columns["delivery_day"][0])


def continuing(cut: Sequence[Rows]) -> Iterator[Finding]:
    for number in sorted(set(map(day_of, cut))):
        day, names = numbered_day(number), sorted({each.columns["zone"] for each in cut if day_of(each) == number})
        where = ", ".join(names) if len(names) < 5 else f"{len(names)} zones"
        message = (
            f"Only part of {day} is here, for {where}: the day continues in another file, "
            "and is stored when that is loaded too."
        )
        yield Finding("warning", CONTINUES, message, day, zone=names[0] if len(names) == 1 else None)
