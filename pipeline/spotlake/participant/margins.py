"""MPEG margins (GME technical rule 19, sections 2 and 3)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from spotlake.participant.positions import Account, ClosedSession

ZERO = Decimal(0)
OPPOSITE = {"buy": "sell", "sell": "buy"}


class Refused(Exception):
    """The rule does not allow the event. Nothing has changed."""


@dataclass(frozen=True)
class Event:
    place: str
    time: datetime
    participant: str
    action: str
    delivery_day: date | None = None
    profile: str = ""
    side: str = ""
    mw: Decimal = ZERO
    order: str = ""
    account: str = ""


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
    accounts: dict[tuple[date, str, str], Decimal] = field(default_factory=dict)

    def left(self, day: date, profile: str, side: str) -> Decimal:
        return self.margins.get((day, profile, side), Margin()).left

    def _margin(self, day: date, profile: str, side: str) -> Margin:
        return self.margins.setdefault((day, profile, side), Margin())

    def name_account(self, day: date, side: str, account: str, limit: Decimal) -> None:
        self.accounts[day, side, account] = limit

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
        order = self._open_order(name)
        if mw > order.open_mw:
            raise Refused(f"only {order.open_mw:f} MW of order {name} are open")
        order.open_mw -= mw
        order.borrowed = min(order.borrowed, order.open_mw)
        self._margin(order.day, order.profile, OPPOSITE[order.side]).gained += mw
        key = (order.day, order.profile)
        self.sold[key] = self.sold.get(key, ZERO) + (mw if order.side == "sell" else -mw)

    def revoke(self, name: str) -> None:
        """The unmatched part comes back to the margins that it was taken from."""
        order = self._open_order(name)
        self._margin(order.day, order.profile, order.side).committed -= order.open_mw - order.borrowed
        self._margin(order.day, "base", order.side).committed -= order.borrowed
        order.open_mw = order.borrowed = ZERO

    def days(self) -> list[date]:
        return sorted({key[0] for key in (*self.margins, *self.accounts)})

    def close(self, participant: str, time: datetime) -> list[ClosedSession]:
        """Open orders lapse and what is uncommitted is cancelled. What was matched is handed on, by delivery day."""
        closed = [
            ClosedSession(
                participant,
                time,
                day,
                self.sold.get((day, "base"), ZERO),
                self.sold.get((day, "peak"), ZERO),
                tuple(Account(side, name, limit) for (own, side, name), limit in self.accounts.items() if own == day),
            )
            for day in self.days()
        ]
        for contents in (self.margins, self.orders, self.sold, self.accounts):
            contents.clear()
        return closed

    def _open_order(self, name: str) -> Order:
        if name not in self.orders:
            raise Refused(f"there is no order {name} in this session")
        if not self.orders[name].open_mw:
            raise Refused(f"nothing of order {name} is open")
        return self.orders[name]


@dataclass(frozen=True)
class Step:
    """An event, and the margins left after it for the delivery day that it concerns."""

    event: Event
    delivery_day: date | None
    left: dict[tuple[str, str], Decimal]
    refusal: str | None
    closed: list[ClosedSession]

    @property
    def complaint(self) -> str:
        what = f"{self.event.action} {self.event.order}".strip()
        return f"{self.event.place}: {what} refused: {self.refusal}."


def _apply(book: MarginBook, event: Event) -> list[ClosedSession]:
    match event.action, event.delivery_day:
        case "account", date() as day:
            book.name_account(day, event.side, event.account, event.mw)
        case "book", date() as day:
            book.book(day, event.profile, event.side, event.mw)
        case "submit", date() as day:
            book.submit(event.order, day, event.profile, event.side, event.mw)
        case "match", _:
            book.match(event.order, event.mw)
        case "revoke", _:
            book.revoke(event.order)
        case "close", _:
            return book.close(event.participant, event.time)
        case _:
            raise Refused(f"{event.action} is not an action, or lacks its delivery day")
    return []


def replay(events: Iterable[Event]) -> Iterator[Step]:
    """Apply events in order of time. Each participant has a book of its own."""
    books: dict[str, MarginBook] = defaultdict(MarginBook)
    for event in sorted(events, key=lambda each: each.time):
        book, refusal, closed = books[event.participant], None, []
        try:
            closed = _apply(book, event)
        except Refused as reason:
            refusal = str(reason)
        is_follow_up = event.action in ("match", "revoke") and event.order in book.orders
        day = book.orders[event.order].day if is_follow_up else event.delivery_day
        left = {
            (side, profile): book.left(day, profile, side) if day else ZERO
            for side in ("sell", "buy")
            for profile in ("base", "peak")
        }
        yield Step(event, day, left, refusal, closed)


def unclosed(steps: Iterable[Step]) -> list[str]:
    """The participants with matches in a session that has not closed, whose positions are not registered yet."""
    is_open: dict[str, bool] = {}
    for step in steps:
        if step.event.action in ("match", "close") and not step.refusal:
            is_open[step.event.participant] = step.event.action == "match"
    return [participant for participant, still in is_open.items() if still]
