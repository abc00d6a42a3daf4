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
from spotlake.cli.prices import ZonesOption
from spotlake.cli.printing import counted, say
from spotlake.cli.query import sql_text
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    epilog=examples(
        "export day_ahead_hourly --from 2025-01-01 --to 2025-12-31 --zone NORD --zone SICI --wide --output 2025.xlsx",
        """export "FROM coupling WHERE breach IS NOT NULL" --output breaches.csv""",
        "export period_indices --zone PUN --separator ';' --decimal , --output pun.csv",
    )
)
def export(
    name_or_sql: Annotated[str, typer.Argument(metavar="NAME_OR_SQL", help="A table, a view or a query.")],
    output: OutputOption,
    first: FromOption = None,
    last: ToOption = None,
    zone: ZonesOption = None,
    wide: Annotated[bool, typer.Option("--wide", help="A column for each zone.")] = False,
    separator: Annotated[
        str | None,
        typer.Option(metavar="S", help="Between a CSV's cells, such as ';' or tab. Default: ';' with a decimal comma."),
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="D", help="A CSV's decimal mark: '.' or ','.")] = None,
    home: HomeOption = None,
) -> None:
    """Write rows to a .parquet, .csv or .xlsx file."""
    from spotlake.analysis import export as job

    dialect = None if separator is None and decimal is None else job.CsvDialect.of(separator, decimal)
    sql = sql_text(name_or_sql, None)
    written = job.export(Home(home), sql, output, first, last, zone or (), wide=wide, dialect=dialect)
    print(f"Wrote {counted(written.rows, 'row')} to {output}.")
    if written.rows_without_offset:
        say(
            f"local_start has no offset in {counted(written.rows_without_offset, 'row')} of October's repeated hour, "
            "where it could be either. Select delivery_start too."
        )
