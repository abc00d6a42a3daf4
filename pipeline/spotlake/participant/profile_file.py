"""A participant's profile: a row for each period, with any columns."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from spotlake.parsing.document import Document
from spotlake.parsing.numbers import Spelling, parse_numbers
from spotlake.parsing.records import Records
from spotlake.parsing.typed_tables import refuse_faults, typed_periods, typed_table


@dataclass(frozen=True)
class Profile:
    periods: list[int]
    places: list[str]
    columns: dict[str, list[Any]]
    """Every column under its title, in the file's order; `period` too."""


def read_profile(document: Document) -> Profile:
    records = typed_table(document, ["period"], ["period"])
    periods = typed_periods(records)
    columns = {
        "period" if name == "period" else title: periods if name == "period" else _plain_column(records, name)
        for name, title in records.titles.items()
    }
    refuse_faults(records)
    return Profile(periods, [records.place(row) for row in range(records.count)], columns)


def _plain_column(records: Records, name: str) -> list[Any]:
    """Numbers if every cell is one, so that their spelling does not matter; otherwise the text as it stands."""
    texts = records.labels(name).tolist()
    is_code = any(re.fullmatch(r"0\d+|\d{15,}|-|n/a|null", text, re.I) for text in texts)
    if is_code or any(cause == "is not a number" for cause in parse_numbers(texts, Spelling())[1].values()):
        return [text or None for text in texts]
    return [
        None if np.isnan(value) else int(value) if value.is_integer() else value
        for value in records.numbers(name).tolist()
    ]
