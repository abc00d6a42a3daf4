"""Exchange rates that have stopped coming. Prices are converted at the last one for a week, and then not at all."""

from collections.abc import Iterator

from spotlake.collecting.rates import RATES_SOURCE
from spotlake.collecting.watch import Watch
from spotlake.market import clock
from spotlake.model.rates import RATES_SESSION
from spotlake.monitoring.problems import Problem
from spotlake.monitoring.run_log import NIGHTLY, last_finished
from spotlake.publishers.ecb.source import published_days


def late_rates(watch: Watch) -> Iterator[Problem]:
    """Where rates have been downloaded before: the first day that was out for two nights, and has not come."""
    history, night = watch.histories.get((RATES_SOURCE, RATES_SESSION)), last_finished(watch.home, NIGHTLY)
    if not (history and history.was_downloaded and night) or watch.sources[RATES_SOURCE].why_not_set_up():
        return
    first, last = history.last_day + clock.DAY, clock.market_day(night) - 2 * clock.DAY
    if first <= last and (days := published_days(first, last)):
        message = f"The ECB's exchange rates are late: none has come since those of {history.last_day}."
        yield Problem("late", RATES_SOURCE, RATES_SESSION, days[0], message)
