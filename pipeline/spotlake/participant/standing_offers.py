"""Which predefined offers apply, and in what order (GME technical rule 07)."""

import hashlib
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from spotlake.market.clock import DAY, instant
from spotlake.market.sessions import Sitting

_IN_SESSION, _DRAWN, _AFTER_DRAW = range(3)
Priority = tuple[float, int, float]


@dataclass(frozen=True)
class Offer:
    offer: str
    is_predefined: bool
    point: str
    side: str
    period: int
    price: float
    """Infinite for a bid with no price limit."""
    submitted_at: datetime
    delivery_day: date | None = None
    """If the file says which day it is for."""


@dataclass(frozen=True)
class Rank:
    offer: str
    period: int
    side: str
    best_rank: int
    worst_rank: int


def draw_day(delivery_day: date) -> date:
    """The last Sunday before the delivery day: a draw serves Monday to Sunday."""
    return delivery_day - delivery_day.isoweekday() * DAY


def is_too_early(offer: Offer, sitting: Sitting) -> bool:
    """A predefined offer stands from whenever it was entered."""
    return not offer.is_predefined and sitting.opens is not None and offer.submitted_at < sitting.opens


def is_too_late(offer: Offer, sitting: Sitting) -> bool:
    return sitting.closes is not None and offer.submitted_at > sitting.closes


def applying(offers: Sequence[Offer]) -> list[Offer]:
    """A predefined offer is used only where its point made no offer for that period in the session."""
    offered = {(offer.point, offer.period) for offer in offers if not offer.is_predefined}
    return [offer for offer in offers if not (offer.is_predefined and (offer.point, offer.period) in offered)]


def _lot(seed: int, sunday: date, name: str) -> float:
    return int.from_bytes(hashlib.sha256(f"{seed}/{sunday}/{name}".encode()).digest()[:6]) / 2**48


def _priorities(offer: Offer, sunday: date, seed: int | None) -> tuple[Priority, Priority]:
    """The offer's best and worst possible place; lower comes first."""
    price = offer.price if offer.side == "sell" else -offer.price
    submitted = offer.submitted_at.timestamp()
    if not offer.is_predefined:
        return (price, _IN_SESSION, submitted), (price, _IN_SESSION, submitted)
    drawn = (price, _DRAWN, 0.0 if seed is None else _lot(seed, sunday, offer.offer))
    late = (price, _AFTER_DRAW, submitted)
    # The rule says only "Sunday morning", so an offer entered on that morning may fall on either side.
    if offer.submitted_at >= instant(sunday, time(12)):
        return late, late
    return drawn, late if offer.submitted_at >= instant(sunday) and seed is None else drawn


def ranks(offers: Sequence[Offer], delivery_day: date, seed: int | None = None) -> list[Rank]:
    """Ranks within each period and side, best first. With a seed, one draw is played and the two ranks are equal."""
    sunday, found = draw_day(delivery_day), []
    groups: dict[tuple[int, str], list[Offer]] = defaultdict(list)
    for offer in applying(offers):
        groups[offer.period, offer.side].append(offer)
    for (period, side), group in groups.items():
        places = {offer.offer: _priorities(offer, sunday, seed) for offer in group}
        if seed is not None:
            order = sorted(places, key=lambda name: (places[name], _lot(seed, sunday, name)))
            found += [Rank(name, period, side, rank, rank) for rank, name in enumerate(order, 1)]
            continue
        bests, worsts = (sorted(column) for column in zip(*places.values(), strict=True))
        found += [
            Rank(name, period, side, bisect_left(worsts, best) + 1, bisect_right(bests, worst))
            for name, (best, worst) in places.items()
        ]
    return sorted(
        found, key=lambda rank: (rank.period, rank.side == "buy", rank.best_rank, rank.worst_rank, rank.offer)
    )
