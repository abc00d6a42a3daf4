"""Commands in processes of their own that have done their imports, which are most of a short command's time."""

import multiprocessing
import os
import sys
import tempfile
from pathlib import Path

import pytest

from spotlake.cli.main import run
from tests.support.driver import Outcome
from tests.support.faulty_load import fault_at

WARM = pytest.mark.xdist_group("warm")
"""For the tests that start such commands, so that only one worker has to warm up."""
_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["tests.support.warm_server", __name__])


def _run(arguments, environment, folder, step):
    os.environ.clear()
    os.environ.update(environment, TMPDIR=str(folder))
    tempfile.tempdir = None
    for descriptor in (1, 2):
        os.dup2(os.open(folder / str(descriptor), os.O_WRONLY), descriptor)
    with fault_at("kill", step):
        code = run(arguments)
    sys.stdout.flush()
    os._exit(code)


class WarmCommand:
    """It runs from the moment it is made, and kills itself at the durable `step` if one is given."""

    def __init__(self, lake, *arguments, step=0):
        self._folder = Path(tempfile.mkdtemp(prefix="process-", dir=lake.folder))
        self._streams = [self._folder / name for name in "12"]
        for stream in self._streams:
            stream.touch()
        arguments = [*map(str, arguments), "--home", str(lake.home)]
        self._process = _FORKS.Process(target=_run, args=(arguments, dict(os.environ), self._folder, step))
        self._process.start()

    def is_running(self):
        return self._process.is_alive()

    def finish(self, seconds=300):
        """After that long it is killed."""
        self._process.join(seconds)
        self._process.kill()
        self._process.join()
        return Outcome(self._process.exitcode, *(stream.read_text() for stream in self._streams))

    def kill(self):
        return self.finish(0)
