"""`spotlake standing-offers`: ranks a file of offers for a day, and says which are not used."""

from datetime import date
from pathlib import Path

from spotlake.market.clock import hours_in_day
from spotlake.market.periods import periods_text
from spotlake.market.sessions import COUPLED_QUARTER_HOURS, rule_on
from spotlake.participant import standing_offers
from spotlake.participant.answers import Answer, read_file
from spotlake.participant.offers_file import read_offers


def rank_offers(path: Path, day: date, seed: int | None) -> Answer:
    offers, notes = read_file(path, read_offers), []
    is_quarter_hourly = day >= COUPLED_QUARTER_HOURS and max(offer.period for offer in offers) > 25
    last = hours_in_day(day) * (4 if is_quarter_hourly else 1)
    if beyond := [offer for offer in offers if offer.period > last]:
        notes.append(
            f"Not used, because {day} has no {periods_text(each.period for each in beyond)}: {_names(beyond)}."
        )
        offers = [offer for offer in offers if offer.period <= last]
    used = set(standing_offers.applying(offers))
    if unused := [offer for offer in offers if offer not in used]:
        notes.append(f"Not used, because its point made an offer for that period in the session: {_names(unused)}.")
    rule = rule_on("gme", "MGP", day)
    closes = rule.on(day).closes if rule else None
    if closes and (late := [offer for offer in offers if offer.submitted_at > closes]):
        notes.append(f"Ranked, but submitted after the gate closure for {day}: {_names(late)}.")
    if hours_in_day(day) != 24:
        notes.append(
            f"{day} has {hours_in_day(day)} hours, so predefined offers shift on the clock. See `spotlake reprofile`."
        )
    notes.append(f"The draw that counts is that of Sunday {standing_offers.draw_day(day)}.")
    rows = [tuple(vars(rank).values()) for rank in standing_offers.ranks(offers, day, seed)]
    return Answer(["offer", "period", "side", "best_rank", "worst_rank"], rows, notes)


def _names(offers: list[standing_offers.Offer]) -> str:
    names = list(dict.fromkeys(offer.offer for offer in offers))
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)
