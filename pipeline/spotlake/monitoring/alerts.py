"""Tells each channel of each problem once when it opens and once when it closes, and of each revision once.

What a channel has been told is kept for it alone, so one that fails catches up later and the others hear nothing twice.
"""

import dataclasses
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from typing import Any

import duckdb

from spotlake.errors import SpotlakeError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.market import clock
from spotlake.monitoring.channels import Alert, Channel, channels
from spotlake.monitoring.health import Verdict, forget_closed, verdict
from spotlake.monitoring.price_revisions import Revision, revisions_since
from spotlake.monitoring.problems import COLUMNS, DAY_KINDS, KINDS, Problem, summary
from spotlake.monitoring.run_log import NIGHTLY
from spotlake.settings import Settings
from spotlake.store import catalog

_LINES_IN_A_PART = 20
_EPOCH, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


@dataclass
class _Told:
    """What a channel knows."""

    revisions_until: int
    problems: dict[str, Problem] = field(default_factory=dict)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "_Told":
        days = (
            (each, each["delivery_day"] and date.fromisoformat(each["delivery_day"])) for each in stored["problems"]
        )
        problems = (Problem(**each | {"delivery_day": day}) for each, day in days)
        return cls(stored["revisions_until"], {each.key: each for each in problems})

    def as_json(self) -> dict[str, Any]:
        problems = [_row(each) | {"subject": each.subject} for each in self.problems.values()]
        return {"revisions_until": self.revisions_until, "problems": problems}


def _row(problem: Problem) -> dict[str, str | None]:
    return {name: value and str(value) for name in COLUMNS for value in [getattr(problem, name)]}


def tell(
    home: Home, settings: Settings, *, only: Collection[str] = KINDS, are_settings_whole: bool = True
) -> list[str]:
    """Gives a message for each channel that failed."""
    if not channels(settings) and not read_json(home.accepted, {}):
        return []
    # The lock is from before the verdict, or an older one could be told after a newer.
    with home.lock("alerts"), catalog.kept_open(home):
        return tell_verdict(home, settings, verdict(home, settings if are_settings_whole else None), only)


def tell_verdict(home: Home, settings: Settings, found: Verdict, only: Collection[str] = KINDS) -> list[str]:
    """Needs the lock `alerts`."""
    forget_closed(home, found)
    record, failures, stored = home.state / "told.json", [], {}
    with suppress(SpotlakeError):  # better told twice than never again
        stored = read_json(record, {})
    for channel in channels(settings):
        told = (
            _Told.from_json(stored[channel.key]) if channel.key in stored else _at_first(home, settings, channel, found)
        )
        if failure := _bring_up_to_date(home, channel, told, found, set(only)):
            failures.append(f"The {channel.name} failed ({failure}). The next run tells it again.")
        if stored.get(channel.key) != told.as_json():
            stored[channel.key] = told.as_json()
            write_json(record, stored)
    return failures


def _at_first(home: Home, settings: Settings, channel: Channel, found: Verdict) -> _Told:
    """A new channel hears of the recent days' revisions. Release 1.0.0 kept a list of what its webhook had heard."""
    heard = set(read_json(home.state / "reported.json", []) if channel.name == "webhook" else ())
    known = (each for each in found.open if f"{each.source} {each.session} {each.delivery_day} is {each.kind}" in heard)
    since = clock.now() - settings.recent_days * clock.DAY
    return _Told((since - _EPOCH) // _MICROSECOND, {each.key: each for each in known})


def _bring_up_to_date(home: Home, channel: Channel, told: _Told, found: Verdict, kinds: set[str]) -> str | None:
    present = {each.key: each for each in found.open}
    opened = [each for key, each in present.items() if each.kind in kinds and _is_news(each, told.problems.get(key))]
    if home.holder_of(NIGHTLY):  # it is asking for them, as on its first night, and tells what is left
        opened = [each for each in opened if each.kind != "hole"]
    closed = [each for key, each in told.problems.items() if key not in present and each.kind in kinds - found.unjudged]
    revised: list[Revision] = []
    if kinds.issuperset(KINDS) and not found.unjudged:
        with suppress(SpotlakeError, duckdb.Error):  # damage is a problem of its own, and these are told after its cure
            revised = revisions_since(home, _EPOCH + told.revisions_until * _MICROSECOND)
    if not (opened or closed or revised):
        return None
    if failure := channel.send(_alert(home, opened, _by_ending(home, closed, found), revised)):
        return failure
    gone = {each.key for each in closed}
    told.problems = {key: each for key, each in told.problems.items() if key not in gone}
    told.problems |= {each.key: each for each in opened}
    told.revisions_until = max([told.revisions_until, *(each.microsecond for each in revised)])
    return None


def _is_news(problem: Problem, told: Problem | None) -> bool:
    return told is None or not problem.is_still(told.kind)


def _by_ending(home: Home, closed: Sequence[Problem], found: Verdict) -> dict[str, list[Problem]]:
    """A day that is still missing must not be called resolved."""
    accepted, held = {each.key for each in found.accepted}, set()
    if days := [each.delivery_day for each in closed if each.kind in ("late", "hole")]:
        sql = "SELECT source, session, delivery_day FROM series_days WHERE delivery_day IN (SELECT unnest(?))"
        with catalog.reading(home, ["series_days"]) as connection:
            held = set(connection.execute(sql, [days]).fetchall())
    endings: dict[str, list[Problem]] = {"resolved": [], "accepted": [], "unwatched": []}
    for each in closed:
        is_missing = each.kind in ("late", "hole") and (each.source, each.session, each.delivery_day) not in held
        endings["accepted" if each.key in accepted else "unwatched" if is_missing else "resolved"].append(each)
    return endings


def _part(heading: str, lines: list[str]) -> list[str]:
    more = [f"- and {len(lines) - _LINES_IN_A_PART} more"] * (len(lines) > _LINES_IN_A_PART)
    return [heading, *(f"- {line}" for line in lines[:_LINES_IN_A_PART]), *more] if lines else []


def _alert(home: Home, opened: list[Problem], closed: dict[str, list[Problem]], revised: list[Revision]) -> Alert:
    counts: dict[str, Sequence[object]] = {"opened": opened, **closed, "revised": revised}
    title = ", ".join(f"{len(own)} {word}" for word, own in counts.items() if own)
    lines = [
        *_part("Open:", summary(opened)),
        *_part("These are resolved:", summary(closed["resolved"])),
        *_part("These were accepted:", summary(closed["accepted"])),
        *_part("These days have not come, and are not waited for any more:", summary(closed["unwatched"])),
        *_part("Revised:", list(map(str, revised))),
        f"Home: {home.path}",
    ]
    days = [
        {
            **{name: str(getattr(each, name)) for name in ("source", "session", "delivery_day")},
            "state": "late" if each.kind == "hole" else each.kind,
            "reason": each.message,
        }
        for each in opened
        if each.kind in DAY_KINDS
    ]
    details: dict[str, Any] = {"days": days, "opened": list(map(_row, opened))}
    # Only what has happened is named, so that a search for a word finds the right alerts.
    details |= {ending: list(map(_row, own)) for ending, own in closed.items() if own}
    if revised:
        rows = (dataclasses.asdict(each) | {"delivery_day": str(each.delivery_day)} for each in revised)
        details["revised"] = [{name: value for name, value in row.items() if name != "microsecond"} for row in rows]
    return Alert(f"spotlake: {title}", lines, bool(opened or revised), details)
