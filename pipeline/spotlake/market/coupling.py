"""Market coupling: each border's regime, known decouplings, and the 4M day's procedure."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from spotlake.market import facts
from spotlake.market.clock import relative_instant

COUPLED_ZONES = ("CZ", "SK", "HU", "RO")
COUPLED_BORDERS = (("CZ", "SK"), ("HU", "SK"), ("HU", "RO"))


@dataclass(frozen=True, kw_only=True)
class Regime(facts.Dated):
    regime: str
    borders: Sequence[str]
    capacity_rules: bool
    price_rules: bool


@dataclass(frozen=True)
class Decoupling:
    delivery_day: date
    zones: Sequence[str]
    borders: Sequence[str] = ()
    evidence: facts.Evidence = "documented"


@dataclass(frozen=True)
class Scenario:
    scenario: str
    notices: Sequence[str]
    results_due: str
    steps: Sequence[Sequence[str]]
    is_decoupled: bool = False

    @property
    def delay(self) -> timedelta:
        """How much later than on a normal day the results are due."""
        any_day = date(2020, 1, 2)
        own, normal = (relative_instant(any_day, f"D {each.results_due}") for each in (self, scenarios()[0]))
        return own - normal


@cache
def regimes() -> list[Regime]:
    return [Regime(**row) for row in facts.load("coupling")["regime"]]


@cache
def decouplings() -> list[Decoupling]:
    return [Decoupling(**row) for row in facts.load("coupling")["decoupling"]]


@cache
def scenarios() -> list[Scenario]:
    """From the mildest to the gravest."""
    return [Scenario(**row) for row in facts.load("coupling")["scenario"]]


def system_operators() -> dict[str, str]:
    return dict(facts.load("coupling")["tso"])


def shadow_auction_office(zone: str, other: str) -> str | None:
    offices: dict[str, str] = facts.load("coupling")["shadow_auction_office"]
    return offices.get("-".join(sorted((zone, other))))
