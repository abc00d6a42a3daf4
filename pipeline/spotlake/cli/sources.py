"""`sources`."""

from typing import Annotated

import typer

from spotlake.cli.options import (
    Format,
    FormatOption,
    HomeOption,
    examples,
)
from spotlake.cli.printing import print_objects, say
from spotlake.cli.waits import telling_waits
from spotlake.errors import UsageError
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="List the sources, and prove that they answer rightly.",
    epilog=examples("sources --verify", "sources --check"),
)
def sources(
    check: Annotated[bool, typer.Option("--check", help="Ask each source that is set up for yesterday.")] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Download a past day from each, and compare it with known figures.")
    ] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List the sources and whether each is set up. --check and --verify ask them, and store no results."""
    from spotlake.monitoring.source_check import SourceState, source_states
    from spotlake.settings import load_settings

    own = Home(home)
    with telling_waits():
        states = source_states(own, load_settings(own), check=check, verify=verify)
    unasked = ["answers"] * (not check and not verify) + ["is_verified"] * (not verify)
    print_objects(SourceState, states, format, leave_out=["evidence", *unasked])
    if verify and not any(state.is_set_up for state in states):
        raise UsageError("No source is set up, so nothing was verified.")
    for state in (state for state in states if state.evidence):
        say("", f"{state.source} is not verified. If its settings are right, put this in a bug report:")
        say(*(f"  {line}" for line in state.evidence))
    raise typer.Exit(any(False in (state.answers, state.is_verified) for state in states))
