"""`backfill` and `nightly`."""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.cli.options import (
    Format,
    FormatOption,
    HomeOption,
    SessionOption,
    SourceOption,
    day_option,
    examples,
    names,
)
from spotlake.cli.printing import counted, print_rows, progress_bar, say
from spotlake.cli.summaries import print_totals, say_notes, say_problems
from spotlake.cli.waits import telling_waits
from spotlake.collecting.selection import Selection
from spotlake.errors import UsageError
from spotlake.home import Home
from spotlake.market import clock

if TYPE_CHECKING:
    from spotlake.collecting.backfill import BackfillReport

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
        "backfill --source ecb",
    )
)
def backfill(
    first: Annotated[date | None, day_option("--from", "First delivery day.")] = None,
    last: Annotated[date | None, day_option("--to", "Last delivery day, included.")] = None,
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
    """Download and load what is missing. After an interruption, run it again.

    --from and --to are needed, except for the exchange rates of --source ecb alone.
    """
    from spotlake.collecting.backfill import plan, tell_duration
    from spotlake.collecting.rates import RATES_SOURCE
    from spotlake.monitoring.runs import watched_backfill
    from spotlake.settings import load_settings

    own = Home(home)
    settings = load_settings(own)
    settings.offers |= offers
    if names(source) == (RATES_SOURCE,):
        first, last = first or clock.EARLIEST_DAY, last or clock.market_day(clock.now())
    if not (first and last):
        raise UsageError("Give the first and the last delivery day, with --from and --to.")
    selection = Selection(first, last, names(source), names(session, upper=True))
    if dry_run:
        windows = plan(own, settings, selection, refresh=refresh).windows
        rows = ((each.source.name, each.feed.session, each.feed.label, each.first, each.last) for each in windows)
        print_rows(["source", "session", "result", "first_day", "last_day"], rows, format)
        with telling_waits():
            tell_duration(windows)
        return
    with telling_waits(), progress_bar("Downloading") as show:
        report = watched_backfill(own, settings, selection, refresh=refresh, progress=show)
    _finish(report)


@commands.command(short_help="Load the inbox, fill gaps, catch corrections, tidy.", epilog=examples("nightly"))
def nightly(home: HomeOption = None) -> None:
    """Load the inbox, fill gaps, ask again for recent days, compact, and clear superseded files."""
    from spotlake.monitoring.runs import watched_nightly

    own = Home(home)
    with telling_waits(), progress_bar("Downloading") as show:
        report = watched_nightly(own, progress=show)
    say(f"Upkeep: {counted(report.files_merged, 'file')} merged away, {report.files_removed:,} removed.")
    _finish(report)
