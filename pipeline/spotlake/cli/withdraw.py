"""`withdraw`."""

from typing import Annotated

import typer

from spotlake.cli.options import DryRunOption, Format, FormatOption, HomeOption, examples
from spotlake.cli.printing import counted, progress_bar, say
from spotlake.cli.summaries import print_changes
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    short_help="Take back a file that was loaded.",
    epilog=examples("withdraw ote-reply.xml --dry-run", "withdraw 3f9c2a7d41e0b658"),
)
def withdraw(
    what: Annotated[str, typer.Argument(metavar="WHAT", help="The file's path, its name or its publication_id.")],
    dry_run: DryRunOption = False,
    format: FormatOption = Format.TABLE,
    home: HomeOption = None,
) -> None:
    """Take back a file: what it replaced is current again, what only it gave is gone, and later files stand.

    Nothing is deleted, and the file can be loaded again with other flags.
    """
    from spotlake.loading import withdraw as job

    with progress_bar("Withdrawing"):
        done = job.withdraw(Home(home), what, dry_run=dry_run)
    first = done.files[0]
    named = f"{first.file_name} ({first.publication_id})"
    named = named if len(done.files) == 1 else f"{counted(len(done.files), 'file')} of {first.origin}"
    tell = print if format == Format.TABLE else say
    tell(f"{'Would withdraw' if dry_run else 'Withdrew'} {named}.")
    print_changes(done.changes, format, dry_run=dry_run)
