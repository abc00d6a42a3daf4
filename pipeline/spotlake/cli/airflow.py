"""`airflow`."""

from pathlib import Path
from typing import Annotated

import typer

from spotlake.cli.options import (
    HomeOption,
    examples,
)
from spotlake.home import Home

commands = typer.Typer()


@commands.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True, "allow_interspersed_args": False},
    options_metavar="[OPTIONS] [ARGS...]",
    short_help="Start Airflow, or run one of its commands.",
    epilog=examples(
        "airflow", "airflow dags list", """airflow dags trigger gme_mgp --conf '{"delivery_day": "2019-10-27"}'"""
    ),
)
def airflow(
    context: typer.Context,
    port: Annotated[
        int, typer.Option(envvar="AIRFLOW__API__PORT", min=1, max=65535, help="The port on 127.0.0.1.")
    ] = 8080,
    dags_folder: Annotated[bool, typer.Option("--dags-folder", help="Print the folder of the DAG files.")] = False,
    home: HomeOption = None,
) -> None:
    """Start Airflow with these DAGs, on SQLite and loopback; or, with ARGS, run that Airflow command in this set-up."""
    from spotlake.bundle import bundled
    from spotlake.cli import local_airflow

    arguments = list(context.args)
    if "--home" in arguments[:-1]:
        at = arguments.index("--home")
        home = Path(arguments[at + 1])
        del arguments[at : at + 2]
    if dags_folder:
        print(bundled("dags"))
    elif arguments:
        local_airflow.run_command(Home(home), port, arguments)
    else:
        local_airflow.serve(Home(home), port)
