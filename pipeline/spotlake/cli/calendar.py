"""`calendar` and `periods`."""

from typing import Annotated

import typer

from spotlake.cli.options import (
    DayArgument,
    Format,
    FormatOption,
    HomeOption,
    examples,
    minutes_option,
)
from spotlake.cli.printing import print_objects, print_rows
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="List a day's sessions and their times.",
    epilog=examples("calendar 2019-06-12", "calendar 2025-10-26 --format json"),
)
def calendar(day: DayArgument, format: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """List a delivery day's sessions: when each opens, closes and publishes (UTC), and which hours it covers."""
    from spotlake.collecting import deadlines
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
