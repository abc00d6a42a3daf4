"""The Python interface, for notebooks."""

import os
from collections.abc import Sequence
from datetime import date, datetime
from typing import TYPE_CHECKING, Any

import duckdb

from spotlake.analysis.query import read_only, select, sql_errors
from spotlake.analysis.wide import widen
from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.market.clock import MARKET_ZONE
from spotlake.store import catalog

if TYPE_CHECKING:
    import pandas as pd

Day = date | str | None


def _day(day: Day) -> date | None:
    try:
        return date.fromisoformat(day) if isinstance(day, str) else day.date() if isinstance(day, datetime) else day
    except ValueError:
        raise UsageError(f"{day!r} is not a day like 2025-10-26.") from None


class Lake:
    """A home folder, read-only. Each call sees the latest load."""

    def __init__(self, home: str | os.PathLike[str] | None = None) -> None:
        self._home = Home(home)
        self._home.require()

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
        zones: str | Sequence[str] = (),
        wide: bool = False,
        tz: str = "UTC",
    ) -> "pd.DataFrame":
        """A table, view or query, indexed by a time-zone-aware start: the period's, or else the day's or month's.

        Both days are included. `wide` gives a column for each zone.
        """
        with self.connect() as connection, sql_errors():
            frame = select(
                connection, name_or_sql, _day(from_day), _day(to_day), [zones] if isinstance(zones, str) else zones
            ).df()
        frame = widen(frame) if wide else frame
        if "delivery_start" not in frame and (
            day := next((each for each in ("delivery_day", "month") if each in frame), None)
        ):
            frame["delivery_start"] = frame[day].dt.tz_localize(MARKET_ZONE)
        for name in frame.select_dtypes("datetimetz"):
            frame[name] = frame[name].dt.tz_convert(tz)
        return frame.set_index("delivery_start") if "delivery_start" in frame else frame

    def day_ahead(
        self,
        zones: str | Sequence[str] = (),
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


def open_home(home: str | os.PathLike[str] | None = None) -> Lake:
    """Open a home folder: the one given, else SPOTLAKE_HOME, else ./data."""
    return Lake(home)
