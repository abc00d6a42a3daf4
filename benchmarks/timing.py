"""Times a whole process, and watches the memory of it and its children together."""

import os
import statistics
import subprocess
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float


def timed(command: Sequence[object]) -> Run:
    started, peak = time.perf_counter(), 0
    process = subprocess.Popen(
        [str(part) for part in command],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "SPOTLAKE_SOURCES": "none"},
    )
    watched, looks = psutil.Process(process.pid), 0
    family = [watched]
    while process.poll() is None:
        with suppress(psutil.Error):
            family = family if looks % 25 else [watched, *watched.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        looks += 1
        time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"Exit {process.returncode} from: {' '.join(map(str, command))[:300]}")
    return Run(time.perf_counter() - started, peak / 2**20)


def spread(values: Sequence[float]) -> str:
    """The median, with the lowest and the highest."""
    return f"{statistics.median(values):.2f} ({min(values):.2f}-{max(values):.2f})"


def summary(runs: Sequence[Run]) -> str:
    return f"{statistics.median(run.seconds for run in runs):.2f} s, {max(run.megabytes for run in runs):,.0f} MB"
