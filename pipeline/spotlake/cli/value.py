"""`value`."""

import typer

commands = typer.Typer()
