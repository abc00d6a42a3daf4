"""Says so when a file's values give way to stored ones, and when two files of one folder or zip differ."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from spotlake.loading.entries import LATER_STANDS, Entry
from spotlake.loading.ledger import Line
from spotlake.market.clock import days_text
from spotlake.model.ledger import Finding
from spotlake.model.series_days import SeriesDays
from spotlake.store.revisions import Effect, Effects

_WORDS = {
    Effect.REVISED: ("files_differ", "{what} differ in {rival} and {own}. {own} is the later, so it stands."),
    Effect.OUTDATED: (
        LATER_STANDS,
        "{what} stay as the later file {rival} has them. If that one is wrong, run `spotlake withdraw {rival_id}`.",
    ),
    Effect.ROUNDED: ("rounded_values", "{what} are only the stored ones rounded, so the exact ones stay."),
    Effect.DOUBTED: ("doubted_day", "{what} are only zeros, so the stored ones stay."),
}
_MOST_PLACES = 4


def explain(table: SeriesDays, effects: Effects, entries: Sequence[Entry], line_of: Callable[[str], Line]) -> None:
    """One warning for each file, cause and other file."""
    at = np.flatnonzero(np.isin(effects.kinds, list(_WORDS)))
    rows = table.days.select(["publication", "source", "session", "delivery_day", "place"]).take(at).to_pylist()
    groups: dict[tuple[int, Effect, str | None], list[dict[str, Any]]] = defaultdict(list)
    for row, kind, rival in zip(rows, effects.kinds[at].tolist(), effects.rivals[at], strict=True):
        is_named = kind in (Effect.REVISED, Effect.OUTDATED)
        if kind != Effect.REVISED or (rival and entries[row["publication"]].came_with(line_of(rival))):
            groups[row["publication"], Effect(kind), rival if is_named else None].append(row)
    for (number, kind, rival), own in groups.items():
        publication, (check_name, words) = entries[number].publication, _WORDS[kind]
        places = list(dict.fromkeys(row["place"] for row in own if row["place"]))
        where = ", ".join(places) if len(places) <= _MOST_PLACES else f"{len(places)} series"
        days = sorted({row["delivery_day"] for row in own})
        what = f"The {table.result.name.replace('_', ' ')}{f' of {where}' * bool(places)} on {days_text(days)}"
        name, other = publication.name, rival and line_of(rival).file_name
        if rival and name == other and line_of(rival).origin != publication.delivery.origin:
            name, other = publication.delivery.origin, line_of(rival).origin
        message = words.format(what=what, own=name, rival=other, rival_id=rival)
        entries[number].has_remarks = True
        zone = places[0] if len(places) == 1 else None
        publication.findings.append(
            Finding(
                "warning", check_name, message, days[0], table.result.name, own[0]["source"], own[0]["session"], zone
            )
        )
