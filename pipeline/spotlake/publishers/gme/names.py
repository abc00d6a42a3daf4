"""GME's names for sessions and zones, in codes and as the website displays them."""

import re
from functools import cache

import numpy as np

from spotlake.market.clock import day_number
from spotlake.market.periods import Integers
from spotlake.market.zones import zones
from spotlake.model.rows import Labels
from spotlake.parsing.text import fold

TOTAL = "TOTALE"
"""Stands for every total, which is no zone."""

CALABRIA = "Calabria"
"""The website's name both for CALB, which ended in 2008, and for CALA, which began in 2021."""

TOTALS = {
    "totale",
    "total",
    "totaletotal",
    "totitabsp",
    "totaleitalia",
    "totalitaly",
    "italytotal",
    "totaleitaliabsp",
    "totaleitaliatotalitaly",
}
_CODE = re.compile(r"[A-Z][A-Z0-9_]{1,7}")
_SESSION = re.compile(r"(?<![A-Z])(MGP|MI[-_ ]?A[-_ ]?[1-3]|MI[-_ ]?[1-7]|MA1?|MSD|MB|XBID|MPEG)(?![0-9]|[A-Z]{2})")


@cache
def _zones_by_name() -> dict[str, str]:
    italian = [zone for zone in reversed(zones().values()) if zone.country == "IT"]
    listed = {fold(name): zone.zone for zone in italian for name in (zone.zone, zone.name, *zone.aliases)}
    return listed | {"itcoupling": "COUP"}


@cache
def zone_code(name: str) -> str | None:
    """The code for a name: a listed zone's, TOTAL, or the name itself if it looks like a new zone's code."""
    folded = fold(name)
    if folded in TOTALS:
        return TOTAL
    if folded == fold(CALABRIA):
        return CALABRIA
    return _zones_by_name().get(folded) or (name.strip() if _CODE.fullmatch(name.strip()) else None)


@cache
def is_listed(name: str) -> bool:
    return zone_code(name) in (TOTAL, CALABRIA, *zones())


def date_calabria(zone: Labels, days: Integers) -> Labels:
    if CALABRIA not in zone.names:
        return zone
    is_named = np.array([name == CALABRIA for name in zone.names])[zone.codes]
    is_old = is_named & (days <= day_number(zones()["CALB"].last_day))
    dated = ["CALA" if name == CALABRIA else name for name in zone.names]
    return Labels(np.where(is_old, len(dated), zone.codes), [*dated, "CALB"])


def session_in(text: str) -> str | None:
    """The session that a file's or a sheet's name holds."""
    match = _SESSION.search(text)
    return session_code(match[1]) if match else None


def session_code(text: str) -> str | None:
    """A market field's value, spelt as in the calendar. A new market keeps its own code."""
    folded = fold(text).upper()
    if re.fullmatch(r"MIA[1-3]", folded):
        return f"MI-A{folded[-1]}"
    if re.fullmatch(r"MI[-_ ]?\d", text.upper()):
        return folded
    return text.upper() if re.fullmatch(r"[A-Za-z][A-Za-z0-9-]{1,7}", text) else None
