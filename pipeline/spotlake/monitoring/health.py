"""The one verdict: the open problems. `health`, `status --check`, the alerts and the report all show this list."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field

import duckdb

from spotlake.collecting.day_states import DayStatus
from spotlake.collecting.stored_days import SessionDay
from spotlake.collecting.watch import Watch
from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.monitoring.damage import damage, damaged_files
from spotlake.monitoring.day_problems import day_problems
from spotlake.monitoring.file_problems import file_problems
from spotlake.monitoring.late_rates import late_rates
from spotlake.monitoring.problems import COLUMNS, KINDS, LEDGER_KINDS, Problem
from spotlake.monitoring.run_log import run_problems, settings_problem
from spotlake.settings import Settings, readable_settings
from spotlake.store import catalog

__all__ = ["COLUMNS", "Problem", "open_problems"]


@dataclass
class Verdict:
    open: list[Problem] = field(default_factory=list)
    accepted: list[Problem] = field(default_factory=list)
    unjudged: set[str] = field(default_factory=set)
    """The kinds that could not be looked for. That none of them is listed does not mean that they have resolved."""


def open_problems(home: Home) -> list[Problem]:
    """Every problem whose cause is still there and that the operator has not accepted. It changes nothing."""
    return verdict(home).open


def verdict(home: Home, settings: Settings | None = None, named: Collection[SessionDay] = ()) -> Verdict:
    """The `named` days count as watched."""
    found, result = dict[str, Problem](), Verdict()

    def look(kinds: Iterable[str], search: Callable[[], Iterable[Problem]]) -> None:
        try:
            found.update((problem.key, problem) for problem in search())
        except (SpotlakeError, duckdb.Error) as error:
            result.unjudged.update(kinds)
            if not any(problem.kind == "damaged_file" for problem in found.values()):
                problem = damage("unreadable", f"The home cannot be judged: {str(error).splitlines()[0]}")
                found[problem.key] = problem

    look(["damaged_file"], lambda: damaged_files(home))
    look(set(KINDS) - {"damaged_file", *LEDGER_KINDS}, lambda: run_problems(home))
    try:
        in_force = settings or readable_settings(home)
    except UsageError as error:
        unreadable = settings_problem(str(error))
        found[unreadable.key] = unreadable
        result.unjudged.update(LEDGER_KINDS)
    else:
        look(LEDGER_KINDS, lambda: _ledger_problems(home, in_force, named))
    accepted = read_json(home.accepted, {})
    for problem in sorted(found.values(), key=lambda each: each.order):
        (result.accepted if problem.is_still(accepted.get(problem.key)) else result.open).append(problem)
    return result


def _ledger_problems(home: Home, settings: Settings, named: Collection[SessionDay]) -> list[Problem]:
    with catalog.kept_open(home):
        watch = Watch(home, settings)
        return [*day_problems(watch, settings, named), *late_rates(watch), *file_problems(home)]


def is_accepted_day(home: Home) -> Callable[[DayStatus], bool]:
    accepted = read_json(home.accepted, {})

    def is_accepted(day: DayStatus) -> bool:
        problem = Problem(day.state, day.source, day.session, day.delivery_day, "")
        return problem.is_still(accepted.get(problem.key))

    return is_accepted


def _edit_acceptances(home: Home, change: Callable[[dict[str, str]], dict[str, str]]) -> None:
    """Needs the lock `alerts`."""
    write_json(home.accepted, change(read_json(home.accepted, {})))


def accept(home: Home, problems: Iterable[Problem]) -> None:
    _edit_acceptances(home, lambda accepted: accepted | {problem.key: problem.kind for problem in problems})


def reopen(home: Home, keys: Collection[str]) -> None:
    _edit_acceptances(home, lambda accepted: {key: kind for key, kind in accepted.items() if key not in keys})


def forget_closed(home: Home, found: Verdict) -> None:
    """An acceptance ends with its problem, so that the same trouble another time is told again."""
    lasting = {problem.key for problem in found.accepted}
    kinds = read_json(home.accepted, {})
    if ended := {key for key, kind in kinds.items() if key not in lasting and kind not in found.unjudged}:
        reopen(home, ended)
