"""`backup` and `restore`."""

from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import HomeOption, examples
from spotlake.cli.printing import counted, progress_bar, say
from spotlake.cli.summaries import print_totals
from spotlake.errors import UsageError
from spotlake.home import Home

commands = typer.Typer()

_TARGET = "A folder, or an s3://, gs:// or az:// address."


@commands.command(
    short_help="Copy the archive to a folder or an object store.",
    epilog=examples("backup /mnt/backups/spotlake", "backup s3://bucket/spotlake"),
)
def backup(
    target: Annotated[
        str | None, typer.Argument(metavar="TARGET", help=f"{_TARGET} Default: the setting backup_url.")
    ] = None,
    home: HomeOption = None,
) -> None:
    """Copy what is new in the archive, with the suites and the settings but no secret. Loads may go on meanwhile."""
    from spotlake.backup.saving import back_up
    from spotlake.monitoring.run_log import BACKUP, record_success
    from spotlake.settings import load_settings

    own = Home(home)
    nightly_target = load_settings(own).backup_url
    if not (address := nightly_target if target is None else target):
        raise UsageError("Give a TARGET, or set backup_url.")
    with progress_bar("Backing up"):
        saved = back_up(own, address, None if target is None else Path())
    if address == nightly_target:
        record_success(own, BACKUP)
    copied = f"Copied {counted(saved.files_copied, 'file')} ({saved.bytes_copied / 1e6:,.1f} MB)."
    print(f"{copied} {saved.target} holds {counted(saved.receipts, 'load')}.")


@commands.command(
    short_help="Make a home from a backup.", epilog=examples("restore s3://bucket/spotlake --home /srv/spotlake")
)
def restore(target: Annotated[str, typer.Argument(metavar="TARGET", help=_TARGET)], home: HomeOption = None) -> None:
    """Fetch a backup into an empty home, check every hash, and rebuild the tables."""
    from spotlake.backup import restoring

    own = Home(home)
    with progress_bar("Restoring"):
        restored = restoring.restore(own, target)
    print(f"Restored the backup of {restored.made_at} into {own.path}.")
    if restored.loads.files:
        print_totals(restored.loads)
    say(*filter(None, [restored.left_out]), "`spotlake nightly` asks for the days since.")
