"""Dates in running text."""

import re
from collections.abc import Collection
from datetime import date

from spotlake.parsing.dates import day_readings
from spotlake.parsing.document import Document

MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
WRITTEN_DAY = (
    r"(?:\d{4}[-./] ?\d\d?[-./] ?\d\d?|\d\d?[-./] ?\d\d?[-./] ?\d{4}|\d\d?[./]\d\d?[./]\d\d"
    rf"|\d\d?[a-z]*\.?[ -](?:of )?{MONTH},?[ -]\d{{4}}|{MONTH} \d\d?[a-z]*,? \d{{4}})(?!\d)"
)


def readings(written: str) -> list[date]:
    """The days that it may mean; that with the day first comes first."""
    plain = re.sub(r"(?i)(?<=\d)(st|nd|rd|th)\b|of |,(?= \d{4})|(?<=\d[-./]) (?=\d)", "", written)
    found = day_readings(plain)
    return list(dict.fromkeys(found[order] for order in sorted(found)))


def written_day(document: Document, written: str, expected: Collection[date] = ()) -> date | None:
    """`03/04/2016` is settled by an `expected` day, else by --date-order; None if by neither, or if it is no date."""
    days = readings(written)
    days = [day for day in days if day in expected] or days
    if len(days) > 1 and document.hints.date_order:
        document.answer("date_order", document.hints.date_order)
        return days[document.hints.date_order == "mdy"]
    return days[0] if len(days) == 1 else None
