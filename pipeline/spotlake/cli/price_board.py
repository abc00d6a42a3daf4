"""A day's prices for a terminal. The summary comes last, where it stays in sight below 96 quarter-hours."""

import shutil
import textwrap
from collections import defaultdict
from collections.abc import Mapping
from datetime import date

from spotlake.analysis.day_curves import Curve, clock_label
from spotlake.analysis.price_choice import PriceChoice, ending_earlier, is_market
from spotlake.cli.printing import print_rows, visible
from spotlake.market.periods import periods_of_day

_BARS = "▁▂▃▄▅▆▇█"
_TIME_COLUMNS_WIDTH = len("period  02:00 CEST")


def print_board(curves: list[Curve], choice: PriceChoice, latest_days: Mapping[str, date]) -> None:
    shown = [curve for curve in curves if choice.zones or is_market(curve.zone)] or curves
    width = shutil.get_terminal_size().columns
    cell = 2 + max(len(text) for curve in shown for text in (curve.zone, *map("{:.2f}".format, curve.prices.values())))
    across = max(1, (width - _TIME_COLUMNS_WIDTH) // cell)
    for start in range(0, len(shown), across):
        _print_periods(shown[start : start + across])
        print()
    print(f"Day-ahead prices of {shown[0].day:%A %Y-%m-%d}, in {choice.unit}/MWh and market time\n")
    columns = ("zone", "by the hour", "base", "peak", "cheapest", "at", "dearest", "at")
    print_rows(columns, map(_summary, shown), decimals=2)
    print()
    notes = _notes(shown, hidden=len(curves) - len(shown))
    if not choice.zones and (others := ending_earlier(latest_days, shown[0].day)):
        notes.append(f"Other zones' prices end earlier: {'; '.join(others)}.")
    for note in notes:
        print(textwrap.fill(visible(note), max(width, 40)))


def _print_periods(curves: list[Curve]) -> None:
    minutes = min(curve.minutes for curve in curves)
    rows = (
        (each.period, clock_label(each), *(curve.price_in(each) for curve in curves))
        for each in periods_of_day(curves[0].day, minutes)
    )
    print_rows(("period", "time", *(curve.zone for curve in curves)), rows, decimals=2)


def _summary(curve: Curve) -> tuple[object, ...]:
    extremes: list[object] = [cell for label, price in curve.extremes for cell in (price, label)]
    extremes = extremes or [None] * 4
    return curve.zone + "*" * (curve.status == "provisional"), _chart(curve), curve.base, curve.peak, *extremes


def _chart(curve: Curve) -> str:
    """From the zone's own cheapest hour to its dearest."""
    low, high = [price for _, price in curve.extremes] or (0.0, 0.0)
    step = (high - low) / (len(_BARS) - 1) or 1
    return "".join(" " if price is None else _BARS[round((price - low) / step)] for _, price in curve.hours)


def _notes(curves: list[Curve], hidden: int) -> list[str]:
    provisional = [curve.zone for curve in curves if curve.status == "provisional"]
    notes = [f"* Provisional, and may still change: {', '.join(provisional)}." if provisional else "All are final."]
    notes[0] += " Peak is 08:00 to 20:00."
    converted = defaultdict(list)
    for curve in (curve for curve in curves if curve.rate_day):
        converted[curve.rate_day].append(curve.zone)
    notes += [f"Converted at the ECB's rate of {day}: {', '.join(zones)}." for day, zones in converted.items()]
    return notes + [f"GME's {hidden} other series, such as NAT and the ends of links, are shown if named."] * (
        hidden > 0
    )
