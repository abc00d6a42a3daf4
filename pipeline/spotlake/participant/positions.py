"""Net delivery positions on the PCE (GME technical rule 19, section 4)."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from spotlake.market.periods import periods_of_day
from spotlake.participant.typed_cells import name_key

PEAK_HOURS = range(8, 20)
_ZERO = Decimal(0)


@dataclass(frozen=True)
class Account:
    side: str
    name: str
    limit_mw: Decimal


@dataclass(frozen=True)
class ClosedSession:
    """What one trading session left for one delivery day. Sold is positive."""

    participant: str
    closed_at: datetime
    delivery_day: date
    base_mw: Decimal
    peak_mw: Decimal
    accounts: tuple[Account, ...]


@dataclass(frozen=True)
class Position:
    hour: int
    account: str | None
    """None for what fits no account."""
    net_mw: Decimal


def accounts_text(accounts: Iterable[Account]) -> str:
    return json.dumps([[each.side, each.name, float(each.limit_mw)] for each in accounts], ensure_ascii=False)


def accounts_from_text(text: str) -> tuple[Account, ...]:
    return tuple(Account(side, name, Decimal(str(limit))) for side, name, limit in json.loads(text))


def _register(held: dict[str | None, Decimal], net_mw: Decimal, accounts: dict[str, list[Account]]) -> None:
    """Add one session's net to one hour. It first undoes an opposite position, from the last account backwards."""
    rest = net_mw + held.pop(None, _ZERO)
    for name in reversed(list(held)):
        if held[name] * rest < 0:
            undone = min(abs(rest), abs(held[name])).copy_sign(rest)
            held[name] += undone
            rest -= undone
        if not held[name]:
            del held[name]
    for account in accounts.get("sell" if rest > 0 else "buy", ()):
        placed = min(abs(rest), account.limit_mw - abs(held.get(account.name, _ZERO)))
        if placed > 0:
            held[account.name] = held.get(account.name, _ZERO) + placed.copy_sign(rest)
            rest -= placed.copy_sign(rest)
    if rest:
        held[None] = rest


def net_delivery_positions(day: date, sessions: Sequence[ClosedSession]) -> list[Position]:
    """One participant's positions for a day. A session that names no accounts for a side keeps the earlier ones.

    An account keeps the spelling of the first session that named it.
    """
    positions, spellings = [], dict[str, str]()
    sessions = sorted(sessions, key=lambda each: each.closed_at)
    for account in (account for session in sessions for account in session.accounts):
        spellings.setdefault(name_key(account.name), account.name)
    for period in periods_of_day(day):
        held: dict[str | None, Decimal] = {}
        accounts: dict[str, list[Account]] = {}
        for session in sessions:
            for side in {account.side for account in session.accounts}:
                accounts[side] = [
                    replace(each, name=spellings[name_key(each.name)]) for each in session.accounts if each.side == side
                ]
            peak = session.peak_mw if period.local_start.hour in PEAK_HOURS else _ZERO
            _register(held, session.base_mw + peak, accounts)
        positions += [Position(period.period, account, mw) for account, mw in held.items()]
    return positions
