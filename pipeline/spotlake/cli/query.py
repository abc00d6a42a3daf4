"""Commands for analysts."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from spotlake.cli.options import (
    DayArgument,
    Format,
    FormatOption,
    FromOption,
    HomeOption,
    OutputOption,
    ToOption,
    examples,
    minutes_option,
)
from spotlake.cli.printing import counted, print_objects, print_rows, say
from spotlake.errors import UsageError
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="List a day's sessions and their times.",
    epilog=examples("calendar 2019-06-12", "calendar 2025-10-26 --format json"),
)
def calendar(day: DayArgument, format: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """List a delivery day's sessions: when each opens, closes and publishes (UTC), and which hours it covers."""
    from spotlake.jobs import deadlines
    from spotlake.market.sessions import Sitting

    print_objects(Sitting, deadlines.calendar(Home(home), day), format, leave_out=["delivery_day"])


@commands.command(
    short_help="List a day's periods and their UTC intervals.",
    epilog=examples("periods 2025-10-26", "periods 2026-03-29 --minutes 15"),
)
def periods(
    day: DayArgument,
    minutes: Annotated[int, minutes_option("The length of a period.")] = 60,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List a delivery day's periods, with their UTC intervals and local clock times."""
    from spotlake.market.periods import periods_of_day

    found = periods_of_day(day, minutes)
    rows = ((*vars(each).values(), each.local_start.isoformat(), each.local_end.isoformat()) for each in found)
    print_rows([*vars(found[0]), "local_start", "local_end"], rows, format)


def _sql_text(sql: str | None, file: Path | None) -> str:
    if (sql is None) == (file is None):
        raise UsageError("Give SQL, or a file of it with --file.")
    if sql == "-":
        return sys.stdin.read()
    if sql is not None and not (sql.lower().endswith(".sql") and "\n" not in sql and Path(sql).is_file()):
        return sql
    from spotlake.readers.text import decode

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

    text, own = _sql_text(sql, file), Home(home)
    if not own.exists():
        say(f"Nothing has been loaded into {own.path}, so its tables are empty.")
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

    entries = [each for each in dictionary.columns(Home(home)) if name in (None, each.name)]
    if not entries:
        raise UsageError(f"There is no table or view {name}. `spotlake tables` lists them.")
    if format != Format.TABLE:
        print_objects(dictionary.ColumnEntry, entries, format)
    elif name:
        print(textwrap.fill(entries[0].about, 100), end="\n\n")
        print_objects(dictionary.ColumnEntry, entries, format, leave_out=["name", "kind", "about"])
    else:
        shown = (each for each in entries if not each.name.startswith("superseded_"))
        for (title, kind, about), own in groupby(shown, lambda each: (each.name, each.kind, each.about)):
            columns = ", ".join(
                each.column + f"\xa0[{each.unit}]".replace(" ", "\xa0") * bool(each.unit) for each in own
            )
            parts = (textwrap.fill(text, 100, initial_indent="  ", subsequent_indent="  ") for text in (about, columns))
            print(f"{title} ({kind})", *(part.replace("\xa0", " ") for part in parts), "", sep="\n")
        print(*(f"{call} (macro)\n  {about}\n" for call, about in dictionary.macros()), sep="\n")
        print("Replaced rows are in superseded_<table>. `spotlake tables NAME` describes each column.")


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

    count = job.export(Home(home), _sql_text(name_or_sql, None), output, first, last, zone or (), wide=wide)
    print(f"Wrote {counted(count, 'row')} to {output}.")


@commands.command(
    short_help="Write an HTML page that works offline.",
    epilog=examples("report --output report.html", "report --from 2025-01-01 --to 2025-12-31 --output 2025.html"),
)
def report(output: OutputOption, first: FromOption = None, last: ToOption = None, home: HomeOption = None) -> None:
    """Write one HTML page that works offline: what is loaded, prices, coupling, rejections and revisions."""
    from spotlake.report.page import write_report

    write_report(Home(home), output, first, last)
    print(f"Wrote {output}.")


def _section(title: str, rows: list[dict[str, Any]], otherwise: str | None = None) -> None:
    if rows:
        print(f"\n{title}")
        print_rows(list(rows[0]), (list(row.values()) for row in rows))
    elif otherwise:
        print(f"\n{otherwise}")


@commands.command(
    short_help="Tell one day's market coupling.",
    epilog=examples("coupling 2020-10-25", "coupling 2020-10-25 --format csv"),
)
def coupling(day: DayArgument, format: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Tell one day's market coupling: scenario, timeline, prices, congested borders and revenue."""
    from spotlake.analysis.coupling_story import story
    from spotlake.market.clock import MARKET_ZONE

    told = story(Home(home), day)
    scenario, due, regime = told.day["scenario"], told.day["results_due"], told.day["regime"]
    if format != Format.TABLE:
        columns = ["delivery_day", "scenario", "results_due", *(told.borders[0] if told.borders else ())]
        print_rows(columns, [(day, scenario, due, *border.values()) for border in told.borders or [{}]], format)
        return
    print(f"Delivery day {day}. CZ, SK, HU and RO: regime {regime or 'none'}, scenario {scenario or 'not recorded'}.")
    if due:
        print(f"Results were due at {due.astimezone(MARKET_ZONE):%H:%M} market time on the day before.")
    if told.day["decoupled_zones"]:
        print(
            f"Decoupled: {', '.join(told.day['decoupled_zones'])}. Revenue there is the shadow auctions', or unknown."
        )
    _section("Timeline, on the day before", told.timeline)
    _section("Notices", told.notices)
    _section("Prices", told.prices, "No prices are loaded for this day.")
    _section("Borders", told.borders, "No flows are loaded for this day.")
    if known := [each["congestion_revenue_eur"] for each in told.borders if each["congestion_revenue_eur"] is not None]:
        unknown = sum(each["revenue_unknown_periods"] for each in told.borders)
        print(
            f"\nCongestion revenue: {sum(known):,.2f} EUR"
            + f", without {counted(unknown, 'border period')} in which it is unknown" * bool(unknown)
            + "."
        )
