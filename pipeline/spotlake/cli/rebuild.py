"""`rebuild` and `verify`."""

import typer

from spotlake.cli.options import Format, FormatOption, HomeOption, examples
from spotlake.cli.printing import counted, print_objects, progress_bar, say
from spotlake.cli.summaries import print_changes, print_totals, say_not_understood
from spotlake.home import Home
from spotlake.market.clock import days_text

commands = typer.Typer()


@commands.command(short_help="Replay the raw archive into new tables.", epilog=examples("rebuild"))
def rebuild(home: HomeOption = None) -> None:
    """Replay the raw archive into new tables, with today's readers and suites."""
    from spotlake.loading import rebuild as job

    with progress_bar("Rebuilding"):
        report, newly_refused = job.rebuild(Home(home))
    if newly_refused.files:
        say(f"{counted(len(newly_refused.files), 'file')} that loaded before did not now:")
        say(*newly_refused.problems())
    for file in report.files:
        if file.lost_days:
            cause = next((each.message for each in file.findings if each.delivery_day in file.lost_days), None)
            reason = f" {cause}" if cause and file not in newly_refused.files else ""
            say(f"{file.name}: series that it gave are now gone on {days_text(file.lost_days, None)}.{reason}")
    if newly_refused.files:
        say("Where a flag is named, ingest that file again with it. The archive keeps its bytes: see the runbook.")
    say_not_understood(report)
    if report.changes:
        print("These days have other figures than before the rebuild:")
        print_changes(report.changes, Format.TABLE, dry_run=False)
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
