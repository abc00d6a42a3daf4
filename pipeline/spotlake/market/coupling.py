"""Market coupling: each border's regime, known decouplings, and the 4M day's procedure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cache

from spotlake.market import facts
from spotlake.market.clock import relative_instant
from spotlake.market.zones import is_italian, zones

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
    closes: str = "11:00"
    """The last gate closure."""
    is_decoupled: bool = False

    @property
    def delay(self) -> timedelta:
        """How much later than on a normal day the results are due."""
        return _between(scenarios()[0].results_due, self.results_due)

    @property
    def closing_delay(self) -> timedelta:
        return _between(scenarios()[0].closes, self.closes)


@dataclass(frozen=True, kw_only=True)
class NoticeDeadlines(facts.Dated):
    latest: str
    """For any kind that has no time of its own."""
    by_notice: Mapping[str, str] = field(default_factory=dict)


def _between(earlier: str, later: str) -> timedelta:
    any_day = date(2020, 1, 2)
    return relative_instant(any_day, f"D {later}") - relative_instant(any_day, f"D {earlier}")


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


def scenario_of(notice: str) -> Scenario:
    return next(each for each in scenarios() if notice in each.notices)


def follows_4m_procedure(day: date) -> bool:
    return any(each.regime == "4m" and each.holds_on(day) for each in regimes())


def notice_deadline(notice: str, day: date) -> datetime | None:
    """The last time at which a notice of this kind makes sense for a delivery day, where that is known."""
    eras = (NoticeDeadlines(**row) for row in facts.load("coupling")["notice_deadlines"])
    era = next((each for each in eras if each.holds_on(day)), None)
    return relative_instant(day, f"D-1 {era.by_notice.get(notice, era.latest)}") if era else None


def border_name(zone: str, other: str) -> str:
    return "-".join(sorted((zone, other)))


def has_regime(zone: str, other: str) -> bool:
    """Whether the two zones have a border in coupling_regimes, in any era."""
    if zone != other and all(is_italian(each) and not zones()[each].is_index for each in (zone, other)):
        return True
    return any(border_name(zone, other) in each.borders for each in regimes())


@cache
def coupled_neighbours(zone: str) -> list[str]:
    """As far as coupling_regimes knows them. All of Italy's zones count as each other's."""
    return [other for other in zones() if has_regime(zone, other)]


def is_border(zone: str, other: str) -> bool:
    """Only the borders between 4M's own zones are all listed, so any other pair may have one."""
    return has_regime(zone, other) or (zone != other and not {zone, other} <= set(COUPLED_ZONES))


def area_named(text: str) -> str | None:
    """A zone's code, or a border's two in alphabetical order. A code may itself have a hyphen, as DE-LU has."""
    text, known = text.strip().upper(), {*zones(), *area_names()}
    if text in known:
        return text
    halves = ((text[:at].strip(), text[at + 1 :].strip()) for at, letter in enumerate(text) if letter == "-")
    return next((border_name(*pair) for pair in halves if known.issuperset(pair) and is_border(*pair)), None)


def area_names() -> Mapping[str, Sequence[str]]:
    """What a notice may call each zone, besides its code."""
    return dict(facts.load("coupling")["area_names"])


def system_operators() -> dict[str, str]:
    operators: dict[str, str] = dict(facts.load("coupling")["tso"])
    italy = operators.pop("IT")
    inland = (each.zone for each in zones().values() if each.country == "IT" and each.kind in ("physical", "pole"))
    return operators | dict.fromkeys(inland, italy)


def shadow_auction_office(zone: str, other: str) -> str | None:
    offices: dict[str, str] = facts.load("coupling")["shadow_auction_office"]
    return offices.get(border_name(zone, other))
