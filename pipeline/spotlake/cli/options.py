"""Arguments and options that several commands share."""

from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from spotlake.market.clock import EARLIEST_DAY, LATEST_DAY


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


def parse_day(text: str) -> date:
    try:
        day = date.fromisoformat(text)
    except ValueError:
        raise typer.BadParameter(f"{text!r} is not a day like 2025-10-26.") from None
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise typer.BadParameter(f"{day} is not between {EARLIEST_DAY} and {LATEST_DAY}.")
    return day


def _minutes(text: str) -> int:
    if str(text) not in ("15", "30", "60"):
        raise typer.BadParameter("it must be 15, 30 or 60.")
    return int(text)


def day_option(flag: str, help: str) -> Any:
    return typer.Option(flag, parser=parse_day, metavar="DAY", help=help, show_default=False)


def minutes_option(help: str) -> Any:
    return typer.Option("--minutes", parser=_minutes, metavar="15|30|60", help=help)


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  spotlake {line}" for line in lines)


def names(given: list[str] | None, *, upper: bool = False) -> tuple[str, ...]:
    """A repeated option, each of which may list several with commas."""
    parts = (part.strip() for each in given or () for part in each.split(","))
    return tuple(dict.fromkeys(part.upper() if upper else part.lower() for part in parts if part))


HomeOption = Annotated[
    Path | None, typer.Option("--home", metavar="DIR", help="The home folder. Default: SPOTLAKE_HOME, else ./data.")
]
FormatOption = Annotated[Format, typer.Option("--format", help="How to print rows.", case_sensitive=False)]
DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Say which days would change, and change nothing.")]
DayArgument = Annotated[date, typer.Argument(parser=parse_day, metavar="DAY", help="A delivery day, as YYYY-MM-DD.")]
FromOption = Annotated[date | None, day_option("--from", "First delivery day.")]
ToOption = Annotated[date | None, day_option("--to", "Last delivery day, included.")]
SourceOption = Annotated[
    list[str] | None, typer.Option("--source", metavar="S", help="Only this source; may be repeated.")
]
SessionOption = Annotated[
    list[str] | None, typer.Option("--session", metavar="S", help="Only this session; may be repeated.")
]
DateOrderOption = Annotated[
    DateOrder | None,
    typer.Option("--date-order", case_sensitive=False, help="Day or month first, for dates that a file leaves open."),
]
OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.", dir_okay=False)
]
