"""Rows go to standard output; messages and progress go to standard error."""

import csv
import dataclasses
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from spotlake.analysis.cells import inert, iso_time
from spotlake.cli.options import Format

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_ROWS_MEASURED = 5000


def visible(text: str) -> str:
    """A file's text must not steer the terminal."""
    return _CONTROL.sub(lambda match: repr(match[0])[1:-1], text)


def say(*messages: str) -> None:
    for message in messages:
        print(visible(message), file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _plain(value: Any) -> Any:
    """As JSON can hold it."""
    match value:
        case None | bool() | int() | str():
            return value
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case datetime():
            return iso_time(value)
        case date() | time():
            return value.isoformat()
        case list() | tuple():
            return [_plain(each) for each in value]
        case dict():
            return {str(key): _plain(each) for key, each in value.items()}
    return str(value)


def _csv_cell(value: Any) -> Any:
    plain = _plain(value)
    if isinstance(plain, bool | list | dict):
        return json.dumps(plain, ensure_ascii=False)
    return inert(plain) if isinstance(value, str) else plain


def _table_cell(value: Any, decimals: int | None = None) -> str:
    plain = _plain(value)
    if isinstance(plain, float) and decimals is not None:
        return f"{plain:z.{decimals}f}"
    if isinstance(plain, float):
        return f"{plain + 0:.6f}".rstrip("0").rstrip(".") if abs(plain) >= 1e-6 or not plain else f"{plain:.3g}"
    if isinstance(plain, str):
        return visible(plain).replace("\n", r"\n")
    return "" if plain is None else json.dumps(plain, ensure_ascii=False)


def print_rows(
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    format: Format = Format.TABLE,
    decimals: int | Sequence[int] | None = None,
) -> None:
    """Only a table is rounded to `decimals`, which may be given for each column."""
    if format == Format.CSV:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerow(map(inert, columns))
        writer.writerows(map(_csv_cell, row) for row in rows)
    elif format == Format.JSON:
        keys = [name if name not in columns[:at] else f"{name}_{at + 1}" for at, name in enumerate(columns)]
        sys.stdout.write("[")
        for number, row in enumerate(rows):
            sys.stdout.write(",\n" * (number > 0) + json.dumps(dict(zip(keys, map(_plain, row), strict=True))))
        print("]")
    else:
        _print_table(columns, iter(rows), decimals if isinstance(decimals, Sequence) else [decimals] * len(columns))


def _print_table(columns: Sequence[str], rows: Iterator[Sequence[Any]], decimals: Sequence[int | None]) -> None:
    first = list(islice(rows, _ROWS_MEASURED))
    widths = [
        max([len(name), *(len(_table_cell(row[at], decimals[at])) for row in first)]) for at, name in enumerate(columns)
    ]
    is_number = [any(type(row[at]) in (int, float, Decimal) for row in first) for at in range(len(columns))]
    for row in chain([columns, ["-" * width for width in widths]], first, rows):
        cells = zip(map(_table_cell, row, decimals), widths, is_number, strict=True)
        print("  ".join(cell.rjust(width) if right else cell.ljust(width) for cell, width, right in cells).rstrip())


def print_objects(kind: Any, objects: Iterable[Any], format: Format, leave_out: Sequence[str] = ()) -> None:
    columns = [field.name for field in dataclasses.fields(kind) if field.name not in leave_out]
    print_rows(columns, ([getattr(each, name) for name in columns] for each in objects), format)


@contextmanager
def progress_bar(doing: str) -> Iterator[Callable[[int, int | None], None]]:
    """Gives a function to tell how many of how many are done. It draws only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(doing, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
