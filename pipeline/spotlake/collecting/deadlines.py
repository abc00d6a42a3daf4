"""When results are due, once the day's coupling notices are taken into account."""

import dataclasses
from datetime import date, timedelta

from spotlake.home import Home
from spotlake.market.sessions import Sitting, sittings
from spotlake.store import catalog

Delays = dict[date, timedelta]


def coupling_delays(connection: catalog.Connection, first: date, last: date) -> Delays:
    sql = (
        "SELECT delivery_day, delay_minutes FROM coupling_days WHERE delay_minutes > 0 AND delivery_day BETWEEN ? AND ?"
    )
    return {day: timedelta(minutes=minutes) for day, minutes in connection.execute(sql, [first, last]).fetchall()}


def delay_of(delays: Delays, session: str, day: date) -> timedelta:
    return delays.get(day, timedelta()) if session == "DAM" else timedelta()


def calendar(home: Home, day: date) -> list[Sitting]:
    with catalog.connect(home, ["coupling_days"]) as connection:
        delays = coupling_delays(connection, day, day)
    return [
        dataclasses.replace(each, results_due=each.results_due + delay_of(delays, each.session, day))
        for each in sittings(day)
    ]
