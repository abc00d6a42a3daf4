"""Faults at a load's Nth durable step: a sync to disk, a rename or a Delta commit.

Every boundary between archive, tables, ledger and catalog is such a step.
"""

import errno
import itertools
import os
import signal
import stat
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from unittest import mock

from holidays import country_holidays

from spotlake.cli.main import run
from spotlake.home import Home
from spotlake.quality.suites import load_suite, suite_files
from spotlake.store import catalog, delta
from tests.support.driver import ROOT


def _raise(error):
    raise error


FAULTS = {
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "full disk": lambda: _raise(OSError(errno.ENOSPC, "No space left on device")),
    "read-only": lambda: _raise(OSError(errno.EROFS, "Read-only file system")),
    "ctrl-c": lambda: _raise(KeyboardInterrupt()),
}


@contextmanager
def fault_at(fault, step):
    """Gives a list that is filled if the fault strikes."""
    steps, struck = itertools.count(1), []

    def is_step(function, first):
        """A kill leaves the same files before a file's sync as at the step that follows it."""
        return fault != "kill" or function.__name__ != "fsync" or stat.S_ISDIR(os.fstat(first).st_mode)

    def guarded(function):
        def call(*arguments, **options):
            if is_step(function, arguments[0]) and next(steps) == step:
                struck.append(function.__name__)
                FAULTS[fault]()
            return function(*arguments, **options)

        return call

    with (
        mock.patch("os.fsync", guarded(os.fsync)),
        mock.patch("os.replace", guarded(os.replace)),
        mock.patch.object(delta, "align", guarded(delta.align)),
    ):
        yield struck


def serve():
    """Forks a warm process for each line of standard input, so that a kill does not cost an import of everything.

    A line gives the step at which the process kills itself, the seconds after which it is killed, and the command.
    """
    for module in ("loading.ingest", "loading.load", "loading.withdraw", "loading.rebuild", "monitoring.runs"):
        import_module(f"spotlake.{module}")
    country_holidays("IT", years=2024, language="en_US")
    with tempfile.TemporaryDirectory() as folder:
        for suite in suite_files(Path(folder)):
            load_suite(suite.stem, Path(folder))
        catalog.connect(Home(folder)).close()
    for line in sys.stdin:
        step, seconds, *arguments = line.rstrip("\n").split("\t")
        if (child := os.fork()) == 0:
            os.dup2(2, 1)
            with fault_at("kill", int(step)):
                os._exit(run(arguments))
        if float(seconds):
            time.sleep(float(seconds))
            os.kill(child, signal.SIGKILL)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


@contextmanager
def killable_loader(scratch):
    """Gives a function that runs a command, kills it at a step or after some seconds, and tells its exit status."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    environment = {**os.environ, "TMPDIR": str(scratch), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen([sys.executable, "-m", __name__], cwd=ROOT, env=environment, **pipes) as server:

        def run_killed(*arguments, step=0, seconds=0):
            print(step, seconds, *arguments, sep="\t", file=server.stdin, flush=True)
            return int(server.stdout.readline())

        yield run_killed


if __name__ == "__main__":
    serve()
