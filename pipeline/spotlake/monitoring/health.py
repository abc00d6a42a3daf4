"""The one verdict: the open problems. `health`, `status --check`, the alerts and the report all show this list."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from spotlake.collecting.stored_days import SessionDay
from spotlake.collecting.watch import Watch
from spotlake.errors import SpotlakeError, UsageError
from spotlake.files import read_json, write_json
from spotlake.home import Home
from spotlake.monitoring.damage import damage, damaged_files
from spotlake.monitoring.day_problems import day_problems
from spotlake.monitoring.file_problems import file_problems
from spotlake.monitoring.problems import COLUMNS, KINDS, LEDGER_KINDS, Problem
from spotlake.monitoring.run_log import run_problems, settings_problem
from spotlake.settings import Settings, readable_settings

__all__ = ["COLUMNS", "Problem", "Verdict", "accept", "acceptance_record", "open_problems", "reopen", "verdict"]


@dataclass
class Verdict:
    open: list[Problem] = field(default_factory=list)
    accepted: list[Problem] = field(default_factory=list)
    unjudged: set[str] = field(default_factory=set)
    """The kinds that could not be looked for. That none of them is listed does not mean that they have resolved."""


def open_problems(home: Home) -> list[Problem]:
    """Every problem whose cause is still there and that the operator has not accepted. It changes nothing."""
    return verdict(home).open


def acceptance_record(home: Home) -> Path:
    """The kind of each accepted problem, by its key."""
    return home.state / "accepted.json"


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
        look(LEDGER_KINDS, lambda: [*day_problems(Watch(home, in_force), in_force, named), *file_problems(home)])
    accepted = read_json(acceptance_record(home), {})
    for problem in sorted(found.values(), key=lambda each: each.order):
        (result.accepted if _is_accepted(problem, accepted) else result.open).append(problem)
    return result


def _is_accepted(problem: Problem, accepted: dict[str, str]) -> bool:
    """A hole that is then asked for in vain is the same missing day."""
    kinds = {accepted.get(problem.key), problem.kind}
    return len(kinds) == 1 or kinds == {"hole", "late"}


def _edit_acceptances(home: Home, change: Callable[[dict[str, str]], dict[str, str]]) -> None:
    with home.lock("accepted"):
        before = read_json(acceptance_record(home), {})
        if (after := change(before)) != before:
            write_json(acceptance_record(home), after)


def accept(home: Home, problems: Iterable[Problem]) -> None:
    _edit_acceptances(home, lambda accepted: accepted | {problem.key: problem.kind for problem in problems})


def reopen(home: Home, keys: Collection[str]) -> None:
    _edit_acceptances(home, lambda accepted: {key: kind for key, kind in accepted.items() if key not in keys})
