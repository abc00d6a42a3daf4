"""Times a whole process, and watches the memory of it and its children together."""

import itertools
import os
import statistics
import subprocess
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass

import psutil


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float


def _peak_bytes(watched: psutil.Process, has_ended: threading.Event) -> int:
    """It looks seldom enough not to take a core's time from a process that uses both."""
    peak, family = 0, [watched]
    for look in itertools.count():
        with suppress(psutil.Error):
            family = family if look % 8 else [watched, *watched.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        if has_ended.wait(0.03):
            break
    return peak


def timed(command: Sequence[object]) -> Run:
    started, has_ended = time.perf_counter(), threading.Event()
    process = subprocess.Popen(
        [str(part) for part in command],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={**os.environ, "SPOTLAKE_SOURCES": "none"},
    )
    with ThreadPoolExecutor(1) as threads:
        peak = threads.submit(_peak_bytes, psutil.Process(process.pid), has_ended)
        try:
            process.wait()
        finally:
            has_ended.set()
        seconds = time.perf_counter() - started
    if process.returncode:
        raise SystemExit(f"Exit {process.returncode} from: {' '.join(map(str, command))[:300]}")
    return Run(seconds, peak.result() / 2**20)


def spread(values: Sequence[float]) -> str:
    """The median, with the lowest and the highest."""
    return f"{statistics.median(values):.2f} ({min(values):.2f}-{max(values):.2f})"


def summary(runs: Sequence[Run]) -> str:
    return f"{statistics.median(run.seconds for run in runs):.2f} s, {max(run.megabytes for run in runs):,.0f} MB"
