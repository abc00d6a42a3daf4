"""What the operator states about the market, where no publisher's file says it."""

import re
from datetime import date
from typing import Annotated

from pydantic import BaseModel, Field, field_validator


class MarketSettings(BaseModel):
    not_traded: list[tuple[str, str, date]] = []
    tso_shares: dict[str, Annotated[float, Field(ge=0, le=1)]] = {}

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
