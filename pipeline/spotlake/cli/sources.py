"""`sources`."""

from typing import Annotated

import typer

from spotlake.cli.options import (
    Format,
    FormatOption,
    HomeOption,
    examples,
)
from spotlake.cli.printing import print_objects
from spotlake.home import Home

commands = typer.Typer()


@commands.command(short_help="List the sources, and check that they answer.", epilog=examples("sources --check"))
def sources(
    check: Annotated[bool, typer.Option("--check", help="Ask each source that is set up for yesterday.")] = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """List the sources, whether each is set up, and with --check whether it answers."""
    from spotlake.monitoring.source_check import SourceState, source_states
    from spotlake.settings import load_settings

    own = Home(home)
    states = source_states(own, load_settings(own), check=check)
    print_objects(SourceState, states, format, leave_out=[] if check else ["answers"])
    raise typer.Exit(any(state.answers is False for state in states))
