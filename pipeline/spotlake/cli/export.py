"""`export`."""

from typing import Annotated

import typer

from spotlake.cli.options import (
    FromOption,
    HomeOption,
    OutputOption,
    ToOption,
    examples,
)
from spotlake.cli.printing import counted
from spotlake.cli.query import sql_text
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "export day_ahead_hourly --from 2025-01-01 --to 2025-12-31 --zone NORD --zone SICI --wide --output 2025.xlsx",
        """export "FROM coupling WHERE breach IS NOT NULL" --output breaches.csv""",
    )
)
def export(
    name_or_sql: Annotated[str, typer.Argument(metavar="NAME_OR_SQL", help="A table, a view or a query.")],
    output: OutputOption,
    first: FromOption = None,
    last: ToOption = None,
    zone: Annotated[list[str] | None, typer.Option(metavar="Z", help="Only this zone; may be repeated.")] = None,
    wide: Annotated[bool, typer.Option("--wide", help="A column for each zone.")] = False,
    home: HomeOption = None,
) -> None:
    """Write rows to a .parquet, .csv or .xlsx file."""
    from spotlake.analysis import export as job

    count = job.export(Home(home), sql_text(name_or_sql, None), output, first, last, zone or (), wide=wide)
    print(f"Wrote {counted(count, 'row')} to {output}.")
