"""`query` and `tables`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import (
    Format,
    FormatOption,
    HomeOption,
    examples,
)
from spotlake.cli.printing import print_objects, print_rows, say
from spotlake.errors import UsageError
from spotlake.home import Home

commands = typer.Typer()


def sql_text(sql: str | None, file: Path | None) -> str:
    if (sql is None) == (file is None):
        raise UsageError("Give SQL, or a file of it with --file.")
    if sql == "-":
        return sys.stdin.read()
    if sql is not None and not (sql.lower().endswith(".sql") and "\n" not in sql and Path(sql).is_file()):
        return sql
    from spotlake.parsing.text import decode

    path = file or Path(str(sql))
    if not path.is_file():
        raise UsageError(f"{path}: there is no such file.")
    return decode(path.read_bytes())


@commands.command(
    epilog=examples(
        """query "FROM monthly_bands WHERE zone = 'PUN' ORDER BY month" """, "query --file spreads.sql --format csv"
    )
)
def query(
    sql: Annotated[
        str | None, typer.Argument(metavar="SQL", help="DuckDB SQL, a .sql file, or - for standard input.")
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--file", "-f", metavar="FILE", help="Read the SQL from this file.")
    ] = None,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Run read-only SQL on the tables and views. Times are UTC."""
    from spotlake.analysis.query import sql_errors, stream
    from spotlake.store import catalog

    text, own = sql_text(sql, file), Home(home)
    if not own.exists():
        say(own.why_empty())
    with catalog.connect(own) as connection, sql_errors():
        print_rows(*stream(connection, text), format)


@commands.command(epilog=examples("tables", "tables day_ahead_prices"))
def tables(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Describe only this table or view.")] = None,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List the tables and views, and their columns with units."""
    import textwrap
    from itertools import groupby

    from spotlake.analysis import dictionary

    if not (own := Home(home)).exists():
        say(own.why_empty())
    entries = [each for each in dictionary.columns(own) if name in (None, each.name)]
    if not entries:
        raise UsageError(f"There is no table or view {name}. `spotlake tables` lists them.")
    if format != Format.TABLE:
        print_objects(dictionary.ColumnEntry, entries, format)
    elif name:
        print(textwrap.fill(entries[0].about, 100), end="\n\n")
        print_objects(dictionary.ColumnEntry, entries, format, leave_out=["name", "kind", "about"])
    else:
        shown = (each for each in entries if not each.name.startswith("superseded_"))
        for (title, kind, about), group in groupby(shown, lambda each: (each.name, each.kind, each.about)):
            columns = ", ".join(
                each.column + f"\xa0[{each.unit}]".replace(" ", "\xa0") * bool(each.unit) for each in group
            )
            parts = (textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="  ") for text in (about, columns))
            print(f"{title} ({kind})", *(part.replace("\xa0", " ") for part in parts), "", sep="\n")
        print(*(f"{call} (macro)\n  {about}\n" for call, about in dictionary.macros()), sep="\n")
        print("Replaced rows are in superseded_<table>. `spotlake tables NAME` describes each column.")
