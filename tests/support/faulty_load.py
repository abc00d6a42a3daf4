"""Faults at a load's Nth durable step: a sync to disk, a rename or a Delta commit.

Every boundary between archive, tables, ledger and catalog is such a step.
"""

import errno
import itertools
import os
import signal
import stat
from contextlib import contextmanager
from unittest import mock

from spotlake.store import delta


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
