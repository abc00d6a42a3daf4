"""`standing-offers`, `reprofile` and `mpeg`: a participant's own books."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spotlake.bundle import bundled
from spotlake.cli.options import DateOrderOption, Format, FormatOption, HomeOption, day_option, examples, minutes_option
from spotlake.cli.printing import print_rows, say
from spotlake.home import Home

if TYPE_CHECKING:
    from spotlake.loading.outcomes import LoadReport

commands = typer.Typer()
FileArgument = Annotated[Path, typer.Argument(metavar="FILE", help="A CSV or XLSX file.")]
TargetDay = Annotated[date, day_option("--day", "The delivery day.")]


def example_option(name: str) -> object:
    def show(wanted: bool) -> None:
        if wanted:
            print((bundled("examples") / name).read_text(encoding="utf-8"), end="")
            raise typer.Exit

    return typer.Option("--example", callback=show, is_eager=True, help="Print an example file and stop.")


@commands.command(
    "standing-offers",
    short_help="Rank predefined offers.",
    epilog=examples("standing-offers --example > offers.csv", "standing-offers offers.csv --day 2026-02-11 --seed 7"),
)
def standing_offers(
    file: FileArgument,
    day: TargetDay,
    seed: Annotated[
        int | None, typer.Option(help="Play one draw, the same all week, instead of giving a range.")
    ] = None,
    date_order: DateOrderOption = None,
    example: Annotated[bool, example_option("standing-offers.csv")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Say which predefined offers apply on a day, and their priority (GME rule 07).

    \b
    Columns of FILE:
      offer         a name
      kind          predefined or session
      point         the offer point
      side          buy or sell
      period        from 1
      price, mw     EUR/MWh and MW; a bid with no price has no limit; mw may be left out
      submitted_at  like 2026-02-03T09:00+01:00; without an offset, market time
      delivery_day  optional: the one day that the offer is for
    """
    from spotlake.market.sessions import rule_on
    from spotlake.participant.offer_ranking import rank_offers
    from spotlake.settings import readable_settings

    rule = rule_on("gme", "MGP", day)
    sitting = readable_settings(Home(home)).sitting(rule, day) if rule else None
    answer = rank_offers(file, day, sitting, seed, date_order)
    print_rows(answer.columns, answer.rows, format)
    say(*answer.notes)


@commands.command(
    short_help="Carry a profile over a clock change.",
    epilog=examples(
        "reprofile --example > profile.csv",
        "reprofile profile.csv --day 2026-10-25 --format csv",
        "reprofile long-day.csv --from-day 2026-10-25 --day 2026-10-26",
    ),
)
def reprofile(
    file: FileArgument,
    day: TargetDay,
    from_day: Annotated[
        date | None,
        day_option(
            "--from-day",
            "The day that FILE was written for. Default: its own date, else the day before if as long, else 24 hours.",
        ),
    ] = None,
    minutes: Annotated[
        int | None, minutes_option("The length of a period. Default: the longest that fits FILE.")
    ] = None,
    date_order: DateOrderOption = None,
    example: Annotated[bool, example_option("profile.csv")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Carry margins or offers over to another day so that each value keeps its clock time (GME rule 01).

    \b
    Columns of FILE:
      period      from 1; it may repeat, for several units. Or GME's Ora, Hour, Periodo
      day         optional: the day it is for, which becomes the new day. Or Data, Date
      any others  carried along
    """
    from spotlake.participant.reprofile import reprofile as carry_over

    answer = carry_over(file, day, from_day, minutes, date_order)
    print_rows(answer.columns, answer.rows, format)
    say(*answer.notes)


def _what_was_stored(report: "LoadReport") -> Iterator[str]:
    from spotlake.loading.entries import LATER_STANDS

    findings = [each for file in report.files for each in file.findings]
    yield from (each.message for each in findings if each.check_name == LATER_STANDS)
    if any(file.outcome == "revised" for file in report.files):
        yield "It has changed positions that were stored. A session that closes on the same date replaces the earlier."
    tables = ", ".join(report.tables_changed)
    yield f"Stored in {tables}." if tables else "The stored positions did not change."


@commands.command(
    short_help="Replay MPEG events: margins and positions.",
    epilog=examples("mpeg --example > events.csv", "mpeg events.csv"),
)
def mpeg(
    file: FileArgument,
    date_order: DateOrderOption = None,
    example: Annotated[bool, example_option("mpeg-events.csv")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Replay MPEG events, print the margins left after each, and store net_delivery_positions (GME rule 19).

    \b
    Columns of FILE:
      time          like 2026-02-10T09:00+01:00; without an offset, market time
      participant   a name
      action        account, book, submit, match, revoke or close
      delivery_day  for account, book and submit
      profile       base or peak; for book and submit
      side          buy or sell; for account, book and submit
      mw            the account's limit, the margin booked, or the quantity; empty to revoke all
      order         for submit, match and revoke
      account       for account; accounts are filled in the order last listed
    """
    from spotlake.loading.ingest import ingest
    from spotlake.loading.positions import namesakes, unplaced
    from spotlake.parsing.document import Hints
    from spotlake.participant.margin_replay import replay_margins

    answer, own = replay_margins(file, date_order), Home(home)
    report = ingest(own, [file], Hints(date_order=date_order))
    print_rows(answer.columns, answer.rows, format)
    problems = [*report.problems(), *unplaced(own, {(row[1], row[5]) for row in answer.rows})]
    say(*answer.notes, *namesakes(own, {row[1] for row in answer.rows}), *problems, *_what_was_stored(report))
    raise typer.Exit(not answer.ok or bool(problems))
