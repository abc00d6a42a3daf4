"""`status`."""

import sys
from typing import Annotated

import typer

from spotlake.cli.options import (
    Format,
    FromOption,
    HomeOption,
    SessionOption,
    SourceOption,
    ToOption,
    examples,
    names,
)
from spotlake.cli.printing import print_objects, say
from spotlake.cli.summaries import say_problems
from spotlake.collecting.selection import Selection
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="Show each day's state, with the reason.",
    epilog=examples("status --from 2025-10-01 --to 2025-10-31", "status --check"),
)
def status(
    first: FromOption = None,
    last: ToOption = None,
    source: SourceOption = None,
    session: SessionOption = None,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 if these days have a problem.")] = False,
    format: Annotated[
        Format | None, typer.Option(help="Print rows. Default: a calendar on a terminal, else table.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Show the state of each source, session and day, with the reason. By default, from a week ago to tomorrow.

    A day that nobody has asked for is not late, unless you name its source or session.
    """
    from spotlake.cli.status_calendar import print_calendar
    from spotlake.collecting.day_states import DayStatus
    from spotlake.monitoring import status as job
    from spotlake.monitoring.problems import summary
    from spotlake.settings import readable_settings

    own = Home(home)
    settings = readable_settings(own)
    selection = Selection(*job.default_span(settings, first, last), names(source), names(session, upper=True))
    if not (own.path.exists() or selection.is_named):
        own.require()
    if not own.exists():
        say(own.why_empty())
    days = job.status(own, settings, selection)
    is_calendar = format is None and sys.stdout.isatty()
    if is_calendar:
        print_calendar(days)
    else:
        print_objects(DayStatus, days, format or Format.TABLE)
    problems = job.problems_among(own, settings, selection) if check or is_calendar else []
    say_problems(summary(problems))
    raise typer.Exit(check and bool(problems))
