"""Which exchange rates are missing. They belong to no session, so no DAG waits for them."""

from datetime import date

from spotlake.collecting.windows import Window
from spotlake.home import Home
from spotlake.market import clock
from spotlake.publishers import all_sources
from spotlake.publishers.ecb.source import FIRST_DAY, HISTORY, RECENT, published_days
from spotlake.settings import Settings
from spotlake.store import catalog

RATES_SOURCE = "ecb"
_OLDEST_RATE_USED = 7 * clock.DAY
"""As in day_ahead_in."""


def _stored_days(home: Home) -> set[date]:
    with catalog.reading(home, ["exchange_rates"]) as connection:
        return {day for (day,) in connection.execute("SELECT DISTINCT rate_day FROM exchange_rates").fetchall()}


def _windows(home: Home, settings: Settings, wanted: list[date], stored: set[date]) -> list[Window]:
    """One request: for the last ninety days if they join on to what is stored, else for all of history."""
    if not wanted:
        return []
    oldest = clock.market_day(clock.now()) - RECENT.window_days * clock.DAY
    is_recent = min(wanted[0], max(stored, default=FIRST_DAY)) >= oldest
    return [Window(all_sources(home, settings)[RATES_SOURCE], RECENT if is_recent else HISTORY, tuple(wanted))]


def backfill_windows(home: Home, settings: Settings, first: date, last: date, *, refresh: bool) -> list[Window]:
    """For the rates at which these delivery days are converted."""
    stored, days = _stored_days(home), published_days(max(first, FIRST_DAY) - _OLDEST_RATE_USED, last)
    return _windows(home, settings, [day for day in days if refresh or day not in stored], stored)


def catch_up_windows(home: Home, settings: Settings) -> list[Window]:
    """For all rates after the latest that is stored, if the source is on."""
    if all_sources(home, settings)[RATES_SOURCE].why_not_set_up():
        return []
    stored = _stored_days(home)
    return _windows(home, settings, published_days(max(stored, default=date.min) + clock.DAY, date.max), stored)
