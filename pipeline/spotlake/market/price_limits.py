"""Price limits and second-auction thresholds."""

from dataclasses import dataclass
from functools import cache

from spotlake.market import facts
from spotlake.market.sessions import DAY_AHEAD_SESSIONS
from spotlake.market.zones import zones


@dataclass(frozen=True, kw_only=True)
class PriceBound(facts.Dated):
    kind: str
    country: str
    market: str
    lower_eur_mwh: float
    upper_eur_mwh: float


@cache
def price_bounds() -> list[PriceBound]:
    return [
        PriceBound(country=country, **{key: value for key, value in row.items() if key != "areas"})
        for row in facts.load("price_limits")["bound"]
        for country in row["areas"]
    ]


def limits_of(zone: str, session: str) -> list[PriceBound]:
    """A zone's limits in EUR over the years; none for a zone outside the list."""
    country = zones()[zone].country if zone in zones() else None
    market = "day_ahead" if session in DAY_AHEAD_SESSIONS else "intraday"
    return [
        bound for bound in price_bounds() if (bound.kind, bound.country, bound.market) == ("limit", country, market)
    ]
