"""The problems of delivery days: late, never asked for, rejected, incomplete, or provisional for too long."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from spotlake.collecting.day_states import ALARMING, DayStatus, is_correction, session_days
from spotlake.collecting.stored_days import SessionDay, StoredDays
from spotlake.collecting.watch import Watch
from spotlake.market import clock
from spotlake.market.sessions import result_sessions
from spotlake.monitoring.problems import Problem
from spotlake.settings import Settings


def day_problems(watch: Watch, settings: Settings, named: Collection[SessionDay] = ()) -> Iterator[Problem]:
    """The `named` days are wanted by whoever asks, whether or not they are watched."""
    doubtful = watch.doubtful_days().union(named)
    if not (days := {day for *_, day in doubtful}):
        return
    stored = StoredDays(watch.home, settings, min(days), max(days), only=days)
    by_session: dict[tuple[str, str], list[date]] = defaultdict(list)
    for source, session, day in doubtful:
        if source in watch.sources and session in result_sessions(source):
            by_session[source, session].append(day)
    for (source, session), own in by_session.items():
        states = session_days(stored, watch.sources[source], session, own)
        for wanted, judged in zip(states, watch.judge(states), strict=True):
            state = wanted if (source, session, wanted.delivery_day) in named else judged
            if problem := _of_state(state, is_hole=judged.state == "late" and watch.is_hole(judged)):
                yield problem
    yield from _other_rejections(stored, by_session.keys())


def _of_state(day: DayStatus, *, is_hole: bool) -> Problem | None:
    what = f"{day.source} {day.session} {day.delivery_day}"
    if day.state == "provisional" and day.results_due and clock.now() > day.results_due + clock.DAY:
        kind, message = day.state, f"{what} is still provisional; final results were due {day.results_due:%Y-%m-%d}."
    elif day.state in ALARMING:
        kind, message = "hole" if is_hole else day.state, f"{what} is {day.state} ({str(day.reason).rstrip('.')})."
    else:
        return None
    return Problem(kind, day.source, day.session, day.delivery_day, message)


def _other_rejections(stored: StoredDays, with_states: Collection[tuple[str, str]]) -> Iterator[Problem]:
    """Those that no day's state shows: corrections, and days of what is not in the calendar."""
    for (source, session, day), rejections in stored.rejected.items():
        what = " ".join(filter(None, (source, session, str(day))))
        if refused := [each for each in rejections if not is_correction(stored, each)]:
            if (source, session) not in with_states:
                message = f"{what} is rejected ({refused[0].message.rstrip('.')})."
                yield Problem("rejected", source or None, session or None, day, message)
            continue
        for each in {each.sender: each for each in reversed(rejections) if not each.is_failed_reply}.values():
            message = f"A correction of {what} was rejected, and the earlier rows stand ({each.message.rstrip('.')})."
            yield Problem("rejected_correction", source, session, day, message, each.sender)
