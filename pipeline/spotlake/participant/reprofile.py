"""`spotlake reprofile`: carries a file's profile over to another day."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Any

from spotlake.errors import SpotlakeError
from spotlake.market.clock import DAY, hours_in_day
from spotlake.market.periods import periods_of_day, periods_text
from spotlake.parsing.refusals import Refusal, Unreadable
from spotlake.participant import profiles
from spotlake.participant.answers import Answer, read_file
from spotlake.participant.profile_file import Profile, read_profile

Placed = list[tuple[int, int]]
"""Each output row as (input row, target period)."""


def reprofile(path: Path, day: date, from_day: date | None, minutes: int | None, date_order: str | None) -> Answer:
    notes: list[str] = []
    profile = read_file(path, read_profile, from_day, date_order, notes)
    try:
        from_day, kept = _own_day(profile, from_day)
        periods = [profile.periods[row] for row in kept]
        minutes = _minutes(profile, kept, minutes)
        source = from_day or _implied_day(day, max(periods), minutes)
        if max(periods) * minutes > hours_in_day(source) * 60:
            raise Unreadable(
                f"{profile.places[kept[periods.index(max(periods))]]}: period {max(periods)} does not exist in "
                f"{_named(source)} at {minutes} minutes. "
                "Say what the file was written for with --from-day and --minutes."
            )
        counts_hours = _counts_hours(profile, kept, source, minutes)
    except Refusal as refusal:
        raise SpotlakeError(f"{path.name}: {refusal}") from None
    plan = profiles.reprofiling(source, day, minutes)
    placed = [(kept[at], period) for at, period in profiles.carry_over(periods, plan)]

    def cell(title: str, row: int, period: int) -> Any:
        if title == profile.period_title:
            return period
        if title == profile.hour_title and counts_hours:
            return profiles.hour_of(period, minutes)
        return day if title in profile.day_titles else profile.columns[title][row]

    notes.append(f"From {_named(source)} to {_named(day)}, in periods of {minutes} minutes.")
    if others := len(profile.periods) - len(kept):
        notes.append(f"Left out: the {others} rows that are for other days than {source}.")
    notes += [*_gaps(profile, placed, plan, day), *_risks(set(periods), plan, day), *_stale(profile, source, day)]
    rows = [tuple(cell(title, row, period) for title in profile.columns) for row, period in placed]
    return Answer(list(profile.columns), rows, notes)


def _named(day: date) -> str:
    return "a day of 24 hours" if day == profiles.ORDINARY_DAY else f"{day} ({hours_in_day(day)} hours)"


def _own_day(profile: Profile, from_day: date | None) -> tuple[date | None, list[int]]:
    """The day that the file is for, if it or the flag says, and the rows of that day."""
    days = sorted(set(filter(None, profile.days)))
    listed = ", ".join(map(str, days[:5])) + ", ..." * (len(days) > 5)
    if days and from_day and from_day not in days:
        raise Unreadable(f"it says that it is for {listed}, but --from-day says {from_day}. Correct one of them.")
    if len(days) < 2:
        return days[0] if days else from_day, list(range(len(profile.periods)))
    if None in profile.days:
        raise Unreadable(f"it is for {listed}, and {profile.places[profile.days.index(None)]} does not say for which.")
    if from_day is None:
        raise Unreadable(f"it is for several days: {listed}. Choose one with --from-day.")
    return from_day, [row for row, own in enumerate(profile.days) if own == from_day]


def _hours(profile: Profile, rows: list[int]) -> list[tuple[int, int]]:
    """Each row that has a whole number for its hour, with that number."""
    cells = profile.columns[profile.hour_title] if profile.hour_title else []
    return [(row, int(cells[row])) for row in rows if cells and str(cells[row]).isdecimal()]


def _minutes(profile: Profile, rows: list[int], given: int | None) -> int:
    if profile.minutes and given not in (None, profile.minutes):
        raise Unreadable(f"its periods are of {profile.minutes} minutes, but --minutes says {given}.")
    coarsest, hours = profiles.coarsest_minutes(max(profile.periods[row] for row in rows)), _hours(profile, rows)
    fitting = (
        minutes
        for minutes in (60, 30, 15)
        if minutes <= coarsest and all(hour == profiles.hour_of(profile.periods[row], minutes) for row, hour in hours)
    )
    return profile.minutes or given or next(fitting, coarsest)


def _implied_day(day: date, last_period: int, minutes: int) -> date:
    """Only a long day has 25 hours, but 23 may as well be an ordinary day's that lacks its last."""
    if last_period * minutes != hours_in_day(day) * 60 or hours_in_day(day) == 24:
        return profiles.implied_source_day(day, last_period, minutes)
    if hours_in_day(day) == 23:
        raise Unreadable(
            f"it ends at period {last_period}, so it may fit {_named(day)} already. Say which day it was written for: "
            f"--from-day {day} keeps it as it is, and --from-day {day - DAY} shifts it."
        )
    return day


def _counts_hours(profile: Profile, rows: list[int], source: date, minutes: int) -> bool:
    """Whether the column of hours counts them, as GME does. If it shows the clock instead, it holds on any day."""
    hours = _hours(profile, rows)
    wrong = [(row, hour) for row, hour in hours if hour != profiles.hour_of(profile.periods[row], minutes)]
    clock = {each.period: each.local_start.hour for each in periods_of_day(source, minutes)}
    if wrong and {hour - clock[profile.periods[row]] for row, hour in hours} not in ({0}, {1}):
        row, hour = wrong[0]
        raise Unreadable(
            f"{profile.places[row]}: period {profile.periods[row]} of {minutes} minutes does not lie in "
            f"{profile.hour_title} {hour}."
        )
    return bool(hours) and not wrong


def _gaps(profile: Profile, placed: Placed, plan: profiles.Reprofiling, day: date) -> Iterator[str]:
    """Every target period that is left without a value."""
    if plan.lacking:
        lacking = periods_text(plan.lacking)
        yield f"No value for {lacking} of {day}: the source day lacks that hour (02:00 to 03:00). Add it yourself."
    counts = Counter(period for _, period in placed)
    if absent := set(plan.origin) - set(counts):
        yield f"No value for {periods_text(absent)} of {day}: the file has no row for that time."
    most = max(counts.values(), default=0)
    if fewer := [period for period, count in counts.items() if count < most]:
        yield f"Fewer rows for {periods_text(fewer)} of {day} than the {most} of other periods: a unit may lack one."
    for title in profile.number_titles:
        if empty := [period for row, period in placed if profile.columns[title][row] is None]:
            yield f"No value of {title} for {periods_text(empty)} of {day}: the file gives none."


def _risks(present: set[int], plan: profiles.Reprofiling, day: date) -> Iterator[str]:
    if dropped := present.intersection(plan.dropped):
        yield f"Left out: {periods_text(dropped)} of the file, for which {day} has no place."
    if shifted := present.intersection(plan.shifted):
        yield f"Reusing the file as it is would put {periods_text(shifted)} at another clock time."
    if plan.without_value:
        repeated = periods_text(plan.without_value)
        yield f"Reusing the file as it is would leave {repeated}, the repeated hour, without a value."
    if hours_in_day(day) != 24:
        yield (
            f"Margins must be sent again for the day after, {day + DAY}, with 24 hours: "
            f"GME would otherwise reuse those of {day} at the wrong times."
        )


def _stale(profile: Profile, source: date, day: date) -> Iterator[str]:
    for title, cells in profile.columns.items() if source != day else ():
        if title not in profile.day_titles and any(str(cell).startswith(str(source)) for cell in cells):
            yield f"The column {title!r} is carried as it is, and still speaks of {source}."
