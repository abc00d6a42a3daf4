"""MPEG margins (GME technical rule 19, sections 2 and 3)."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from spotlake.participant.account_order import AccountOrder
from spotlake.participant.positions import Account, ClosedSession

ZERO = Decimal(0)
OPPOSITE = {"buy": "sell", "sell": "buy"}


class Refused(Exception):
    """The rule does not allow the event. Nothing has changed."""


@dataclass
class Margin:
    booked: Decimal = ZERO
    gained: Decimal = ZERO
    """From matches on the opposite side."""
    committed: Decimal = ZERO

    @property
    def left(self) -> Decimal:
        return self.booked + self.gained - self.committed


@dataclass
class Order:
    day: date
    profile: str
    side: str
    open_mw: Decimal
    borrowed: Decimal
    """The part of open_mw that a peak order took from the base margin."""


@dataclass
class MarginBook:
    """One participant in one trading session."""

    margins: dict[tuple[date, str, str], Margin] = field(default_factory=dict)
    orders: dict[str, Order] = field(default_factory=dict)
    sold: dict[tuple[date, str], Decimal] = field(default_factory=dict)
    accounts: dict[tuple[date, str], AccountOrder] = field(default_factory=dict)

    def left(self, day: date, profile: str, side: str) -> Decimal:
        return self.margins.get((day, profile, side), Margin()).left

    def _margin(self, day: date, profile: str, side: str) -> Margin:
        return self.margins.setdefault((day, profile, side), Margin())

    def name_account(self, day: date, side: str, account: str, limit: Decimal, *, after_pause: bool = False) -> None:
        self.accounts.setdefault((day, side), AccountOrder()).name(account, limit, after_pause=after_pause)

    def book(self, day: date, profile: str, side: str, mw: Decimal) -> None:
        """Set the booked margin. Only what is uncommitted can be taken away."""
        margin = self.margins.get((day, profile, side), Margin())
        if mw + margin.gained < margin.committed:
            raise Refused(f"{margin.committed:f} MW are committed")
        self._margin(day, profile, side).booked = mw

    def submit(self, name: str, day: date, profile: str, side: str, mw: Decimal) -> None:
        """The margin falls now. Peak load may borrow what it lacks from base load."""
        if name in self.orders:
            raise Refused(f"order {name} was already submitted in this session")
        own = self.left(day, profile, side)
        available = own + (self.left(day, "base", side) if profile == "peak" else ZERO)
        if mw > available:
            raise Refused(f"{available:f} MW of margin are left")
        borrowed = max(mw - own, ZERO)
        self._margin(day, profile, side).committed += mw - borrowed
        self._margin(day, "base", side).committed += borrowed
        self.orders[name] = Order(day, profile, side, mw, borrowed)

    def match(self, name: str, mw: Decimal) -> None:
        """What was committed becomes final, the order's own margin first, and the opposite side rises."""
        order = self._open_order(name, mw)
        order.open_mw -= mw
        order.borrowed = min(order.borrowed, order.open_mw)
        self._margin(order.day, order.profile, OPPOSITE[order.side]).gained += mw
        key = (order.day, order.profile)
        self.sold[key] = self.sold.get(key, ZERO) + (mw if order.side == "sell" else -mw)

    def revoke(self, name: str, mw: Decimal = ZERO) -> None:
        """`mw`, or else all that is unmatched, comes back to the margins that it was taken from: base load's first."""
        order = self._open_order(name, mw)
        freed = mw or order.open_mw
        returned = min(freed, order.borrowed)
        self._margin(order.day, order.profile, order.side).committed -= freed - returned
        self._margin(order.day, "base", order.side).committed -= returned
        order.open_mw -= freed
        order.borrowed -= returned

    def days(self) -> list[date]:
        return sorted({day for day, _, _ in self.margins} | {day for day, _ in self.accounts})

    def close(self, participant: str, time: datetime) -> list[ClosedSession]:
        """Open orders lapse and what is uncommitted is cancelled. What was matched is handed on, by delivery day."""
        closed = [
            ClosedSession(
                participant,
                time,
                day,
                self.sold.get((day, "base"), ZERO),
                self.sold.get((day, "peak"), ZERO),
                tuple(
                    Account(side, name, order.limits[name])
                    for (own, side), order in self.accounts.items()
                    if own == day
                    for name in order.names()
                ),
            )
            for day in self.days()
        ]
        for contents in (self.margins, self.orders, self.sold, self.accounts):
            contents.clear()
        return closed

    def _open_order(self, name: str, mw: Decimal) -> Order:
        if name not in self.orders:
            raise Refused(f"there is no order {name} in this session")
        if not self.orders[name].open_mw:
            raise Refused(f"nothing of order {name} is open")
        if mw > self.orders[name].open_mw:
            raise Refused(f"only {self.orders[name].open_mw:f} MW of order {name} are open")
        return self.orders[name]
