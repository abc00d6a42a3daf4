"""Zones: their codes, names and lifetimes."""

from collections.abc import Sequence
from dataclasses import dataclass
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


def zone_of_eic(eic: str) -> str:
    listed = next((zone.zone for zone in zones().values() if zone.eic == eic), None)
    return listed or str(facts.load("zones")["other_eic"].get(eic, eic))
