"""A process that reads tasks for its parent, under a cap on memory. It ends when its parent does."""

import gc
import os
import pickle
import resource
import signal
import subprocess
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from spotlake import limits
from spotlake.errors import SpotlakeError

Process = subprocess.Popen[bytes]
_NICENESS = 4
"""The parent's gate and commits cannot be shared out, so they come first."""
_THRIFT = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # a page fault for each 2 MB, not for each 4 KB
}
_spare: list[Process] = []
_shelves: list[list[Process]] = []
"""One for each `kept_between_loads` in force. Only the outermost is used."""


def ready() -> Process:
    """One that waits for a task."""
    with suppress(IndexError):
        if (kept := _shelves[0].pop()).poll() is None:
            return kept
        end(kept)
    try:
        process = _spare.pop()
    except IndexError:
        process = _start()
    assert process.stdout
    try:
        pickle.load(process.stdout)
    except EOFError:
        end(process)
        raise SpotlakeError(f"A reader process did not start (exit {process.returncode}). Is memory short?") from None
    return process


def _start() -> Process:
    """Its first reply says that it is ready."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __spec__.name],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        pipesize=limits.MB,
        env={**os.environ, **_THRIFT, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )


def end(process: Process) -> None:
    with suppress(OSError), process:
        process.kill()


@contextmanager
def started_ahead() -> Iterator[None]:
    """Has one ready for the first load, so that it does its imports while its parent does."""
    _spare.append(_start())
    try:
        yield
    finally:
        while _spare:
            end(_spare.pop())


@contextmanager
def kept_between_loads() -> Iterator[None]:
    """For many loads in a row, as in a backfill: each leaves a process to the next, which saves it the imports."""
    _shelves.append([])
    try:
        yield
    finally:
        for process in _shelves.pop():
            end(process)


def is_one_wanted() -> bool:
    return any(not shelf for shelf in _shelves[:1])


def keep(process: Process) -> None:
    """Takes over one that has no task."""
    try:
        _shelves[0].append(process)
    except IndexError:
        end(process)


class _WithoutPandas:
    """pyarrow imports pandas where it can, only to look. That would double this process's start-up time."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(_NICENESS)
    gc.disable()
    sys.meta_path.insert(0, _WithoutPandas())
    from pyarrow import default_memory_pool

    from spotlake.loading.reading import read_task

    with suppress(ValueError):  # a lower cap is in force
        resource.setrlimit(
            resource.RLIMIT_DATA, (limits.READER_MEMORY_BYTES, resource.getrlimit(resource.RLIMIT_DATA)[1])
        )
    gc.freeze()
    gc.set_threshold(200_000)
    gc.enable()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    pickle.dump("ready", replies)
    replies.flush()
    while True:
        try:
            task, scratch = pickle.load(sys.stdin.buffer)
        except EOFError:
            return
        try:
            reply: object = read_task(task, scratch)
        except MemoryError:
            return
        except OSError as error:
            reply = error
        except Exception:
            reply = RuntimeError(traceback.format_exc())
        pickle.dump(reply, replies, protocol=5)
        replies.flush()
        del reply
        default_memory_pool().release_unused()


if __name__ == "__main__":
    main()
