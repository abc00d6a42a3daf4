"""`coupling`."""

from typing import Any

import typer

from spotlake.cli.options import (
    DayArgument,
    Format,
    FormatOption,
    HomeOption,
    examples,
)
from spotlake.cli.printing import counted, print_rows
from spotlake.home import Home

commands = typer.Typer()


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
