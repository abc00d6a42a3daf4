"""Zones: their codes, names and lifetimes."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache

from spotlake.market import facts


@dataclass(frozen=True, kw_only=True)
class Zone(facts.Dated):
    zone: str
    name: str
    kind: str
    country: str
    exchange: str | None = None
    eic: str | None = None
    aliases: Sequence[str] = ()
    has_prices: bool = True
    prices_from: date = date.min
    prices_to: date = date.max

    @property
    def is_index(self) -> bool:
        return self.kind == "index"


@cache
def zones() -> dict[str, Zone]:
    return {row["zone"]: Zone(**row) for row in facts.load("zones")["zone"]}


def italian_zones() -> list[Zone]:
    """The physical zones, which every day of Italian prices has while they exist."""
    return [zone for zone in zones().values() if zone.country == "IT" and zone.kind == "physical"]


def is_italian(code: str) -> bool:
    return code in zones() and zones()[code].country == "IT"


def own_exchange(code: str) -> str | None:
    return zones()[code].exchange if code in zones() else None


@cache
def _codes() -> dict[str, str]:
    listed = zones().values()
    return {name.upper(): zone.zone for zone in listed for name in (zone.zone, zone.eic, *zone.aliases) if name}


def zone_named(name: str) -> str | None:
    """The zone with this code, EIC or other spelling, such as IT-North, in any case."""
    return _codes().get(name.strip().upper())


def zone_of_eic(eic: str) -> str:
    """An area outside the list loads under its EIC."""
    return zone_named(eic) or eic
