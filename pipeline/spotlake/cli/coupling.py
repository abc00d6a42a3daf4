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
from spotlake.cli.printing import counted, print_rows, say
from spotlake.home import Home

commands = typer.Typer()

_BASES = {
    "known_normal": "No notice is loaded, and the prices of all four markets stayed within the thresholds.",
    "no_notice_loaded": "No notice is loaded, so that scenario is only assumed.",
}
_SECOND_AUCTION = "A price reached a threshold, so a second auction is likely, though no notice of one is loaded."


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
    """Tell one day's market coupling: scenario, timeline, prices, borders, shadow auctions and revenue."""
    from spotlake.analysis.coupling_story import story
    from spotlake.market.clock import MARKET_ZONE

    own = Home(home)
    own.require()
    told = story(own, day)
    scenario, due, regime = told.day["scenario"], told.day["results_due"], told.day["regime"]
    if format != Format.TABLE:
        columns = ["delivery_day", "scenario", "results_due", *(told.borders[0] if told.borders else ())]
        print_rows(columns, [(day, scenario, due, *border.values()) for border in told.borders or [{}]], format)
        say(*[_SECOND_AUCTION] * bool(told.day["is_second_auction_likely"]))
        return
    print(f"Delivery day {day}. CZ, SK, HU and RO: regime {regime or 'none'}, scenario {scenario or 'not recorded'}.")
    if told.day["is_second_auction_likely"]:
        print(_SECOND_AUCTION)
    elif told.day["basis"] in _BASES:
        print(_BASES[told.day["basis"]])
    if due:
        print(f"Results were due at {due.astimezone(MARKET_ZONE):%H:%M} market time on the day before.")
    if apart := [*(told.day["decoupled_zones"] or ()), *(told.day["decoupled_borders"] or ())]:
        print(f"Decoupled: {', '.join(apart)}. Revenue there is the shadow auctions', or unknown.")
    _section("Timeline, on the day before", told.timeline)
    _section("Notices", told.notices)
    _section("Prices", told.prices, "No prices are loaded for this day.")
    _section("Limits and thresholds reached", told.bounds_reached)
    _section("Borders", told.borders, "No flows are loaded for this day.")
    _section("Shadow auctions", told.shadow_auctions)
    _section("TSOs' shares", told.tso_shares)
    if known := [each["congestion_revenue_eur"] for each in told.borders if each["congestion_revenue_eur"] is not None]:
        unknown = sum(each["revenue_unknown_periods"] for each in told.borders)
        print(
            f"\nCongestion revenue: {sum(known):,.2f} EUR"
            + f", without {counted(unknown, 'border period')} in which it is unknown" * bool(unknown)
            + "."
        )
