"""A participant's MPEG events. Replayed, they give what each closed session traded."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from spotlake.market.clock import day_number, market_day, numbered_day
from spotlake.model.results import MPEG_SESSIONS
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import has_table
from spotlake.parsing.text import fold
from spotlake.parsing.typed_tables import instants, refuse_faults, typed_table
from spotlake.participant.margins import Event, replay, unclosed
from spotlake.participant.positions import accounts_text

COLUMNS = ("time", "participant", "action", "delivery_day", "profile", "side", "mw", "order", "account")
_NEEDS = {
    "account": ("deliveryday", "side", "mw", "account"),
    "book": ("deliveryday", "profile", "side", "mw"),
    "submit": ("deliveryday", "profile", "side", "mw", "order"),
    "match": ("mw", "order"),
    "revoke": ("order",),
    "close": (),
}
_PROFILES = {"base": "base", "peak": "peak", "baseload": "base", "peakload": "peak", "bsld": "base", "": ""}


def read_events(document: Document) -> list[Event]:
    records = typed_table(document, COLUMNS, ["time"])
    texts = {name: records.labels(name).tolist() for name in map(fold, COLUMNS)}
    times, actions = (
        instants(records, "time"),
        records.keywords("action", {action: action for action in _NEEDS}).tolist(),
    )
    days, amounts = records.days("deliveryday", may_be_empty=True).tolist(), records.numbers("mw").tolist()
    profiles = records.keywords("profile", _PROFILES).tolist()
    sides = records.keywords("side", {"buy": "buy", "sell": "sell", "": ""}).tolist()
    faulty = {row for row, _ in records.faults}
    for row, action in enumerate(actions):
        for name in ("participant", *_NEEDS.get(action, ())):
            if not texts[name][row] or (name == "mw" and math.isnan(amounts[row]) and row not in faulty):
                records.fault(row, name, f"is empty, but {action or 'an event'} needs it")
        if amounts[row] < 0 or (amounts[row] == 0 and action in ("submit", "match")):
            records.fault(row, "mw", "must be above 0")
    refuse_faults(records)
    return [
        Event(
            records.place(row),
            times[row],
            texts["participant"][row],
            actions[row],
            None if days[row] == NO_DAY else numbered_day(days[row]),
            profiles[row],
            sides[row],
            Decimal(0) if math.isnan(amounts[row]) else Decimal(str(amounts[row]).removesuffix(".0")),
            texts["order"][row],
            texts["account"][row],
        )
        for row in range(records.count)
    ]


def _read(document: Document) -> Iterator[Rows]:
    steps = list(replay(read_events(document)))
    for step in steps:
        if step.refusal:
            document.warn("refused_event", step.complaint)
    for participant in unclosed(steps):
        document.warn("open_session", f"{participant}'s last session has no close, so its trades are not registered.")
    sessions = [session for step in steps for session in step.closed]
    yield Rows(
        MPEG_SESSIONS,
        source="participant",
        session="MPEG",
        participant=Labels.of(each.participant for each in sessions),
        trading_day=Labels.of(day_number(market_day(each.closed_at)) for each in sessions),
        delivery_day=np.array([day_number(each.delivery_day) for each in sessions], dtype=np.int64),
        closed_at=np.array([each.closed_at.timestamp() * 1e6 for each in sessions]),
        base_mw=np.array([float(each.base_mw) for each in sessions]),
        peak_mw=np.array([float(each.peak_mw) for each in sessions]),
        accounts=Labels.of(accounts_text(each.accounts) for each in sessions),
    )


READER = Reader("MPEG events", "participant", has_table(lambda names: {"participant", "action"} <= set(names)), _read)
