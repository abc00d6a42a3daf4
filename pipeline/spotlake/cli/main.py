"""The `spotlake` command: its subcommands, and errors as messages with the right exit status."""

import errno
import gc
import io
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import examples
from spotlake.cli.printing import say
from spotlake.errors import SpotlakeError, UsageError
from spotlake.quality.lean_import import claim_process
from spotlake.transport.secrets import tracebacks_without_secrets
from spotlake.version import __version__

_MODULES = (
    "demo",
    "ingest",
    "withdraw",
    "rebuild",
    "backfill",
    "health",
    "status",
    "backup",
    "settings",
    "sources",
    "airflow",
    "calendar",
    "prices",
    "value",
    "query",
    "export",
    "report",
    "coupling",
    "participant",
)
"""In the order of the help."""

app = typer.Typer(
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    epilog=examples(
        "demo",
        "backfill --source okte --from 2024-01-01 --to 2024-12-31",
        """query "FROM daily_indices ORDER BY delivery_day DESC LIMIT 7" """,
    ),
)
for module in _MODULES:
    app.add_typer(import_module(f"spotlake.cli.{module}").commands)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"spotlake {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    home: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The home folder. Default: SPOTLAKE_HOME, else ./data.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """A complete, checked, UTC-correct history of power-exchange results.

    Exit status: 0 done, warnings included; 1 something was rejected or failed, and the rest was done; 2 wrong call.
    """
    if home:
        os.environ["SPOTLAKE_HOME"] = str(home)


def _system_error(error: OSError) -> str:
    cause = os.strerror(error.errno) if error.errno else str(error)
    advice = {
        errno.ENOSPC: "Free some space and run it again.",
        errno.EDQUOT: "Free some space and run it again.",
        errno.EROFS: "The folder must be writable.",
        errno.EACCES: "Check who may read and write there.",
    }.get(error.errno or 0, "Run it again once that is mended.")
    return f"{f'{error.filename}: ' if error.filename else ''}{cause}. Nothing that was loaded is lost. {advice}"


@cache
def _command() -> Callable[..., object]:
    """Typer would derive it from the signatures again for each call."""
    return typer.main.get_command(app)


def run(arguments: list[str] | None = None) -> int:
    try:
        _command()(arguments, prog_name="spotlake")
    except SystemExit as ending:
        if ending.code == 130:
            say("Interrupted. Nothing that was loaded is lost; run it again to carry on.")
        return int(ending.code or 0)
    except SpotlakeError as error:
        say(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except OSError as error:
        say(_system_error(error))
    except MemoryError:
        say("Out of memory. Nothing that was loaded is lost.")
    return 1


def main() -> None:
    claim_process()
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Arrow's own keeps hundreds of MB that are free
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # nothing uses them, and they spin as they start
    gc.set_threshold(50_000)  # most objects come from imports, and are never garbage
    sys.setswitchinterval(0.0005)  # a reader idles until the thread that takes its reply has had its turns
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    with tracebacks_without_secrets():
        sys.exit(run())
