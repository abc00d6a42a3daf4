"""Reads files side by side in other processes, so that a parser's crash costs one file and not the run."""

import dataclasses
import os
import pickle
import queue
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from types import TracebackType

import pyarrow as pa

from spotlake.home import Home
from spotlake.limits import MB
from spotlake.loading import reader_process
from spotlake.loading.formats import READERS
from spotlake.loading.reader_process import Process
from spotlake.loading.reading import Batch, Task, read_task, refused
from spotlake.loading.workers import Workers
from spotlake.parsing.containers import members_of
from spotlake.parsing.refusals import Unreadable
from spotlake.store.archive import Archive, Delivery

_TASK_BYTES = 6 * MB
_WHOLE_ZIP_BYTES = 4 * _TASK_BYTES
_AHEAD_BYTES = 160 * MB
_HUGE_BYTES = 300 * MB
"""Days of quarter-hour offers are read one at a time: two would take more than 1 GB."""
_IN_PROCESS_BYTES = 1 * MB
_SURE_TO_HAVE_ROWS_BYTES = MB // 16
_PACKED_WEIGHT = 8
_MOST_PROCESSES = 4
_PATIENCE_SECONDS = 0.1


def _member_weights(path: Path) -> list[int] | None:
    """What each member of a zip will cost to read, in bytes of text. None for any other file."""
    try:
        with zipfile.ZipFile(path) as archive:
            weights = _weights(members_of(archive, path.stat().st_size, None))
            if sum(weights) > _WHOLE_ZIP_BYTES:  # only slices need the order in which the members are read
                weights = _weights(members_of(archive, path.stat().st_size, READERS))
    except (zipfile.BadZipFile, Unreadable, OSError, ValueError, NotImplementedError):
        return None
    return weights or None


def _weights(members: list[zipfile.ZipInfo] | None) -> list[int]:
    ends = (".zip", ".xlsx", ".gz")
    return [each.file_size * (_PACKED_WEIGHT if each.filename.lower().endswith(ends) else 1) for each in members or ()]


def _is_text(path: Path) -> bool:
    with path.open("rb") as stream:
        head = stream.read(2048)
    is_wrapped = any(reader.wrapper.marker in head for reader in READERS if reader.wrapper)
    return not head.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b")) and not is_wrapped


def _pieces(delivery: Delivery, path: Path) -> Iterator[tuple[Delivery, int]]:
    """A delivery with its weight; a large zip in slices, so that memory does not grow with it."""
    is_text = _is_text(path)
    weights = None if is_text else _member_weights(path)
    if weights is None:
        yield delivery, path.stat().st_size * (1 if is_text else _PACKED_WEIGHT)
    elif delivery.part or (delivery.received_at and not delivery.path) or sum(weights) <= _WHOLE_ZIP_BYTES:
        yield delivery, sum(weights[slice(*delivery.part)] if delivery.part else weights)
    else:
        start = weight = 0
        for end, own in enumerate(weights, 1):
            weight += own
            if weight >= 2 * _TASK_BYTES or end == len(weights):
                yield dataclasses.replace(delivery, part=(start, end)), weight
                start, weight = end, 0


class ReaderPool:
    def __init__(self, home: Home) -> None:
        self._archive = Archive(home)
        self._scratch = home.scratch
        self._size = min(os.cpu_count() or 1, _MOST_PROCESSES)
        self._threads = Workers(max(self._size - 1, 1))
        """One core is the caller's, until it has to wait."""
        self._idle: queue.SimpleQueue[Process] = queue.SimpleQueue()
        self._started: list[Process] = []
        self._ahead: deque[tuple[Future[Batch], int]] | None = None
        """Set once the last task has been handed out."""
        self._is_closed = False

    def __enter__(self) -> "ReaderPool":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._is_closed = True
        if reader_process.is_one_wanted():
            with suppress(queue.Empty):
                self._started.remove(idle := self._idle.get_nowait())
                reader_process.keep(idle)
        for process in self._started:
            process.kill()
        self._threads.join()
        for process in self._started:
            reader_process.end(process)

    def read(self, deliveries: Iterable[Delivery], meanwhile: Callable[[], object]) -> Iterator[Batch]:
        """Batches in the order of their deliveries. `meanwhile` runs before a wait for anything but small files."""
        ahead: deque[tuple[Future[Batch], int]] = deque()

        def next_batch() -> Batch:
            future, weight = ahead.popleft()
            if weight > _SURE_TO_HAVE_ROWS_BYTES:
                meanwhile()
            if not wait([future], _PATIENCE_SECONDS).done:
                self._threads.grow_to(self._size)
                pa.default_memory_pool().release_unused()  # to make room for the readers
            return future.result()

        for task, weight in self._tasks(deliveries):
            done = [next_batch() for _ in range(len(ahead) if weight > _HUGE_BYTES else 0)]
            ahead.append((self._threads.submit(partial(self._read, task, weight)), weight))
            while done:
                yield done.pop(0)
            while len(ahead) > self._size and sum(weight for _, weight in ahead) > _AHEAD_BYTES:
                yield next_batch()
        for _ in range(self._size):
            self._threads.submit(self._end_idle)
        self._ahead = ahead
        while ahead:
            yield next_batch()

    def has_core_to_spare(self) -> bool:
        """Whether fewer tasks are left than there are cores."""
        return self._ahead is not None and sum(not future.done() for future, _ in self._ahead) < self._size

    def _end_idle(self) -> None:
        """Gives back a reader's memory while the last batches are committed."""
        with suppress(queue.Empty):
            if self._idle.qsize() > reader_process.is_one_wanted():
                self._idle.get_nowait().kill()

    def _tasks(self, deliveries: Iterable[Delivery]) -> Iterator[tuple[Task, int]]:
        task: list[tuple[Delivery, Path]] = []
        total = 0
        for whole in deliveries:
            path = Path(whole.path).absolute() if whole.path else self._archive.path(whole.sha256)
            for delivery, weight in _pieces(whole, path):
                task.append((delivery, path))
                total += weight
                if total >= _TASK_BYTES:
                    yield task, total
                    task, total = [], 0
        if task:
            yield task, total

    def _read(self, task: Task, weight: int) -> Batch:
        if self._is_closed:
            raise InterruptedError
        if weight <= _IN_PROCESS_BYTES and all(_is_text(path) for _, path in task):
            return read_task(task, self._scratch)
        batch = self._read_apart(task, is_huge=weight > _HUGE_BYTES)
        if batch is not None:
            return batch
        if len(task) > 1:
            return Batch.join([self._read([each], _TASK_BYTES) for each in task])
        return refused(task[0][0], "reading it crashed the parser or took more memory than the limit. Is it broken?")

    def _read_apart(self, task: Task, *, is_huge: bool) -> Batch | None:
        """None if the process died twice over it; once may be someone else's doing."""
        for _ in range(2):
            process = self._process()
            assert process.stdin and process.stdout
            try:
                pickle.dump((task, self._scratch), process.stdin)
                process.stdin.flush()
                reply: Batch | Exception = pickle.load(process.stdout)
            except (EOFError, pickle.UnpicklingError, BrokenPipeError):
                continue
            if is_huge:
                process.kill()  # it would keep much of the memory
            else:
                self._idle.put(process)
            if isinstance(reply, Exception):
                raise reply
            return reply
        return None

    def _process(self) -> Process:
        if self._is_closed:
            raise InterruptedError
        with suppress(queue.Empty):
            return self._idle.get_nowait()
        self._started.append(process := reader_process.ready())
        if self._is_closed:  # meanwhile, so nothing else would interrupt its task
            raise InterruptedError
        return process
