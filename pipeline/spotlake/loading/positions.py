"""Works out net delivery positions again for each participant and day whose MPEG sessions have changed."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from spotlake.home import Home
from spotlake.market.clock import day_number
from spotlake.market.periods import periods_text
from spotlake.model.results import MPEG_SESSIONS, NET_DELIVERY_POSITIONS
from spotlake.model.rows import Labels, Rows
from spotlake.model.series_days import SeriesDays
from spotlake.participant.positions import ClosedSession, accounts_from_text, net_delivery_positions
from spotlake.participant.typed_cells import name_key
from spotlake.quality.measures import measure
from spotlake.store import catalog
from spotlake.store.revisions import withdraw
from spotlake.store.transaction import Transaction


def register(transaction: Transaction, changed: SeriesDays, publication_ids: Sequence[str]) -> SeriesDays | None:
    """Sessions of earlier files count too. Positions that have netted out are withdrawn here."""
    days = changed.numbers("delivery_day")
    sessions: dict[tuple[str, date], list[ClosedSession]] = defaultdict(list)
    for row in transaction.read_days(MPEG_SESSIONS.table, days).to_pylist():
        base, peak = Decimal(str(row["base_mw"])), Decimal(str(row["peak_mw"]))
        sessions[row["participant"], row["delivery_day"]].append(
            ClosedSession(
                row["participant"],
                row["closed_at"],
                row["delivery_day"],
                base,
                peak,
                accounts_from_text(row["accounts"]),
            )
        )
    stored = transaction.read_days(NET_DELIVERY_POSITIONS.table, days).select(
        ["participant", "delivery_day", "series_day_id"]
    )
    stored_ids = {(row["participant"], row["delivery_day"]): row["series_day_id"] for row in stored.to_pylist()}
    latest = {(row["participant"], row["delivery_day"]): row["publication"] for row in changed.days.to_pylist()}
    blocks = []
    for (participant, day), publication in latest.items():
        found = net_delivery_positions(day, sessions[participant, day])
        if found:
            rows = Rows(
                NET_DELIVERY_POSITIONS,
                source="participant",
                session="MPEG",
                participant=participant,
                delivery_day=np.full(len(found), day_number(day)),
                period=np.array([each.hour for each in found]),
                resolution_minutes=60,
                account=Labels.of(each.account for each in found),
                net_mw=np.array([float(each.net_mw) for each in found]),
            )
            blocks.append((publication, rows))
        elif (participant, day) in stored_ids:
            withdraw(
                transaction,
                NET_DELIVERY_POSITIONS,
                np.array([stored_ids[participant, day]]),
                publication_ids[publication],
            )
    return measure(NET_DELIVERY_POSITIONS, blocks) if blocks else None


def namesakes(home: Home, participants: Collection[str]) -> list[str]:
    """A message for each stored participant whose name is one of these but for its case."""
    with catalog.reading(home, ["mpeg_sessions"]) as connection:
        stored = connection.execute("SELECT DISTINCT participant FROM mpeg_sessions ORDER BY ALL").fetchall()
    return [
        f"{own} is booked apart from {other} of an earlier file. If they are one, withdraw this file and spell it so."
        for (other,) in stored
        for own in sorted(participants)
        if own != other and name_key(own) == name_key(other)
    ]


def unplaced(home: Home, participant_days: Collection[tuple[str, date]]) -> list[str]:
    """A message for each of these days whose stored position does not fit its accounts."""
    sql = """SELECT participant, delivery_day, list(period), max(abs(net_mw)) FROM net_delivery_positions
        WHERE account IS NULL GROUP BY ALL ORDER BY ALL"""
    with catalog.reading(home, ["net_delivery_positions"]) as connection:
        return [
            f"{participant} on {day}, {periods_text(hours)}: up to {mw:g} MW fit no account. "
            "The position is stored whole, with that part under an empty account."
            for participant, day, hours, mw in connection.execute(sql).fetchall()
            if (participant, day) in participant_days
        ]
