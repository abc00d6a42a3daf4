"""Commands that download, and those that say what is there."""

import sys
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.cli.options import (
    Format,
    FormatOption,
    FromOption,
    HomeOption,
    SessionOption,
    SourceOption,
    ToOption,
    day_option,
    examples,
    names,
)
from spotlake.cli.printing import counted, print_objects, print_rows, progress_bar, say
from spotlake.cli.summaries import print_totals, say_notes, say_problems
from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.market import clock

if TYPE_CHECKING:
    from spotlake.jobs.backfill import BackfillReport

commands = typer.Typer()


def _finish(report: "BackfillReport") -> None:
    say_notes(report.downloads.loads, with_empty=False)
    say_problems(report.problems())
    if gaps := [day for day in report.days if day.state == "loaded" and day.reason]:
        first = f"{gaps[0].source} {gaps[0].session} {gaps[0].delivery_day} ({gaps[0].reason})"
        say(f"{counted(len(gaps), 'loaded day')} with a gap, the first {first}.")
    if report.downloads.windows or report.downloads.loads.files:
        print_totals(report.downloads.loads)
    else:
        print("There was nothing to ask for.")
    raise typer.Exit(not report.ok)


@commands.command(
    epilog=examples(
        "backfill --source okte --from 2020-01-01 --to 2022-12-31",
        "backfill --source gme --session MGP --from 2025-01-01 --to 2025-12-31 --dry-run",
    )
)
def backfill(
    first: Annotated[date, day_option("--from", "First delivery day.")],
    last: Annotated[date, day_option("--to", "Last delivery day, included.")],
    source: SourceOption = None,
    session: SessionOption = None,
    refresh: Annotated[bool, typer.Option("--refresh", help="Also ask again for days that are loaded.")] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the requests instead of making them.")] = False,
    offers: Annotated[
        bool, typer.Option("--offers", help="Also download GME's public offers, which are large.")
    ] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Download and load what is missing. After an interruption, run it again."""
    from spotlake.jobs import backfill as job
    from spotlake.settings import load_settings

    own = Home(home)
    settings = load_settings(own)
    settings.offers |= offers
    sources, sessions = names(source), names(session, upper=True)
    if dry_run:
        windows = job.plan(own, settings, first, last, sources, sessions, refresh=refresh)
        rows = ((each.source.name, each.feed.session, each.feed.label, each.first, each.last) for each in windows)
        print_rows(["source", "session", "result", "first_day", "last_day"], rows, format)
        return
    with progress_bar("Downloading") as show:
        report = job.backfill(own, settings, first, last, sources, sessions, refresh=refresh, progress=show)
    _finish(report)


@commands.command(short_help="Load the inbox, fill gaps, catch corrections, tidy.", epilog=examples("nightly"))
def nightly(home: HomeOption = None) -> None:
    """Load the inbox, fill gaps, ask again for recent days, compact, and clear superseded files."""
    from spotlake.jobs import nightly as job
    from spotlake.settings import load_settings

    own = Home(home)
    with progress_bar("Downloading") as show:
        report = job.nightly(own, load_settings(own), progress=show)
    say(f"Upkeep: {counted(report.files_merged, 'file')} merged away, {report.files_removed:,} removed.")
    _finish(report)


@commands.command(
    short_help="Show each day's state, with the reason.",
    epilog=examples("status --from 2025-10-01 --to 2025-10-31", "status --check"),
)
def status(
    first: FromOption = None,
    last: ToOption = None,
    source: SourceOption = None,
    session: SessionOption = None,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if anything is late or rejected.")] = False,
    format: Annotated[
        Format | None, typer.Option(help="Print rows. Default: a calendar on a terminal, else table.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Show the state of each source, session and day, with the reason. By default, from a week ago to tomorrow."""
    from spotlake.cli.status_calendar import print_calendar
    from spotlake.jobs import status as job
    from spotlake.jobs.backfill import describe_days
    from spotlake.settings import load_settings

    own = Home(home)
    settings = load_settings(own)
    last = last or max(clock.market_day(clock.now()) + clock.DAY, first or date.min)
    first = first or last - (settings.recent_days + 1) * clock.DAY
    if first > last:
        raise UsageError(f"The first day, {first}, is after the last, {last}.")
    days = job.status(own, settings, first, last, names(source), names(session, upper=True))
    is_calendar = format is None and sys.stdout.isatty()
    if is_calendar:
        print_calendar(days)
    else:
        print_objects(job.DayStatus, days, format or Format.TABLE)
    alarms = describe_days(days)
    if check or is_calendar:
        say_problems(alarms)
    raise typer.Exit(check and bool(alarms))


@commands.command(short_help="List the sources, and check that they answer.", epilog=examples("sources --check"))
def sources(
    check: Annotated[bool, typer.Option("--check", help="Ask each source that is set up for yesterday.")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List the sources, whether each is set up, and with --check whether it answers."""
    from spotlake.jobs.source_check import SourceState, source_states
    from spotlake.settings import load_settings

    own = Home(home)
    states = source_states(own, load_settings(own), check=check)
    print_objects(SourceState, states, format, leave_out=[] if check else ["answers"])
    raise typer.Exit(any(state.answers is False for state in states))


@commands.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "allow_interspersed_args": False},
    options_metavar="[OPTIONS] [ARGS...]",
    short_help="Start Airflow, or run one of its commands.",
    epilog=examples(
        "airflow", "airflow dags list", """airflow dags trigger gme_mgp --conf '{"delivery_day": "2019-10-27"}'"""
    ),
)
def airflow(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(envvar="AIRFLOW__API__PORT", min=1, max=65535, help="The port on 127.0.0.1.")
    ] = 8080,
    dags_folder: Annotated[bool, typer.Option("--dags-folder", help="Print the folder of the DAG files.")] = False,
    home: HomeOption = None,
) -> None:
    """Start Airflow with these DAGs, on SQLite and loopback; or, with ARGS, run that Airflow command in this set-up."""
    from spotlake.bundle import bundled
    from spotlake.cli import local_airflow

    arguments = list(context.args)
    if "--home" in arguments[:-1]:
        at = arguments.index("--home")
        home = Path(arguments[at + 1])
        del arguments[at : at + 2]
    if dags_folder:
        print(bundled("dags"))
    elif arguments:
        local_airflow.run_command(Home(home), port, arguments)
    else:
        local_airflow.serve(Home(home), port)
