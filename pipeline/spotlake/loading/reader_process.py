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

Process = subprocess.Popen[bytes]
_NICENESS = 4
"""The parent's gate and commits cannot be shared out, so they come first."""
_THRIFT = {
    "OPENBLAS_NUM_THREADS": "1",
    "ARROW_DEFAULT_MEMORY_POOL": "system",
    "GLIBC_TUNABLES": "glibc.malloc.hugetlb=1",  # a page fault for each 2 MB, not for each 4 KB
}
_spare: list[Process] = []


def start() -> Process:
    """Its first reply says that it is ready."""
    with suppress(IndexError):
        return _spare.pop()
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
    """Has one ready for the first `start`, so that it does its imports while its parent does."""
    _spare.append(start())
    try:
        yield
    finally:
        while _spare:
            end(_spare.pop())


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
