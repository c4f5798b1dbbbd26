# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs stretches of frames on threads, here and on other ranks."""

import contextlib
import os
import queue
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Callable, Iterator, NamedTuple, Sequence

from .curve import Counts, Setup

MAX_THREADS = 1024


class Task(NamedTuple):
    setup: Setup
    fingerprint: str
    level: float
    first: int
    frames: int
    most_frame_errors: int


class Outcome(NamedTuple):
    counts: Counts
    seconds: float


Seat = Callable[[Task], Outcome]
"""Runs one task at a time."""


def fingerprint_of(simulator: Any) -> str:
    return f"{simulator.layout()[3]:016x}"


class LocalSeat:
    def __init__(self) -> None:
        self._setup: Setup | None = None
        self._simulator: Any = None

    def __call__(self, task: Task) -> Outcome:
        if task.setup != self._setup:
            self._setup, self._simulator = task.setup, task.setup.simulator()
        if fingerprint_of(self._simulator) != task.fingerprint:
            raise ValueError(f"{task.setup.code} is not the same code for every worker")
        start = time.monotonic()
        counts = self._simulator.run(task.level, task.first, task.frames, task.most_frame_errors)
        return Outcome(Counts(*map(int, counts)), time.monotonic() - start)


class Workers:
    def __init__(self, seats: Sequence[Seat]) -> None:
        self.count = len(seats)
        free: queue.SimpleQueue[Seat] = queue.SimpleQueue()
        for seat in seats:
            free.put(seat)
        self._own = threading.local()
        self._pool = ThreadPoolExecutor(
            self.count, initializer=lambda: setattr(self._own, "seat", free.get()))

    def submit(self, task: Task) -> Future[Outcome]:
        return self._pool.submit(lambda: self._own.seat(task))

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _threads_here(threads: int | None, ranks_here: int) -> int:
    if threads is None:
        return max(min(len(os.sched_getaffinity(0)), (os.cpu_count() or 1) // ranks_here), 1)
    if not isinstance(threads, int) or not 1 <= threads <= MAX_THREADS:
        raise ValueError(f"the threads must be 1 to {MAX_THREADS}, not {threads!r}")
    return threads


@contextlib.contextmanager
def local_workers(threads: int | None = None) -> Iterator[Workers]:
    with contextlib.closing(
            Workers([LocalSeat() for _ in range(_threads_here(threads, 1))])) as workers:
        yield workers


@contextlib.contextmanager
def all_workers(threads: int | None) -> Iterator[Workers | None]:
    """Under mpirun, every rank but the first serves until that is done, and then gets None."""
    if int(os.environ.get("OMPI_COMM_WORLD_SIZE", "1")) == 1:
        with local_workers(threads) as workers:
            yield workers
        return
    from .ranks import Ranks
    ranks_here = int(os.environ.get("OMPI_COMM_WORLD_LOCAL_SIZE", "1"))
    ranks = Ranks([LocalSeat() for _ in range(_threads_here(threads, ranks_here))])
    if not ranks.is_first:
        ranks.serve()
        yield None
        return
    with contextlib.closing(ranks), contextlib.closing(Workers(ranks.seats())) as workers:
        yield workers
