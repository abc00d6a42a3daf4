"""`ingest`."""

import sys
from contextlib import AbstractContextManager, nullcontext
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import DateOrderOption, DryRunOption, Format, FormatOption, HomeOption, day_option, examples
from spotlake.cli.printing import progress_bar
from spotlake.cli.summaries import print_changes, print_outcomes, print_totals, say_notes, say_problems
from spotlake.home import Home

commands = typer.Typer()


def _reader_ahead(paths: list[Path]) -> AbstractContextManager[None]:
    """Only for what is likely to be read in another process, and only while this one has its imports still to do."""
    from spotlake.loading.reader_process import started_ahead

    is_large = any(path.is_dir() or path.suffix.lower() in (".zip", ".xls", ".xlsx") for path in paths)
    return started_ahead() if is_large and "spotlake.loading.ingest" not in sys.modules else nullcontext()


@commands.command(
    epilog=examples(
        "ingest ~/Downloads/Anno2024.zip exports/",
        "ingest ote-reply.xml --currency EUR",
        "ingest corrections.zip --dry-run",
    )
)
def ingest(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files, folders and zips.")],
    day: Annotated[date | None, day_option("--day", "The delivery day, for files that do not give it.")] = None,
    currency: Annotated[
        str | None, typer.Option(metavar="CODE", help="The currency, for files that do not give it.")
    ] = None,
    session: Annotated[
        str | None, typer.Option(metavar="S", help="The session, for files that do not give it.")
    ] = None,
    zone: Annotated[
        str | None, typer.Option(metavar="Z", help="The zone, or a link like CNOR-NORD, for files that do not give it.")
    ] = None,
    date_order: DateOrderOption = None,
    dry_run: DryRunOption = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Load files, folders and zips. Each file is recognised by its content."""
    with _reader_ahead(paths), progress_bar("Loading") as show:
        from spotlake.loading import ingest as job

        hints = job.checked_hints(day, currency, session, zone, date_order)
        own = Home(home)
        files = job.find_files(paths, own)
        done: set[str] = set()

        def progress(origins: set[str]) -> None:
            done.update(origins)
            show(len(done), len(files))

        show(0, len(files))
        report = job.ingest(own, files, hints, progress=progress, folders=paths, dry_run=dry_run)
    say_notes(report)
    say_problems(report.problems())
    if dry_run:
        print_changes(report.changes, format, dry_run=True)
    elif format == Format.TABLE:
        print_totals(report)
    else:
        print_outcomes(report, format)
    raise typer.Exit(not report.ok)
