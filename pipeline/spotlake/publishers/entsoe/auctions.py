"""Which session an ENTSO-E price belongs to. Another auction's price never carries the day-ahead session's name."""

import numpy as np

from spotlake.market.periods import Integers
from spotlake.market.zones import is_italian
from spotlake.model.rows import Labels
from spotlake.parsing.units import traded_minutes

_WITH_MORNING_AUCTION = ("DE-LU", "DE-AT-LU", "AT")


def day_ahead_session(*zones: str) -> str:
    return "MGP" if all(map(is_italian, zones)) else "DAM"


def price_sessions(
    zone: str, sequence: int | None, is_intraday: bool, days: Integers, minutes: Integers
) -> Labels | str:
    if is_intraday:
        return f"MI-A{sequence}" if is_italian(zone) and sequence else f"IDA{sequence or ''}"
    if sequence is None and zone in _WITH_MORNING_AUCTION:
        # Old documents have no sequence: there, quarter-hours beside the hourly coupled price are EXAA's auction.
        return Labels((minutes < traded_minutes(days)).astype(np.int64), ["DAM", "DAM2"])
    return day_ahead_session(zone) + (str(sequence) if sequence and sequence > 1 else "")
