"""Commands that load files, and those that look after the home."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import Format, FormatOption, HomeOption, day_option, examples
from spotlake.cli.printing import counted, print_objects, print_rows, progress_bar, say
from spotlake.cli.summaries import print_totals, say_notes, say_problems
from spotlake.errors import UsageError
from spotlake.home import Home

commands = typer.Typer()


@commands.command(short_help="Load invented files and show the result.", epilog=examples("demo"))
def demo(home: HomeOption = None) -> None:
    """Load invented publications into a folder of their own, <home>/demo, and show the result."""
    import shlex

    from spotlake.demo.tour import LONG_DAY, LONG_DAY_SQL, NEXT_SQL, run_demo
    from spotlake.store import catalog

    with progress_bar("Loading invented files"):
        own, report, page = run_demo(Home(home))
    print("All figures below are invented.\n")
    print_totals(report)
    print(f"\n{LONG_DAY} has 25 hours. The clock shows 02:00 twice; in UTC every hour is its own:\n")
    with catalog.connect(own) as connection:
        rows = connection.sql(LONG_DAY_SQL)
        print_rows(rows.columns, rows.fetchall())
    print(
        "\nOne file was broken on purpose, and its day was rejected:\n",
        *(f"  {each}" for each in report.problems()),
        sep="\n",
    )
    print(f'\nOpen {page} in a browser, or try:\n\n  spotlake query --home {shlex.quote(str(own.path))} "{NEXT_SQL}"')


@commands.command(
    epilog=examples(
        "ingest ~/Downloads/Anno2024.zip exports/",
        "ingest ote-reply.xml --currency EUR",
        "ingest opcom.xml --day 2024-06-15",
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
    zone: Annotated[str | None, typer.Option(metavar="Z", help="The zone, for files that do not give it.")] = None,
    home: HomeOption = None,
) -> None:
    """Load files, folders and zips. Each file is recognised by its content."""
    from spotlake.jobs import ingest as job
    from spotlake.market.sessions import calendar_sessions, result_sessions
    from spotlake.readers.document import Hints

    if currency and not re.fullmatch(r"[A-Za-z]{3}", currency):
        raise UsageError(f"--currency {currency} is not a code such as EUR or CZK.")
    known = sorted({name for source, _ in calendar_sessions() for name in result_sessions(source)})
    if session and session.upper() not in known:
        raise UsageError(f"--session {session} is not one of {', '.join(known)}.")
    own = Home(home)
    files = job.find_files(paths, own)
    hints = Hints(day, *(each.upper() if each else None for each in (currency, session, zone)))
    done: set[str] = set()
    with progress_bar("Loading") as show:

        def progress(origins: set[str]) -> None:
            done.update(origins)
            show(len(done), len(files))

        show(0, len(files))
        report = job.ingest(own, files, hints, progress=progress)
    say_notes(report)
    say_problems(report.problems())
    print_totals(report)
    raise typer.Exit(not report.ok)


@commands.command(short_help="Replay the raw archive into new tables.", epilog=examples("rebuild"))
def rebuild(home: HomeOption = None) -> None:
    """Replay the raw archive into new tables, with today's readers and suites."""
    from spotlake.jobs import rebuild as job

    with progress_bar("Rebuilding"):
        report, newly_refused = job.rebuild(Home(home))
    if newly_refused.files:
        say(f"{counted(len(newly_refused.files), 'file')} that loaded before did not now:")
        say_problems(newly_refused.problems())
    print_totals(report)
    raise typer.Exit(bool(newly_refused.files))


@commands.command(short_help="Check the home folder, and say how to repair it.", epilog=examples("verify"))
def verify(format: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Check the archive's hashes, the tables and the ledger against each other, and say how to repair a fault."""
    from spotlake.jobs import verify as job

    with progress_bar("Verifying"):
        faults = job.verify(Home(home))
    if format != Format.TABLE:
        print_objects(job.Fault, faults, format)
    else:
        lines = [f"{fault.part}: {fault.problem} {fault.repair}" for fault in faults]
        print(*lines or ["The archive, the tables, the ledger and the catalog agree."], sep="\n")
    raise typer.Exit(bool(faults))
