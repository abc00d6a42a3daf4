"""The Python interface, for notebooks."""

import os
import warnings
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from spotlake.analysis.query import read_only, select, sql_errors
from spotlake.analysis.wide import widen
from spotlake.errors import SpotlakeError, UsageError
from spotlake.home import Home
from spotlake.market.clock import EARLIEST_DAY, LATEST_DAY, MARKET_ZONE, as_delivery_day
from spotlake.store import catalog

if TYPE_CHECKING:
    import pandas as pd

    from spotlake.collecting.selection import Selection

Day = date | str | None
Names = str | Sequence[str]
Place = str | os.PathLike[str]

_STATUS_COLUMNS = ("source", "session", "delivery_day", "state", "results_due", "reason")
_FILE_COLUMNS = ("file_name", "outcome", "message", "rows_loaded", "revised_series_days", "tables_changed", "warnings")
_CHANGE_COLUMNS = ("change", "table_name", "source", "session", "delivery_day", "zones", "largest_difference")
_PROBLEMS_SHOWN = 10


def _day(day: Day) -> date | None:
    try:
        return None if day is None else as_delivery_day(day if isinstance(day, date) else str(day))
    except ValueError:
        raise UsageError(f"{day!r} is not a day like 2025-10-26.") from None


def _listed(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _selection(first: date | None, last: date | None, sources: Names, sessions: Names) -> "Selection":
    from spotlake.collecting.selection import Selection

    if not (first and last and first >= EARLIEST_DAY and last <= LATEST_DAY):
        raise UsageError(f"Give from_day and to_day, between {EARLIEST_DAY} and {LATEST_DAY}.")
    return Selection(first, last, tuple(map(str.lower, _listed(sources))), tuple(map(str.upper, _listed(sessions))))


def _frame_of(objects: Iterable[object], columns: Sequence[str]) -> "pd.DataFrame":
    """Days and times get the types that they have in a query's frame."""
    import pandas as pd

    frame = pd.DataFrame([[getattr(each, name) for name in columns] for each in objects], columns=list(columns))
    types = {"delivery_day": "datetime64[us]", "results_due": "datetime64[us, UTC]"}
    return frame.astype({name: kind for name, kind in types.items() if name in columns})


def _warn_of(problems: Sequence[str]) -> None:
    """A frame that nobody looks at must not hide a rejection."""
    more = [f"And {len(problems) - _PROBLEMS_SHOWN:,} more."] * (len(problems) > _PROBLEMS_SHOWN)
    if problems:
        warnings.warn("\n".join([*problems[:_PROBLEMS_SHOWN], *more]), stacklevel=3)


class Lake:
    """A home folder. Each call sees the latest load, and only `ingest`, `withdraw` and `backfill` change anything."""

    def __init__(self, home: Place | None = None, *, create: bool = False) -> None:
        self._home = Home(home)
        if create:
            self._home.create()
        elif not self._home.exists():
            raise SpotlakeError(
                f"{self._home.why_empty()} In Python, `open_home(path, create=True)` starts a new home."
            )

    def __repr__(self) -> str:
        return f"Lake({str(self._home.path)!r})"

    def connect(self) -> duckdb.DuckDBPyConnection:
        """A DuckDB connection in UTC. It goes on seeing the tables as they are now, for the grace period."""
        return catalog.connect(self._home)

    def query(self, sql: str, parameters: Sequence[Any] | None = None) -> "pd.DataFrame":
        """The rows of a query, with times in UTC. `parameters` fill its question marks."""
        with self.connect() as connection, sql_errors():
            return connection.execute(read_only(connection, sql), parameters or ()).df()

    def frame(
        self,
        name_or_sql: str,
        *,
        from_day: Day = None,
        to_day: Day = None,
        zones: Names = (),
        wide: bool = False,
        tz: str = "UTC",
    ) -> "pd.DataFrame":
        """A table, view or query, indexed by a time-zone-aware start: the period's, or else the day's or the span's.

        Both days are included; a time with a time zone stands for the delivery day in which it lies. `wide`
        gives a column for each zone.
        """
        with self.connect() as connection, sql_errors():
            frame = select(connection, name_or_sql, _day(from_day), _day(to_day), _listed(zones)).df()
        frame = widen(frame) if wide else frame
        days = ("delivery_day", "month", *["first_day"] * ("span" in frame))
        if "delivery_start" not in frame and (day := next((each for each in days if each in frame), None)):
            frame["delivery_start"] = frame[day].dt.tz_localize(MARKET_ZONE)
        for name in frame.select_dtypes("datetimetz"):
            frame[name] = frame[name].dt.tz_convert(tz)
        return frame.set_index("delivery_start") if "delivery_start" in frame else frame

    def day_ahead(
        self,
        zones: Names = (),
        *,
        from_day: Day = None,
        to_day: Day = None,
        hourly: bool = True,
        tz: str = "UTC",
    ) -> "pd.DataFrame":
        """Day-ahead prices in EUR/MWh, a column for each zone: by the hour, or by the traded period."""
        view = "day_ahead_hourly" if hourly else "day_ahead_prices"
        sql = f"SELECT delivery_day, delivery_start, zone, price_eur_mwh FROM {view}"
        return self.frame(sql, from_day=from_day, to_day=to_day, zones=zones, wide=True, tz=tz).drop(
            columns="delivery_day"
        )

    def ingest(
        self,
        paths: Place | Iterable[Place],
        *,
        day: Day = None,
        currency: str | None = None,
        session: str | None = None,
        zone: str | None = None,
        date_order: str | None = None,
        dry_run: bool = False,
    ) -> "pd.DataFrame":
        """Load files, folders and zips, as `spotlake ingest` does, and give a row for each file.

        The keywords are for files that do not say. A rejection is a warning, and the other files and days load.
        A `dry_run` changes nothing, and gives a row for each change that a load would make.
        """
        import pandas as pd

        from spotlake.loading import ingest as job

        hints = job.checked_hints(_day(day), currency, session, zone, date_order)
        places = [paths] if isinstance(paths, str | os.PathLike) else paths
        named = [Path(each).expanduser() for each in places]
        report = job.ingest(self._home, job.find_files(named, self._home), hints, folders=named, dry_run=dry_run)
        _warn_of(report.problems())
        if dry_run:
            return _frame_of(report.changes, _CHANGE_COLUMNS)
        rows = (
            (
                *(file.name, file.outcome, file.message, file.rows_loaded, file.revised_series_days),
                list(file.tables_changed),
                [each.message for each in file.findings if each.severity == "warning"],
            )
            for file in report.files
        )
        return pd.DataFrame(rows, columns=list(_FILE_COLUMNS))

    def withdraw(self, what: Place, *, dry_run: bool = False) -> "pd.DataFrame":
        """Take back a file by its path, name or publication_id, as `spotlake withdraw` does, and give the changes."""
        from spotlake.loading import withdraw as job

        return _frame_of(job.withdraw(self._home, os.fspath(what), dry_run=dry_run).changes, _CHANGE_COLUMNS)

    def backfill(
        self,
        from_day: date | str,
        to_day: date | str,
        sources: Names = (),
        sessions: Names = (),
        *,
        refresh: bool = False,
        offers: bool = False,
    ) -> "pd.DataFrame":
        """Download and load what is missing, as `spotlake backfill` does, and give these days' states as `status` does.

        A failure is a warning, and the rest loads.
        """
        from spotlake.monitoring.runs import watched_backfill
        from spotlake.settings import load_settings

        settings = load_settings(self._home)
        settings.offers |= offers
        selection = _selection(_day(from_day), _day(to_day), sources, sessions)
        report = watched_backfill(self._home, settings, selection, refresh=refresh)
        _warn_of(report.problems())
        return _frame_of(report.days, _STATUS_COLUMNS)

    def status(
        self, from_day: Day = None, to_day: Day = None, sources: Names = (), sessions: Names = ()
    ) -> "pd.DataFrame":
        """The state of each source, session and day, with the reason. By default, from a week ago to tomorrow."""
        from spotlake.monitoring import status as job
        from spotlake.settings import readable_settings

        settings = readable_settings(self._home)
        selection = _selection(*job.default_span(settings, _day(from_day), _day(to_day)), sources, sessions)
        return _frame_of(job.status(self._home, settings, selection), _STATUS_COLUMNS)

    def health(self) -> "pd.DataFrame":
        """A row for each open problem, as `spotlake health` lists them. It is empty if all is well."""
        from spotlake.monitoring import health

        return _frame_of(health.open_problems(self._home), health.COLUMNS)


def open_home(home: Place | None = None, *, create: bool = False) -> Lake:
    """Open a home folder: the one given, else SPOTLAKE_HOME, else ./data. Only `create` starts a new one."""
    return Lake(home, create=create)
