"""`value`."""

from dataclasses import astuple
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.cli.options import DateOrderOption, Format, FormatOption, HomeOption, examples, minutes_option
from spotlake.cli.participant import FileArgument, example_option
from spotlake.cli.prices import CurrencyOption, complete_zone
from spotlake.cli.printing import print_rows, say
from spotlake.home import Home

if TYPE_CHECKING:
    from spotlake.analysis.valuation import Worth

commands = typer.Typer()


class Unit(StrEnum):
    KWH = "kWh"
    MWH = "MWh"
    KW = "kW"
    MW = "MW"


class Times(StrEnum):
    START = "start"
    END = "end"


@commands.command(
    short_help="Value a profile at day-ahead prices.",
    epilog=examples(
        "value --example > plant.csv",
        "value plant.csv --zone NORD",
        "value meter.xlsx --zone CZ --currency CZK --column Export --unit kWh --times end",
    ),
)
def value(
    file: FileArgument,
    zone: Annotated[str, typer.Option(metavar="Z", help="The zone whose prices apply.", autocompletion=complete_zone)],
    currency: CurrencyOption = None,
    column: Annotated[
        str | None, typer.Option(metavar="TITLE", help="The column to value, if there are several.")
    ] = None,
    unit: Annotated[Unit | None, typer.Option(case_sensitive=False, help="Its unit, if FILE does not say.")] = None,
    minutes: Annotated[int | None, minutes_option("The length of a period, if FILE does not show it.")] = None,
    times: Annotated[
        Times | None, typer.Option(case_sensitive=False, help="What a time marks in its period. Default: start.")
    ] = None,
    date_order: DateOrderOption = None,
    example: Annotated[bool, example_option("production.csv")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Say what a profile of production or consumption was worth at day-ahead prices, month by month.

    \b
    Columns of FILE, whose periods have 15, 30 or 60 minutes:
      time              like 2025-10-26 14:00; without an offset, market time (CET/CEST)
      or day, period    period 1 starts at midnight
      kWh, MWh, kW, MW  one of them, anywhere in a title such as "Output (MW)"

    Energy that has no price is in energy_mwh and unpriced_mwh, and not in the value or the capture price.
    """
    from spotlake.analysis.price_choice import PriceChoice
    from spotlake.analysis.query import sql_errors
    from spotlake.analysis.valuation import value_profile
    from spotlake.participant.answers import read_file
    from spotlake.participant.energy_file import Stated, read_energy
    from spotlake.store import catalog

    own = Home(home)
    remarks: list[str] = []
    own.require()
    with catalog.connect(own) as connection, sql_errors():
        choice = PriceChoice.of(connection, [zone.strip()], currency)
        stated = Stated(choice.zones[0], column, unit and unit.value, minutes, times and times.value)
        profile = read_file(file, lambda document: read_energy(document, stated), date_order=date_order, notes=remarks)
        found = value_profile(connection, choice, profile)
    money = choice.unit.lower()
    columns = ("month", "energy_mwh", f"value_{money}", f"capture_{money}_mwh", f"base_{money}_mwh", "unpriced_mwh")
    rows = map(astuple, found.months)
    print_rows((*columns, "profile_hours", "missing_hours"), rows, format, decimals=(0, 3, 2, 2, 2, 3, 2, 2))
    say(*profile.notes, *remarks, *found.notes, _total(found.total, choice.unit))


def _total(total: "Worth", currency: str) -> str:
    line = f"In all {total.energy_mwh:z,.3f} MWh"
    if total.value is None:
        return f"{line}, none of which has a price."
    if total.unpriced_mwh:
        line += f", of which {total.unpriced_mwh:z,.3f} MWh have no price. The rest is"
    capture = "" if total.capture is None else f", or {total.capture:z,.2f} {currency}/MWh"
    return f"{line}{',' * (not total.unpriced_mwh)} worth {total.value:z,.2f} {currency}{capture}."
