"""Loads the dated facts that ship with the package."""

import tomllib
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, Literal

Evidence = Literal["documented", "unverified"]


@cache
def load(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8"))


@dataclass(frozen=True, kw_only=True)
class Dated:
    """A fact that holds from one delivery day to another, both included."""

    first_day: date = date.min
    last_day: date = date.max
    evidence: Evidence = "documented"

    def holds_on(self, day: date) -> bool:
        return self.first_day <= day <= self.last_day
