"""The states of the days that are watched."""

from spotlake.collecting.day_states import DayStatus, selected_days
from spotlake.collecting.selection import Selection
from spotlake.collecting.stored_days import StoredDays
from spotlake.home import Home
from spotlake.publishers import all_sources
from spotlake.settings import Settings
from spotlake.store import catalog


def fed_sessions(home: Home) -> set[tuple[str, str]]:
    """The sessions of which anything was ever loaded or rejected."""
    sql = "SELECT source, session FROM series_days UNION SELECT source, session FROM checks WHERE severity = 'error'"
    with catalog.connect(home, ["series_days", "checks"]) as connection:
        return set(connection.execute(sql).fetchall())


def status(home: Home, settings: Settings, selection: Selection) -> list[DayStatus]:
    """Unless named, a session is watched if its source is set up or it is fed by hand. Others are never late."""
    stored = StoredDays(home, settings, selection.first, selection.last)
    known, fed = all_sources(home, settings), fed_sessions(home)
    set_up = {name for name, source in known.items() if not source.why_not_set_up()}
    in_use = set_up | {source for source, _ in fed if source in known}
    shows_all = bool(selection.sources or selection.sessions or not in_use)
    return [
        day
        for name, source in known.items()
        if shows_all or name in in_use
        for day in selected_days(stored, source, selection)
        if shows_all or name in set_up or (name, day.session) in fed or day.state == "not_traded"
    ]
