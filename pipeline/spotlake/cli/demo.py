"""`demo`."""

import typer

from spotlake.cli.options import HomeOption, examples
from spotlake.cli.printing import print_rows, progress_bar
from spotlake.cli.summaries import print_totals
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
    where = f"--home {shlex.quote(str(own.path))}"
    print(f'\nOpen {page} in a browser, or try:\n\n  spotlake prices {where}\n  spotlake query {where} "{NEXT_SQL}"')
