"""A participant's MPEG events. Replayed, they give what each closed session traded."""

import math
from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from spotlake.market.clock import day_number, market_day, numbered_day
from spotlake.model.results import MPEG_SESSIONS
from spotlake.model.rows import NO_DAY, Labels, Rows
from spotlake.parsing.document import Document, Reader
from spotlake.parsing.records import Records
from spotlake.parsing.tables import has_table
from spotlake.parsing.text import fold
from spotlake.parsing.typed_columns import doubt_lost_marks, note_unused_columns, share_date_order
from spotlake.parsing.typed_tables import instants, refuse_faults, typed_table
from spotlake.participant.events import Event, doubts, replay
from spotlake.participant.positions import accounts_text
from spotlake.participant.typed_cells import one_spelling, texts_of

COLUMNS = ("time", "participant", "action", "delivery_day", "profile", "side", "mw", "order", "account")
_NEEDS = {
    "account": ("deliveryday", "side", "mw", "account"),
    "book": ("deliveryday", "profile", "side", "mw"),
    "submit": ("deliveryday", "profile", "side", "mw", "order"),
    "match": ("mw", "order"),
    "revoke": ("order",),
    "close": (),
}
_MAY_HAVE = {"match": ("deliveryday", "profile", "side"), "revoke": ("deliveryday", "profile", "side", "mw")}
_PROFILES = {"base": "base", "peak": "peak", "baseload": "base", "peakload": "peak", "bsld": "base", "": ""}


def read_events(document: Document) -> list[Event]:
    records = typed_table(document, COLUMNS, ["time"])
    share_date_order(records, ["time", "deliveryday"])
    texts = {name: texts_of(records, name) for name in map(fold, COLUMNS)}
    participants, accounts = one_spelling(texts["participant"]), one_spelling(texts["account"])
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
        is_unclear = action == "revoke" and texts["mw"][row] not in ("", "-") and row not in faulty
        if is_unclear and not amounts[row] > 0:
            records.fault(row, "mw", "must be above 0, or empty to revoke all that is open")
        elif amounts[row] < 0 or (amounts[row] == 0 and action in ("submit", "match")):
            records.fault(row, "mw", "must be above 0")
    refuse_faults(records)
    doubt_lost_marks(records, "mw", np.array(amounts))
    note_unused_columns(document)
    _note_idle_cells(records, actions, texts)
    return [
        Event(
            records.place(row),
            times[row],
            participants[row],
            actions[row],
            None if days[row] == NO_DAY else numbered_day(days[row]),
            profiles[row],
            sides[row],
            Decimal(0) if math.isnan(amounts[row]) else Decimal(str(amounts[row]).removesuffix(".0")),
            texts["order"][row],
            accounts[row],
        )
        for row in range(records.count)
    ]


def _note_idle_cells(records: Records, actions: list[str], texts: dict[str, list[str]]) -> None:
    for action, needed in _NEEDS.items():
        used = ("time", "participant", "action", *needed, *_MAY_HAVE.get(action, ()))
        for name in (name for name in texts if name not in used):
            if rows := [row for row, own in enumerate(actions) if own == action and texts[name][row] not in ("", "-")]:
                more = f" and {len(rows) - 1} more" * (len(rows) > 1)
                records.document.warn(
                    "unused_cell",
                    f"{records.place(rows[0])}{more}: {records.titles[name]} {texts[name][rows[0]]!r} is not used, "
                    f"because the action {action} takes none.",
                )


def _read(document: Document) -> Iterator[Rows]:
    steps = list(replay(read_events(document)))
    for step in steps:
        if step.refusal:
            document.warn("refused_event", step.complaint)
    for check, message in doubts(steps):
        document.warn(check, message)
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


READER = Reader(
    "MPEG events",
    "participant",
    has_table(lambda names: {"participant", "action"} <= set(names)),
    _read,
    titles=(";".join(COLUMNS),),
)
