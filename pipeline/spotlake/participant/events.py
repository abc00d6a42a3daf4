"""MPEG events, applied in order of time to each participant's margins (GME technical rule 19)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise

from spotlake.market.clock import instant, market_day
from spotlake.participant.margins import ZERO, MarginBook, Refused
from spotlake.participant.positions import ClosedSession

_PAUSE = timedelta(minutes=5)
"""Accounts that are named further apart than this were not entered in one go."""
_FURTHEST_AHEAD = timedelta(days=14)
"""Daily products trade in the last days before delivery. That is unverified, so a later day gets only a note."""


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


@dataclass(frozen=True)
class Step:
    """An event, and the margins left after it for the delivery day that it concerns."""

    event: Event
    delivery_day: date | None
    left: dict[tuple[str, str], Decimal]
    refusal: str | None
    closed: list[ClosedSession]
    reordered: list[str]
    """At a close: each order of accounts that a list of only some of them has changed."""

    @property
    def complaint(self) -> str:
        what = f"{self.event.action} {self.event.order}".strip()
        return f"{self.event.place}: {what} refused: {self.refusal}."


def _day_concerned(book: MarginBook, event: Event) -> date | None:
    if event.action in ("match", "revoke") and event.order in book.orders:
        return book.orders[event.order].day
    return event.delivery_day


def _check_against_order(book: MarginBook, event: Event) -> None:
    """A match or revocation need not repeat its order's terms, but what it does say must agree."""
    if order := book.orders.get(event.order):
        pairs = ((event.delivery_day, order.day), (event.profile, order.profile), (event.side, order.side))
        if differing := [(str(said), str(own)) for said, own in pairs if said and said != own]:
            said, own = (", ".join(each) for each in zip(*differing, strict=True))
            raise Refused(f"it says {said}, but order {event.order} is for {own}")


def _apply(book: MarginBook, event: Event, before: Event | None) -> list[ClosedSession]:
    day = _day_concerned(book, event)
    if event.action in ("match", "revoke"):
        _check_against_order(book, event)
    if day and event.action not in ("revoke", "close") and event.time >= instant(day):
        raise Refused(f"the delivery day {day} has already begun")
    match event.action, day:
        case "account", date() as day:
            goes_on = before is not None and before.action == "account" and event.time - before.time <= _PAUSE
            book.name_account(day, event.side, event.account, event.mw, after_pause=not goes_on)
        case "book", date() as day:
            book.book(day, event.profile, event.side, event.mw)
        case "submit", date() as day:
            book.submit(event.order, day, event.profile, event.side, event.mw)
        case "match", _:
            book.match(event.order, event.mw)
        case "revoke", _:
            book.revoke(event.order, event.mw)
        case "close", _:
            return book.close(event.participant, event.time)
        case _:
            raise Refused(f"{event.action} is not an action, or lacks its delivery day")
    return []


def replay(events: Iterable[Event]) -> Iterator[Step]:
    """Each participant has a book of its own."""
    books: dict[str, MarginBook] = defaultdict(MarginBook)
    previous: dict[str, Event] = {}
    for event in sorted(events, key=lambda each: each.time):
        book, refusal, closed = books[event.participant], None, []
        reordered = [
            f"to {side} on {day}, the order is {', '.join(order.names())}"
            for (day, side), order in book.accounts.items()
            if event.action == "close" and order.is_listed_in_part
        ]
        try:
            closed = _apply(book, event, previous.get(event.participant))
        except Refused as reason:
            refusal = str(reason)
        previous[event.participant], day = event, _day_concerned(book, event)
        left = {
            (side, profile): book.left(day, profile, side) if day else ZERO
            for side in ("sell", "buy")
            for profile in ("base", "peak")
        }
        yield Step(event, day, left, refusal, closed, reordered)


def doubts(steps: Sequence[Step]) -> Iterator[tuple[str, str]]:
    """What is allowed but looks like a slip, each as the name of its check and a message."""
    by_participant: dict[str, list[Step]] = defaultdict(list)
    for step in steps:
        by_participant[step.event.participant].append(step)
    for participant, own in by_participant.items():
        for earlier, later in _overnight([step.event for step in own]):
            yield (
                "session_over_two_days",
                f"{later.place}: {participant}'s session seems to run over two days, from {market_day(earlier.time)} "
                f"to {market_day(later.time)}, with no close between. A close cancels what margin is left.",
            )
        for order in (order for step in own for order in step.reordered):
            yield (
                "accounts_reordered",
                f"{participant} listed only some accounts again, which puts them first: {order}.",
            )
        for event in [step.event for step in own if _is_far_ahead(step.event)][:1]:
            yield (
                "delivery_far_ahead",
                f"{event.place}: on {market_day(event.time)}, the delivery day {event.delivery_day} is still far off. "
                "Has a spreadsheet swapped day and month?",
            )
        settled = [step.event.action for step in own if step.event.action in ("match", "close") and not step.refusal]
        if settled[-1:] == ["match"]:
            yield "open_session", f"{participant}'s last session has no close, so its trades are not registered yet."


def _is_far_ahead(event: Event) -> bool:
    return event.delivery_day is not None and event.delivery_day - market_day(event.time) > _FURTHEST_AHEAD


def _overnight(events: Sequence[Event]) -> Iterator[tuple[Event, Event]]:
    """Margins for the next session may be booked as soon as one has closed, so that alone is no sign."""
    is_booking_ahead = False
    for earlier, later in pairwise(events):
        is_booking_ahead = earlier.action == "close" or (is_booking_ahead and earlier.action in ("account", "book"))
        if market_day(later.time) > market_day(earlier.time) and not is_booking_ahead:
            yield earlier, later
