"""`report`."""

import typer

from spotlake.cli.options import (
    FromOption,
    HomeOption,
    OutputOption,
    ToOption,
    examples,
)
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="Write an HTML page that works offline.",
    epilog=examples("report --output report.html", "report --from 2025-01-01 --to 2025-12-31 --output 2025.html"),
)
def report(output: OutputOption, first: FromOption = None, last: ToOption = None, home: HomeOption = None) -> None:
    """Write one HTML page that works offline: the latest day's prices, the open problems, and the history."""
    from spotlake.report.page import write_report

    write_report(Home(home), output, first, last)
    print(f"Wrote {output}.")
