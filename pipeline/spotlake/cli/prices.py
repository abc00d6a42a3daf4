"""`prices`."""

import sys
from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.cli.options import Format, HomeOption, examples, names, parse_day
from spotlake.cli.printing import print_rows, say
from spotlake.errors import SpotlakeError
from spotlake.home import Home

if TYPE_CHECKING:
    from spotlake.analysis.day_curves import Curve
    from spotlake.analysis.price_choice import PriceChoice
    from spotlake.store.catalog import Connection

commands = typer.Typer()
CurrencyOption = Annotated[
    str | None,
    typer.Option(metavar="C", help="In this currency, converted at the ECB's rate where it was not published in it."),
]


def complete_zone(incomplete: str) -> list[str]:
    from spotlake.market.zones import zones

    return [zone for zone in zones() if zone.startswith(incomplete)]


ZonesOption = Annotated[
    list[str] | None,
    typer.Option("--zone", metavar="Z", help="Only this zone; may be repeated.", autocompletion=complete_zone),
]


@commands.command(
    short_help="Show a day's day-ahead prices.",
    epilog=examples("prices", "prices 2025-10-26 --zone NORD --zone SICI", "prices --zone CZ --currency CZK"),
)
def prices(
    day: Annotated[
        date | None, typer.Argument(parser=parse_day, metavar="DAY", help="As YYYY-MM-DD. Default: the latest.")
    ] = None,
    zone: ZonesOption = None,
    currency: CurrencyOption = None,
    format: Annotated[
        Format | None,
        typer.Option(help="Print a row per zone and period. Default: a summary on a terminal, else table."),
    ] = None,
    home: HomeOption = None,
) -> None:
    """Show a day's day-ahead prices by period, in market time (CET/CEST).

    A terminal gets a column per zone, and each zone's chart, base, peak, and cheapest and dearest hour.
    """
    from spotlake.analysis.day_curves import day_curves
    from spotlake.analysis.price_choice import PriceChoice
    from spotlake.analysis.query import sql_errors
    from spotlake.cli.price_board import print_board
    from spotlake.store import catalog

    own = Home(home)
    own.require()
    with catalog.connect(own) as connection, sql_errors():
        choice = PriceChoice.of(connection, names(zone, upper=True), currency)
        latest_days = choice.latest_days(connection)
        day = day or max(latest_days.values(), default=None)
        curves = day_curves(connection, choice, day) if day else []
        if not curves:
            raise SpotlakeError(_why_none(connection, choice, day))
        absent = [name for name in choice.zones if name not in {curve.zone for curve in curves}]
        reasons = [_why_none(connection, PriceChoice((name,), choice.currency), day) for name in absent]
    if format is None and sys.stdout.isatty():
        print_board(curves, choice, latest_days)
    else:
        _print_periods(curves, choice, format or Format.TABLE)
    say(*(f"{each.zone} has no price for {each.missing_hours:g} h." for each in curves if each.missing_hours), *reasons)
    raise typer.Exit(bool(absent))


def _why_none(connection: "Connection", choice: "PriceChoice", day: date | None) -> str:
    first, last = day or date.min, day or date.max
    latest = max(choice.latest_days(connection).values(), default=None)
    advice = choice.advice(connection, first, last) or (
        f"The latest day is {latest}; `spotlake status --from {day} --to {day}` says why this one is not there."
        if latest
        else "`spotlake backfill` or `spotlake ingest` loads them."
    )
    which = f" of {', '.join(choice.zones)}" * bool(choice.zones) + f" in {choice.unit}" + f" for {day}" * bool(day)
    return f"There are no day-ahead prices{which}. {advice}"


def _print_periods(curves: list["Curve"], choice: "PriceChoice", format: Format) -> None:
    """The price's columns are those of day_ahead_prices, or with a currency those of day_ahead_in."""
    interval = ("delivery_day", "period", "resolution_minutes", "delivery_start", "delivery_end")
    priced = ("price", "currency", "is_converted", "rate_day") if choice.currency else ("price_eur_mwh",)
    rows = (
        (
            curve.zone,
            *(getattr(period, name) for name in interval),
            period.local_start.isoformat(),
            *(price, choice.currency, curve.rate_day is not None, curve.rate_day)[: len(priced)],
            curve.status,
            curve.source,
        )
        for curve in curves
        for period, price in curve.periods
        if price is not None
    )
    print_rows(("zone", *interval, "local_start", *priced, "status", "source"), rows, format)
