"""What the operator states about the market, where no publisher's file says it."""

import re
from datetime import date, datetime, time
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, Field, field_validator

from spotlake.market.clock import DAY, MARKET_ZONE, instant, market_day, relative_instant
from spotlake.market.coupling import area_named
from spotlake.market.sessions import SessionRule, Sitting, rule_on


def _time_text(value: Any) -> Any:
    """TOML has times of its own, which come without quotes."""
    return value.isoformat() if isinstance(value, time | datetime) else value


def _new_closing(sitting: Sitting, written: str) -> datetime:
    """From `12:30`, the nearest such market time to the scheduled closing; `D-1 12:30`; or a date and time."""
    what, scheduled = f"{sitting.source} {sitting.session} for {sitting.delivery_day}", sitting.closes
    if scheduled is None:
        raise ValueError(f"{what} has no closing in `spotlake calendar`")
    try:
        if clock := re.fullmatch(r"(\d\d?)[:.](\d\d)(?::00)?", written):
            days = (market_day(scheduled) + ahead * DAY for ahead in (0, 1))
            moments = (instant(day, time(int(clock[1]), int(clock[2]))) for day in days)
            closes = min(moments, key=lambda moment: abs(moment - scheduled))
        elif written.startswith("D"):
            closes = relative_instant(sitting.delivery_day, written)
        else:
            stated = datetime.fromisoformat(written)
            closes = scheduled + (stated.replace(tzinfo=stated.tzinfo or MARKET_ZONE) - scheduled)
    except ValueError:
        raise ValueError(f"{written!r} is not a time like '12:30' or 'D-1 12:30'") from None
    if not scheduled <= closes < scheduled + DAY:
        raise ValueError(
            f"{what} closes at {scheduled.astimezone(MARKET_ZONE):%Y-%m-%d %H:%M} market time, "
            f"and {written} is not within the 24 hours after that"
        )
    return closes


class MarketSettings(BaseModel):
    not_traded: list[tuple[str, str, date]] = []
    postponed: list[tuple[str, str, date, Annotated[str, BeforeValidator(_time_text)]]] = []
    """Source, session, delivery day and the new closing."""
    decoupled: list[tuple[str, date]] = []
    """A zone or border, and the delivery day."""
    tso_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}

    @field_validator("postponed")
    @classmethod
    def _later_closings(cls, entries: list[tuple[str, str, date, str]]) -> list[tuple[str, str, date, str]]:
        entries = [(source.lower(), session.upper(), day, closes.strip()) for source, session, day, closes in entries]
        for source, session, day, closes in entries:
            rule = rule_on(source, session, day)
            if rule is None:
                raise ValueError(f"`spotlake calendar {day}` has no session {session} of {source}")
            _new_closing(rule.on(day), closes)
        return entries

    @field_validator("decoupled")
    @classmethod
    def _known_areas(cls, entries: list[tuple[str, date]]) -> list[tuple[str, date]]:
        areas = []
        for written, day in entries:
            if (area := area_named(written)) is None:
                raise ValueError(f"{written!r} is not a zone such as SK or a border such as CZ-SK")
            areas.append((area, day))
        return areas

    @field_validator("tso_shares")
    @classmethod
    def _alphabetical_borders(cls, shares: dict[str, float]) -> dict[str, float]:
        """`SK-HU = 0.6` gives Slovakia 60%, and is kept as `HU-SK = 0.4`."""
        ordered = {}
        for border, share in shares.items():
            if not re.fullmatch(r"\w+-\w+", border):
                raise ValueError(f"{border!r} is not a border such as CZ-SK")
            zones = border.upper().split("-")
            ordered["-".join(sorted(zones))] = share if zones == sorted(zones) else 1 - share
        return ordered

    def is_traded(self, source: str, session: str, day: date) -> bool:
        """False if the operator has said that the auction was not held."""
        return all((each[0].lower(), each[1].upper(), each[2]) != (source, session, day) for each in self.not_traded)

    def sitting(self, rule: SessionRule, day: date) -> Sitting:
        """A session's times on a day. Of several postponements the latest holds."""
        scheduled = rule.on(day)
        stated = [each[3] for each in self.postponed if each[:3] == (rule.source, rule.session, day)]
        return scheduled.postponed_to(max(_new_closing(scheduled, each) for each in stated)) if stated else scheduled
