"""`settings`."""

import typer

from spotlake.cli.options import Format, FormatOption, HomeOption, examples
from spotlake.cli.printing import print_objects, say
from spotlake.home import Home

commands = typer.Typer()


@commands.command(short_help="Show the settings in force, and where each is from.", epilog=examples("settings"))
def settings(format: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Show the settings in force and where each is from, with secrets masked. Warn of those that have no effect."""
    from spotlake.monitoring.channels import unusable_addresses
    from spotlake.settings import settings_of, statements
    from spotlake.settings.doubts import doubts
    from spotlake.settings.listing import InForce, in_force

    own = Home(home)
    stated = statements(own)
    found = settings_of(own, stated)
    print_objects(InForce, in_force(own, found, stated, is_home_named=home is not None), format)
    say(*(f"Warning: {doubt}" for doubt in [*doubts(own, found), *unusable_addresses(found)]))
    if not own.path.exists():
        say(own.why_empty())
