"""`spotlake standing-offers`: ranks a file of offers for a day, and says which are not used."""

import math
from collections.abc import Callable, Iterator
from datetime import date, datetime
from pathlib import Path

from spotlake.market.clock import MARKET_ZONE, hours_in_day
from spotlake.market.periods import periods_text
from spotlake.market.price_limits import limits_of
from spotlake.market.sessions import COUPLED_QUARTER_HOURS, Sitting
from spotlake.participant import standing_offers
from spotlake.participant.answers import Answer, read_file
from spotlake.participant.offers_file import read_offers
from spotlake.participant.standing_offers import Offer

Exclusion = tuple[str, Callable[[Offer], bool]]
"""A reason, and the test for it."""


def rank_offers(path: Path, day: date, sitting: Sitting | None, seed: int | None, date_order: str | None) -> Answer:
    """`sitting` is MGP's for the day, with any postponement."""
    notes: list[str] = []
    file = read_file(path, read_offers, date_order=date_order, notes=notes)
    is_quarter_hourly = day >= COUPLED_QUARTER_HOURS and max(offer.period for offer in file.offers) > 25
    last = hours_in_day(day) * 60 // (file.minutes or (15 if is_quarter_hourly else 60))
    offers = file.offers
    for reason, applies in _exclusions(offers, day, last, sitting):
        if excluded := list(filter(applies, offers)):
            notes.append(f"Not used, because {reason}: {_names(excluded, file.offers)}.")
            offers = [offer for offer in offers if not applies(offer)]
    used = standing_offers.applying(offers)
    if displaced := _without(offers, used):
        names = _names(displaced, file.offers)
        notes.append(f"Not used, because its point made an offer for that period in the session: {names}.")
    notes += _on_prices(used, day)
    if hours_in_day(day) != 24:
        notes.append(
            f"{day} has {hours_in_day(day)} hours, so predefined offers shift on the clock. See `spotlake reprofile`."
        )
    notes.append(f"The draw that counts is that of Sunday {standing_offers.draw_day(day)}.")
    rows = [tuple(vars(rank).values()) for rank in standing_offers.ranks(offers, day, seed)]
    return Answer(["offer", "period", "side", "best_rank", "worst_rank"], rows, notes)


def _exclusions(offers: list[Offer], day: date, last_period: int, sitting: Sitting | None) -> Iterator[Exclusion]:
    yield f"it is for another day than {day}", lambda offer: offer.delivery_day not in (None, day)
    beyond = periods_text(offer.period for offer in offers if offer.period > last_period)
    yield f"{day} has no {beyond}", lambda offer: offer.period > last_period
    if sitting and sitting.opens:
        yield (
            f"it was submitted before the sitting opened, {_at(sitting.opens, sitting)}",
            lambda offer: standing_offers.is_too_early(offer, sitting),
        )
    if sitting and sitting.closes:
        yield (
            f"it was submitted after the sitting's gate closure, {_at(sitting.closes, sitting)}",
            lambda offer: standing_offers.is_too_late(offer, sitting),
        )


def _at(moment: datetime, sitting: Sitting) -> str:
    doubt = " by an unverified timetable" * (sitting.evidence == "unverified")
    return f"at {moment.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M} market time{doubt}"


def _on_prices(offers: list[Offer], day: date) -> Iterator[str]:
    if unlimited := [offer for offer in offers if math.isinf(offer.price)]:
        yield f"Ranked ahead of every priced bid, because it has no price limit: {_names(unlimited, offers)}."
    for bound in (bound for bound in limits_of("NORD", "MGP") if bound.holds_on(day)):
        lower, upper = bound.lower_eur_mwh, bound.upper_eur_mwh
        if beyond := [offer for offer in _without(offers, unlimited) if not lower <= offer.price <= upper]:
            yield f"Ranked, but outside the limits of {lower:g} to {upper:g} EUR/MWh: {_names(beyond, offers)}."


def _without(offers: list[Offer], others: list[Offer]) -> list[Offer]:
    left_out = set(others)
    return [offer for offer in offers if offer not in left_out]


def _names(some: list[Offer], offers: list[Offer]) -> str:
    """With its periods, where only some of an offer's are meant."""
    periods: dict[str, list[int]] = {}
    for offer in some:
        periods.setdefault(offer.offer, []).append(offer.period)
    with_more = {offer.offer for offer in _without(offers, some)}
    return ", ".join(f"{name} ({periods_text(own)})" if name in with_more else name for name, own in periods.items())
