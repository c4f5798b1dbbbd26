# SPDX-License-Identifier: GPL-3.0-or-later
"""Seats on other MPI ranks. Each is a thread there, and its number is its messages' tag."""

import functools
import threading
import time
from typing import Any, Sequence

from .workers import Outcome, Seat, Task


class Ranks:
    def __init__(self, own_seats: Sequence[Seat]) -> None:
        try:
            from mpi4py import MPI
        except ImportError:
            raise OSError("under mpirun this needs mpi4py: install python3-mpi4py") from None
        self._world = MPI.COMM_WORLD
        self._lock = threading.Lock()
        self._own_seats = own_seats
        self.is_first = self._world.Get_rank() == 0
        counts = self._world.allgather(len(own_seats))
        self._others = [(rank, tag) for rank, count in enumerate(counts) if rank
                        for tag in range(count)]
        waiting = len(self._others) if self.is_first else len(own_seats)
        self._pause_seconds = max(5e-4, 5e-5 * waiting)

    def _send(self, message: Any, rank: int, tag: int) -> None:
        with self._lock:
            self._world.send(message, rank, tag)

    def _receive(self, rank: int, tag: int) -> Any:
        # A blocking receive would spin, and take a core from the simulation.
        while True:
            with self._lock:
                if self._world.iprobe(rank, tag):
                    return self._world.recv(source=rank, tag=tag)
            time.sleep(self._pause_seconds)

    def _ask(self, rank: int, tag: int, task: Task) -> Outcome:
        self._send(task, rank, tag)
        answer: Outcome | Exception = self._receive(rank, tag)
        if isinstance(answer, Exception):
            raise OSError(f"on rank {rank}: {answer or 'out of memory'}")
        return answer

    def seats(self) -> list[Seat]:
        return [*self._own_seats, *(functools.partial(self._ask, *each) for each in self._others)]

    def close(self) -> None:
        for rank, tag in self._others:
            self._send(None, rank, tag)

    def _serve_seat(self, tag: int, seat: Seat) -> None:
        while (task := self._receive(0, tag)) is not None:
            try:
                self._send(seat(task), 0, tag)
            except (ValueError, OSError, MemoryError) as error:
                self._send(error, 0, tag)

    def serve(self) -> None:
        threads = [threading.Thread(target=self._serve_seat, args=each, daemon=True)
                   for each in enumerate(self._own_seats)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
