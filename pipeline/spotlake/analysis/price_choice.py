"""The day-ahead prices that a user asks for: of which zones, and in which currency."""

import difflib
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from spotlake.errors import UsageError
from spotlake.market.zones import zone_named, zones
from spotlake.store.catalog import Connection
from spotlake.store.quoting import literal

_LOADED = """
    SELECT zone, max(delivery_day) FROM series_days
    WHERE table_name = 'prices' AND session IN ('MGP', 'DAM') AND row_count > 0 AND NOT is_doubted
        AND (currency = 'EUR' OR $1) AND delivery_day BETWEEN $2 AND $3
    GROUP BY zone"""
_CURRENCIES = """
    SELECT DISTINCT currency FROM series_days
    WHERE table_name = 'prices' AND session IN ('MGP', 'DAM') AND row_count > 0 AND NOT is_doubted
        AND (list_contains($1::VARCHAR[], zone) OR len($1::VARCHAR[]) = 0) AND delivery_day BETWEEN $2 AND $3
    ORDER BY currency"""


@dataclass(frozen=True)
class PriceChoice:
    zones: tuple[str, ...] = ()
    """Naming none means all."""
    currency: str | None = None
    """Naming none means the euros that were published; with one, prices are converted where need be."""

    @classmethod
    def of(cls, connection: Connection, names: Sequence[str], currency: str | None) -> "PriceChoice":
        if currency is not None and not re.fullmatch(r"[A-Za-z]{3}", currency):
            raise UsageError(f"--currency {currency} is not a code such as EUR or CZK.")
        return cls(tuple(dict.fromkeys(_zone(connection, name) for name in names)), currency and currency.upper())

    @property
    def unit(self) -> str:
        return self.currency or "EUR"

    def sql(self, first: date, last: date) -> str:
        """The rows of these days, with the columns of day_ahead_in."""
        published = (
            "SELECT *, price_eur_mwh AS price, false AS is_converted, NULL::DATE AS rate_day FROM day_ahead_prices"
        )
        rows = f"day_ahead_in({literal(self.currency)})" if self.currency else f"({published})"
        own = f" AND zone IN ({', '.join(map(literal, self.zones))})" * bool(self.zones)
        return f"FROM {rows} WHERE delivery_day BETWEEN {literal(first)} AND {literal(last)}{own}"

    def latest_days(self, connection: Connection, first: date = date.min, last: date = date.max) -> dict[str, date]:
        """Each zone's last day with prices."""
        found = connection.execute(_LOADED, [self.currency is not None, first, last]).fetchall()
        return {zone: day for zone, day in found if not self.zones or zone in self.zones}

    def advice(self, connection: Connection, first: date, last: date) -> str | None:
        """What to do where these days have prices, but in another currency."""
        found = connection.execute(_CURRENCIES, [list(self.zones), first, last]).fetchall()
        if not (others := [currency for (currency,) in found if currency != self.unit]):
            return None
        if self.currency is None:
            return f"Some are loaded in {others[0]}: give --currency {others[0]}, or --currency EUR to convert them."
        return (
            f"Converting {others[0]} to {self.currency} needs the ECB's rate of that day or the week before: "
            "`spotlake backfill --source ecb` loads them."
        )


def _zone(connection: Connection, name: str) -> str:
    if code := zone_named(name):
        return code
    stored = connection.execute("SELECT DISTINCT zone FROM series_days WHERE table_name = 'prices'").fetchall()
    known = {zone.upper(): zone for zone in (*zones(), *(zone for (zone,) in stored))}
    if name.upper() not in known:
        near = [zone for zone in known if zone.startswith(name.upper())] or difflib.get_close_matches(
            name.upper(), known
        )
        guess = f" Did you mean {' or '.join(near[:5])}?" * bool(near)
        raise UsageError(f'There is no zone {name}.{guess} `spotlake query "FROM zones"` lists them.')
    return known[name.upper()]


def is_market(zone: str) -> bool:
    """False for what GME publishes beside its bidding zones and the PUN: poles, ends of links, and NAT."""
    return zone != "NAT" and (zone not in zones() or zones()[zone].kind not in ("virtual", "pole"))


def ending_earlier(latest_days: Mapping[str, date], day: date) -> list[str]:
    """The markets that exist on a day but whose prices end before it, as `CZ, SK on 2025-10-25`, the latest first."""
    ends = defaultdict(list)
    for zone in sorted(filter(is_market, latest_days), key=zone_order):
        if latest_days[zone] < day and (zone not in zones() or zones()[zone].holds_on(day)):
            ends[latest_days[zone]].append(zone)
    return [f"{', '.join(ends[end])} on {end}" for end in sorted(ends, reverse=True)]


def zone_order(zone: str) -> tuple[int, str]:
    """That of the table zones: the PUN, Italy from north to south, and then the other countries."""
    return (list(zones()).index(zone) if zone in zones() else len(zones())), zone
