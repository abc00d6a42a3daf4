"""The participant's commands: each reads one typed file and applies one rule."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

from spotlake.errors import SpotlakeError, UsageError
from spotlake.market.clock import hours_in_day
from spotlake.market.periods import periods_text
from spotlake.market.sessions import COUPLED_QUARTER_HOURS, rule_on
from spotlake.participant import margins, profiles, standing_offers
from spotlake.readers.desk_files import read_offers, read_profile
from spotlake.readers.document import Document, Hints
from spotlake.readers.mpeg_events import read_events
from spotlake.readers.refusals import Refusal
from spotlake.readers.text import fold

T = TypeVar("T")


@dataclass(frozen=True)
class Answer:
    columns: list[str]
    rows: list[tuple[Any, ...]]
    notes: list[str]
    ok: bool = True


def _read(path: Path, reader: Callable[[Document], T], day: date | None = None) -> T:
    if not path.is_file():
        raise UsageError(f"{path}: there is no such file.")
    with path.open("rb") as stream:
        try:
            return reader(Document(path.name, stream, path.stat().st_size, Hints(day)))
        except Refusal as refusal:
            raise SpotlakeError(f"{path.name}: {refusal}") from None


def rank_offers(path: Path, day: date, seed: int | None) -> Answer:
    offers, notes = _read(path, read_offers), []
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


def reprofile(path: Path, day: date, from_day: date | None, minutes: int | None) -> Answer:
    profile = _read(path, read_profile, from_day)
    last = max(profile.periods)
    minutes = minutes or profiles.coarsest_minutes(last)
    source = from_day or profiles.implied_source_day(day, last, minutes)
    named = "a day of 24 hours" if source == profiles.ORDINARY_DAY else f"{source} ({hours_in_day(source)} hours)"
    if last * minutes > hours_in_day(source) * 60:
        raise SpotlakeError(
            f"{path.name}: {profile.places[profile.periods.index(last)]}: period {last} does not exist in {named} at "
            f"{minutes} minutes. Say what the file was written for with --from-day and --minutes."
        )
    plan = profiles.reprofiling(source, day, minutes)
    rows = [
        tuple(
            period if title == "period" else day if fold(title) in ("day", "deliveryday") else cells[row]
            for title, cells in profile.columns.items()
        )
        for row, period in profiles.carry_over(profile.periods, plan)
    ]
    notes = [f"From {named} to {day} ({hours_in_day(day)} hours), in periods of {minutes} minutes."]
    present = set(profile.periods)
    for periods, words in (
        (
            plan.lacking,
            f"No value for {{}} of {day}: the source day lacks that hour (02:00 to 03:00). Add it yourself.",
        ),
        (present.intersection(plan.dropped), f"Left out: {{}} of the file, for which {day} has no place."),
        (present.intersection(plan.shifted), "Reusing the file as it is would put {} at another clock time."),
        (plan.without_value, "Reusing the file as it is would leave {}, the repeated hour, without a value."),
    ):
        if periods:
            notes.append(words.format(periods_text(periods)))
    return Answer(list(profile.columns), rows, notes)


def replay_margins(path: Path) -> Answer:
    steps = list(margins.replay(_read(path, read_events)))
    margin_columns = {
        f"{side}_{profile}_mw": (side, profile) for side in ("sell", "buy") for profile in ("base", "peak")
    }
    rows = [
        (
            step.event.time,
            step.event.participant,
            step.event.action,
            step.event.order or step.event.account or None,
            step.event.mw or None,
            step.delivery_day,
            *(step.left[key] for key in margin_columns.values()),
            f"refused: {step.refusal}" if step.refusal else "done",
        )
        for step in steps
    ]
    notes = [f"{path.name}: {step.complaint}" for step in steps if step.refusal]
    open_sessions = [
        f"{name}'s last session has no close, so its trades are not registered yet." for name in margins.unclosed(steps)
    ]
    columns = ["time", "participant", "action", "reference", "mw", "delivery_day", *margin_columns, "outcome"]
    return Answer(columns, rows, notes + open_sessions, ok=not notes)
