"""How much a source allows in a minute and in an hour, and when that leaves room for another request.

Requests are counted over the last minute and the last hour. That keeps a limit wherever the source starts its count.
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

MINUTE, HOUR = 60.0, 3600.0


@dataclass(frozen=True)
class Allowance:
    """None is no limit. Values are the rows times the fields of a reply."""

    requests_per_minute: int | None = None
    requests_per_hour: int | None = None
    values_per_minute: int | None = None
    values_per_hour: int | None = None

    def scaled(self, factor: float) -> "Allowance":
        return Allowance(*(most and max(int(most * factor), 1) for most in dataclasses.astuple(self)))

    def next_turn(self, sent: Sequence[float], sizes: Sequence[Sequence[float]] = ()) -> float:
        """`sent` has the time of each request and `sizes` the time and values of each reply, oldest first."""
        turns = [0.0]
        for span, requests, values in (
            (MINUTE, self.requests_per_minute, self.values_per_minute),
            (HOUR, self.requests_per_hour, self.values_per_hour),
        ):
            if requests and len(sent) >= requests:
                turns.append(sent[-requests] + span)
            # The next reply is taken to be as large as the largest of those that still count.
            total = largest = 0.0
            for at, size in reversed(sizes) if values else ():
                total, largest = total + size, max(largest, size)
                if values and total + largest > values:
                    turns.append(at + span)
                    break
        return max(turns)

    def __str__(self) -> str:
        hourly = f" and {self.requests_per_hour:,} an hour" if self.requests_per_hour else ""
        return f"{self.requests_per_minute:,} a minute{hourly}"


def in_force(usual: Allowance, configured: Allowance, reported: Allowance) -> Allowance:
    """The lower of a setting and the source's own report, else the usual limit.

    A setting of more requests a minute than usual means a larger account, so the other limits grow with it.
    """
    growth = (configured.requests_per_minute or 0) / (usual.requests_per_minute or 1)
    columns = zip(*map(dataclasses.astuple, (usual.scaled(max(growth, 1)), configured, reported)), strict=True)
    return Allowance(*(min(filter(None, known), default=default) for default, *known in columns))


def duration_text(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 90 else f"{minutes // 60} h {minutes % 60} min"
