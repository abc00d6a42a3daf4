"""`prices`."""

import typer

commands = typer.Typer()
