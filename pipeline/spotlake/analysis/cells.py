"""How values are written as text: times in ISO 8601 UTC, and text that no spreadsheet takes for a formula."""

import re
from datetime import UTC, datetime

FORMULA_START = r"^\s*[=+\-@]|^[\t\r]"
_FORMULA = re.compile(FORMULA_START)


def iso_time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat().replace("+00:00", "Z") if moment.tzinfo else moment.isoformat()


def inert(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text
