"""When sessions close and results are due, once postponed closings and coupling notices are taken into account."""

import dataclasses
from datetime import date, datetime, timedelta

from spotlake.home import Home
from spotlake.market.sessions import SessionRule, Sitting, publication_times, rules_collecting, rules_on
from spotlake.settings import readable_settings
from spotlake.settings.market import MarketSettings
from spotlake.store import catalog

SCENARIOS = "internal.coupling_scenarios"
"""The view that `Deadlines` reads."""

_DELAYS = f"""SELECT delivery_day, to_minutes(closing_delay_minutes), to_minutes(delay_minutes) FROM {SCENARIOS}
    WHERE delay_minutes > 0 AND delivery_day BETWEEN ? AND ?"""


class Deadlines:
    """The calendar of a span of delivery days. Where a notice and a setting both move a time, the later holds."""

    def __init__(self, connection: catalog.Connection, settings: MarketSettings, first: date, last: date) -> None:
        self._settings = settings
        self._delays: dict[date, tuple[timedelta, timedelta]] = {
            day: (closing, results) for day, closing, results in connection.execute(_DELAYS, [first, last]).fetchall()
        }
        self._moved_days = {*self._delays, *(day for _, _, day, _ in settings.postponed)}

    def sitting(self, rule: SessionRule, day: date) -> Sitting:
        stated = self._settings.sitting(rule, day)
        if rule.session != "DAM" or day not in self._delays:
            return stated
        scheduled, (closing_delay, results_delay) = rule.on(day), self._delays[day]
        closes = max(stated.closes, scheduled.closes + closing_delay) if stated.closes and scheduled.closes else None
        return dataclasses.replace(
            stated,
            closes=closes,
            results_from=max(stated.results_from, closes or stated.results_from),
            results_due=max(stated.results_due, scheduled.results_due + results_delay),
        )

    def publication_times(self, source: str, session: str, day: date) -> tuple[datetime, datetime] | None:
        """When to start looking and when results are due; None if the session was not traded.

        A notice does not put off the looking: markets that stay coupled may publish on time.
        """
        times = publication_times(source, session, day) if self._settings.is_traded(source, session, day) else None
        if times is None or day not in self._moved_days:
            return times
        rules = [rule for rule in rules_collecting(source, session) if rule.holds_on(day)]
        return (
            min(self._settings.sitting(rule, day).results_from for rule in rules),
            max(self.sitting(rule, day).results_due for rule in rules),
        )


def calendar(home: Home, day: date) -> list[Sitting]:
    with catalog.reading(home, [SCENARIOS]) as connection:
        deadlines = Deadlines(connection, readable_settings(home), day, day)
    return [deadlines.sitting(rule, day) for rule in rules_on(day)]
