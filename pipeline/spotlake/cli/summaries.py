"""Sums up a load in a few lines."""

from collections import Counter
from typing import TYPE_CHECKING

from spotlake.cli.printing import counted, say

if TYPE_CHECKING:
    from spotlake.loading.outcomes import LoadReport

_MOST_LINES = 50


def say_problems(problems: list[str]) -> None:
    say(*problems[:_MOST_LINES])
    if len(problems) > _MOST_LINES:
        say(f"And {len(problems) - _MOST_LINES:,} more: see `spotlake status` and the table checks.")


def say_notes(report: "LoadReport", *, with_empty: bool = True) -> None:
    """Files that were passed over, and a line for each kind of warning."""
    labels = {"skipped": "skipped"} | ({"no_data": "no results"} if with_empty else {})
    say_problems(
        [f"{file.name}: {labels[file.outcome]}: {file.message}" for file in report.files if file.outcome in labels]
    )
    warnings = [(file, each) for file in report.files for each in file.findings if each.severity == "warning"]
    for name, count in Counter(each.check_name for _, each in warnings).items():
        file, first = next((file, each) for file, each in warnings if each.check_name == name)
        say(f"Warning ({name}{f', {count:,} times, the first' * (count > 1)}): {file.name}: {first.message}")
    if len(warnings) > 1:
        say("The table checks lists every warning.")


def print_totals(report: "LoadReport") -> None:
    if not report.files:
        print("No files came, so nothing changed.")
        return
    outcomes = Counter(file.outcome.replace("no_data", "without results").replace("_", " ") for file in report.files)
    files = ", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common())
    revised = sum(file.revised_series_days for file in report.files)
    rows = (
        f"{counted(report.rows_loaded, 'row')} into {', '.join(report.tables_changed)}"
        if report.tables_changed
        else "Nothing changed"
    )
    files = f"{counted(len(report.files), 'file')}: {files}"
    print(f"{files}. {rows}" + f"; {counted(revised, 'series-day')} revised" * bool(revised) + ".")
