"""The states of days as a compact calendar: a line for each session and month."""

from collections.abc import Sequence
from itertools import groupby

from rich.console import Console
from rich.text import Text

from spotlake.collecting.day_states import DayStatus

_MARKS = {
    "loaded": ("#", "green"),
    "provisional": ("p", "cyan"),
    "waiting": ("w", "yellow"),
    "not_due": (".", "dim"),
    "late": ("L", "bold red"),
    "rejected": ("R", "bold magenta"),
    "incomplete": ("I", "bold yellow"),
    "not_asked": ("_", "dim"),
    "not_traded": ("-", "dim"),
}


def print_calendar(days: Sequence[DayStatus]) -> None:
    console = Console(highlight=False, soft_wrap=True)
    width = max([7, *(len(day.source) + 1 for day in days)])
    console.print(Text(f"{'':{width + 15}}1   5    10   15   20   25   30", "dim"))
    for (source, session, month), group in groupby(
        days, lambda day: (day.source, day.session, f"{day.delivery_day:%Y-%m}")
    ):
        own = list(group)
        if any(day.state != "not_traded" for day in own):
            indent = " " * (own[0].delivery_day.day - 1)
            console.print(
                Text.assemble(f"{source:{width}}{session:6}{month}  {indent}", *(_MARKS[day.state] for day in own))
            )
    console.print(Text("  ").join(Text.assemble(mark, f" {state}") for state, mark in _MARKS.items()))
