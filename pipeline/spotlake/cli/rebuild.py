"""`rebuild` and `verify`."""

import typer

from spotlake.cli.options import Format, FormatOption, HomeOption, examples
from spotlake.cli.printing import counted, print_objects, progress_bar, say
from spotlake.cli.summaries import print_totals, say_problems
from spotlake.home import Home

commands = typer.Typer()


@commands.command(short_help="Replay the raw archive into new tables.", epilog=examples("rebuild"))
def rebuild(home: HomeOption = None) -> None:
    """Replay the raw archive into new tables, with today's readers and suites."""
    from spotlake.loading import rebuild as job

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
    from spotlake.monitoring import verify as job

    with progress_bar("Verifying"):
        faults = job.verify(Home(home))
    if format != Format.TABLE:
        print_objects(job.Fault, faults, format)
    else:
        lines = [f"{fault.part}: {fault.problem} {fault.repair}" for fault in faults]
        print(*lines or ["The archive, the tables, the ledger and the catalog agree."], sep="\n")
    raise typer.Exit(bool(faults))
