"""The states of days, and the open problems among them."""

from collections import defaultdict
from datetime import date

from spotlake.collecting.day_states import DayStatus, selected_days
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.collecting.watch import Watch
from spotlake.home import Home
from spotlake.market import clock
from spotlake.market.sessions import rules_collecting
from spotlake.monitoring.health import Problem, verdict
from spotlake.publishers import services
from spotlake.settings import Settings
from spotlake.store import catalog


def fed_sessions(home: Home) -> set[tuple[str, str]]:
    """The sessions of which anything was ever loaded or rejected."""
    sql = "SELECT source, session FROM series_days UNION SELECT source, session FROM checks WHERE severity = 'error'"
    with catalog.reading(home, ["series_days", "checks"]) as connection:
        return set(connection.execute(sql).fetchall())


def default_span(settings: Settings, first: date | None, last: date | None) -> tuple[date, date]:
    """Where a day is not given: from a week ago, and to tomorrow."""
    last = last or max(clock.market_day(clock.now()) + clock.DAY, first or date.min)
    return first or last - (settings.recent_days + 1) * clock.DAY, last


def status(home: Home, settings: Settings, selection: Selection) -> list[DayStatus]:
    """To name a source or session is to ask for its days. Otherwise a day that nobody waits for is `not_asked`.

    Unless named, a session is left out if it did not exist on these days, or if its source is off and it has none.
    """
    with catalog.kept_open(home):
        stored, watch = StoredDays(home, settings, selection.first, selection.last), Watch(home, settings)
    days = [day for source in watch.sources.values() for day in selected_days(stored, source, selection)]
    if selection.is_named:
        return days
    by_session: dict[tuple[str, str], list[DayStatus]] = defaultdict(list)
    for day in watch.judge(days):
        by_session[day.source, day.session].append(day)

    def is_shown(source: str, session: str, own: list[DayStatus]) -> bool:
        rules = rules_collecting(source, session)
        existed = any(rule.first_day <= selection.last and selection.first <= rule.last_day for rule in rules)
        is_on = not watch.sources[source].why_not_set_up()
        return (existed and is_on) or any(day.state not in ("not_asked", "not_traded") for day in own)

    return [day for key, own in by_session.items() if is_shown(*key, own) for day in own]


def problems_among(home: Home, settings: Settings, selection: Selection) -> list[Problem]:
    """The open problems of these days, and damage, which may be to any day."""
    sessions = [(source, session) for source in services() for session in selection.sessions_of(source)]
    named = {(*key, day) for key in sessions for day in selection.days()} if selection.is_named else set()
    found = verdict(home, settings, named).open
    return [
        each
        for each in found
        if each.kind == "damaged_file" or selection.holds(each.source, each.session, each.delivery_day)
    ]
