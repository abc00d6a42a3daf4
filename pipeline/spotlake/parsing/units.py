"""Currencies, resolutions and statuses, as several publishers write them."""

import re

import numpy as np

from spotlake.market.clock import day_number
from spotlake.market.periods import Integers
from spotlake.market.sessions import COUPLED_QUARTER_HOURS
from spotlake.model.rows import Flags, Labels
from spotlake.parsing.code_pages import with_lost_letters
from spotlake.parsing.records import Records
from spotlake.parsing.refusals import Unreadable
from spotlake.parsing.text import fold

_CURRENCIES = {"eur": "EUR", "euro": "EUR", "lei": "RON", "ron": "RON", "czk": "CZK", "kc": "CZK", "huf": "HUF"}
_RESOLUTIONS = {
    spelling: minutes for minutes in (15, 30, 60) for spelling in (f"{minutes}", f"pt{minutes}", f"pt{minutes}m")
}
_IS_PROVISIONAL = {
    **dict.fromkeys(("final", "konecne", "vegleges"), False),
    **dict.fromkeys(("preliminary", "provisional", "predbezne", "elozetes"), True),
}


def named_currency(title: str) -> str | None:
    """The currency in a price column's title, such as `Price [lei/MWh]`."""
    words = (fold(word) for word in re.findall(r"€|[^\W\d_]+", with_lost_letters(title)))
    return next((_CURRENCIES[word] for word in words if word in _CURRENCIES), None)


def currency_in(title: str) -> str:
    currency = named_currency(title)
    if currency is None:
        raise Unreadable(f"the column {title!r} names no known currency.")
    return currency


def currency_code(text: str) -> str | None:
    return text.upper() if re.fullmatch(r"[A-Za-z]{3}", text) else None


def minutes_of(text: str) -> int | None:
    return 60 if fold(text) == "pt1h" else _RESOLUTIONS.get(fold(text.removesuffix(".0")))


def spread(labels: Labels, unreadable: object) -> Integers:
    """Each row's label as an array. A row whose label is None has been reported already."""
    return np.array([unreadable if name is None else name for name in labels.names])[labels.codes]


def stated_minutes(records: Records, name: str) -> Integers:
    return spread(records.codes(name, minutes_of, "a resolution of 15, 30 or 60 minutes"), 60)


def traded_minutes(days: Integers) -> Integers:
    """The coupled auction's resolution on each day."""
    return np.where(days >= day_number(COUPLED_QUARTER_HOURS), 15, 60)


def provisional_rows(records: Records, name: str | None) -> Flags | bool:
    """From a status column. A file without one is final; an empty status is not."""
    if name is None or not any(records.labels(name).names):
        return False
    return spread(records.keywords(name, {**_IS_PROVISIONAL, "": True}), True).astype(bool)
