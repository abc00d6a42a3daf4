"""A timetable that fires once for each delivery day, when its session publishes.

A run's logical date is that time of publication, not the delivery day: Airflow would hold back a run whose logical
date lies in the future, as a day-ahead run's would.
"""

from datetime import UTC, date, datetime, time
from typing import Any, ClassVar
from zoneinfo import ZoneInfo

import pendulum
from airflow import settings
from airflow.plugins_manager import AirflowPlugin
from airflow.timetables.base import DagRunInfo, DataInterval, TimeRestriction, Timetable

from spotlake.market import clock
from spotlake.market.sessions import rule_on, rules_of

_EUROPE = ("Europe/Rome", "Europe/Bucharest", "Europe/Lisbon")
"""The web form sends its dates in UTC, without the browser's time zone."""


def _wall_clocks(moment: datetime) -> list[datetime]:
    """The moment as those who may have named it read it, the likeliest first."""
    own: list[datetime] = [moment] if moment.utcoffset() else []
    return [*own, *(moment.astimezone(zone) for zone in (UTC, settings.TIMEZONE, *map(ZoneInfo, _EUROPE)))]


def _bare_date(moment: datetime) -> date | None:
    """Airflow makes a bare date midnight: in UTC, in its default_timezone or in the browser's."""
    return next((each.date() for each in _wall_clocks(moment) if each.time() == time()), None)


def _named_day(bound: datetime) -> date:
    """The date that a person meant by a backfill's bound, which a form may have put at the day's last minute."""
    readings = _wall_clocks(bound)
    return _bare_date(bound) or next((each for each in readings if each.time() >= time(23, 59)), readings[0]).date()


class SessionTimetable(Timetable):
    def __init__(self, source: str, session: str) -> None:
        self.source, self.session = source, session
        latest = rules_of(source, session)[-1]
        self._summary = f"{latest.results_from} CET" if latest.last_day == date.max else f"ended {latest.last_day}"
        self.description = f"When {session} publishes: {self._summary}"

    @property
    def summary(self) -> str:
        return self._summary

    def serialize(self) -> dict[str, Any]:
        return {"source": self.source, "session": self.session}

    @classmethod
    def deserialize(cls, data: dict[str, Any]) -> "SessionTimetable":
        return cls(data["source"], data["session"])

    def _publication(self, day: date) -> datetime | None:
        rule = rule_on(self.source, self.session, day)
        return clock.relative_instant(day, rule.results_from) if rule else None

    def _last_published(self, moment: datetime) -> date | None:
        """The latest delivery day that has been published by then, if the session was running."""
        days = (clock.market_day(moment) + ahead * clock.DAY for ahead in range(1, -3, -1))
        return next((day for day in days if (at := self._publication(day)) and at <= moment), None)

    def delivery_day(self, logical_date: datetime | None, run_after: datetime) -> date:
        """For any kind of run. A bare date is the delivery day itself; any other time means the latest results."""
        moment = logical_date or run_after
        latest = self._last_published(moment)
        if latest and self._publication(latest) == moment == run_after:
            return latest  # a run of this timetable's, even if results come out at somebody's midnight
        return (logical_date and _bare_date(logical_date)) or latest or clock.market_day(moment)

    def infer_manual_data_interval(self, *, run_after: pendulum.DateTime) -> DataInterval:
        return DataInterval.exact(run_after)

    def next_dagrun_info(
        self, *, last_automated_data_interval: DataInterval | None, restriction: TimeRestriction
    ) -> DagRunInfo | None:
        """The bounds of a backfill name delivery days, both included."""
        first = _named_day(restriction.earliest) if restriction.earliest else date.min
        if last_automated_data_interval:
            last = last_automated_data_interval.start
            first = max(first, self.delivery_day(last, last) + clock.DAY)
        if not restriction.catchup:
            now = clock.now()
            first = max(first, self._last_published(now) or clock.market_day(now))
        eras = rules_of(self.source, self.session)
        day = min((max(first, era.first_day) for era in eras if era.last_day >= first), default=None)
        if day is None or (restriction.latest and day > _named_day(restriction.latest)):
            return None
        published = self._publication(day)
        assert published is not None
        return DagRunInfo.exact(pendulum.instance(published).in_timezone("UTC"))

    def generate_run_id(
        self, *, run_type: Any, run_after: pendulum.DateTime, data_interval: DataInterval | None, **extra: Any
    ) -> str:
        run_id = super().generate_run_id(run_type=run_type, run_after=run_after, data_interval=data_interval, **extra)
        if data_interval and run_type in ("scheduled", "backfill"):
            return f"{run_id}__delivery_{self.delivery_day(data_interval.start, data_interval.start)}"
        return run_id


class SpotlakePlugin(AirflowPlugin):
    """Found through the package's entry point, so there is nothing to copy into plugins/."""

    name = "spotlake"
    timetables: ClassVar[list[type[Timetable]]] = [SessionTimetable]  # type: ignore[misc]
