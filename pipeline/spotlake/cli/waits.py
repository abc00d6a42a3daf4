"""Says what a download is waiting for, on standard error, whether or not that is a terminal."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from spotlake.cli.printing import say


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


@contextmanager
def telling_waits() -> Iterator[None]:
    from spotlake.transport.rate_limit import log

    handler, level = _Saying(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
