"""What a misspelt name may have meant."""

import difflib
import re
from collections.abc import Iterable, Sequence


def closest(written: str, known: Iterable[str]) -> str | None:
    by_lower = {name.lower(): name for name in known}
    return next((by_lower[each] for each in difflib.get_close_matches(written.lower(), by_lower, 1, 0.5)), None)


def nearest(written: str, known: Iterable[str]) -> str:
    """A remark to put at the end of a sentence, or nothing."""
    return f" (did you mean {name}?)" if (name := closest(written, known)) else ""


def nearest_scheme(address: str, schemes: Sequence[str]) -> str:
    """Only the scheme is shown, since the rest of an address may be a secret."""
    written = re.match(r"([A-Za-z0-9]+)(:/|//)", address)
    return f"{(written and closest(written[1], schemes)) or schemes[0]}://"
