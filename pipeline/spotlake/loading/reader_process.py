"""A process that reads tasks for its parent, under a cap on memory. It ends when its parent does."""

import gc
import os
import pickle
import resource
import signal
import sys
import traceback
from contextlib import suppress

from spotlake import limits


class _WithoutPandas:
    """pyarrow imports pandas where it can, only to look. That would double this process's start-up time."""

    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError(name)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.meta_path.insert(0, _WithoutPandas())
    from spotlake.loading.reading import read_task

    with suppress(ValueError):  # a lower cap is in force
        resource.setrlimit(
            resource.RLIMIT_DATA, (limits.READER_MEMORY_BYTES, resource.getrlimit(resource.RLIMIT_DATA)[1])
        )
    gc.freeze()
    gc.set_threshold(200_000)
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


if __name__ == "__main__":
    main()
