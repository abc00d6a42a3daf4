"""Sums up a load in a few lines."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from spotlake.cli.options import Format
from spotlake.cli.printing import counted, print_objects, print_rows, say
from spotlake.market.clock import day_runs, span_text

if TYPE_CHECKING:
    from spotlake.loading.outcomes import Change, FileOutcome, LoadReport
    from spotlake.model.ledger import Finding

_MOST_LINES = 50
_MOST_PLACES = 10
_MOST_ZONES = 6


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
    say_not_understood(report)
    warnings = _warnings(report)
    for name, count in Counter(each.check_name for _, each in warnings).items():
        file, first = next((file, each) for file, each in warnings if each.check_name == name)
        say(f"Warning ({name}{f', {count:,} times, the first' * (count > 1)}): {file.name}: {first.message}")
    if len(warnings) > 1:
        say("The table checks lists every warning.")


def say_not_understood(report: "LoadReport") -> None:
    found = [(file, each) for file in report.files for each in file.findings if each.check_name == "not_understood"]
    say(*(f"Warning (not_understood): {file.name}: {each.message}" for file, each in found[:_MOST_PLACES]))
    if len(found) > _MOST_PLACES:
        say(f"And {len(found) - _MOST_PLACES:,} more such places: see the table checks.")


def _warnings(report: "LoadReport") -> list[tuple["FileOutcome", "Finding"]]:
    """Without those on a day that another file of this load has made whole."""
    found = [(file, each) for file in report.files for each in file.findings if each.severity == "warning"]
    joined = {each.delivery_day: file for file, each in found if each.check_name == "day_joined"}
    return [
        (file, each)
        for file, each in found
        if each.check_name not in ("not_understood", "day_joined")
        and (each.check_name != "day_continues" or joined.get(each.delivery_day, file) is file)
    ]


def print_outcomes(report: "LoadReport", format: Format) -> None:
    columns = ("file_name", "outcome", "rows_loaded", "message")
    print_rows(columns, ((each.name, each.outcome, each.rows_loaded, each.message) for each in report.files), format)


def print_changes(changes: Sequence["Change"], format: Format, *, dry_run: bool) -> None:
    """In a table, consecutive days with the same change share a row."""
    from spotlake.loading.outcomes import Change

    if format != Format.TABLE:
        print_objects(Change, changes, format)
        return
    rows = []
    for _, group in groupby(changes, lambda each: each.kind):
        by_day = {each.delivery_day: each for each in group}
        for first, last in day_runs(by_day):
            run = [each for day, each in by_day.items() if first <= day <= last]
            one, places = run[0], sorted({zone for each in run for zone in each.zones})
            where = ", ".join(places) if len(places) <= _MOST_ZONES else f"{len(places)} series"
            largest = max(each.largest_difference or 0 for each in run) or None
            rows.append((one.change, one.table_name, one.source, one.session, span_text(first, last), where, largest))
    if rows:
        print_rows(("change", "table", "source", "session", "days", "zones", "by up to"), rows)
    else:
        print("No day would change." if dry_run else "No day changed.")
    if dry_run:
        print("This was a dry run: nothing was changed.")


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
        else ("No row is left" if any(file.lost_days for file in report.files) else "Nothing changed")
    )
    files = f"{counted(len(report.files), 'file')}: {files}"
    print(f"{files}. {rows}" + f"; {counted(revised, 'series-day')} revised" * bool(revised) + ".")
