"""`spotlake mpeg`: the margins left after each event of a file."""

from pathlib import Path

from spotlake.participant import events
from spotlake.participant.answers import Answer, read_file
from spotlake.participant.events_file import read_events


def replay_margins(path: Path, date_order: str | None) -> Answer:
    notes: list[str] = []
    steps = list(events.replay(read_file(path, read_events, date_order=date_order, notes=notes)))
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
    refusals = [f"{path.name}: {step.complaint}" for step in steps if step.refusal]
    notes += [f"{path.name}: {message}" for _, message in events.doubts(steps)]
    columns = ["time", "participant", "action", "reference", "mw", "delivery_day", *margin_columns, "outcome"]
    return Answer(columns, rows, refusals + notes, ok=not refusals)
