# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes each point of a curve to its goal.

Counts are added in the order of the frames, and end on the very frame that meets the goal. So they
do not depend on the workers, and a point's `frames` is all that it takes to resume it.
"""

import time
from collections import deque
from concurrent import futures
from dataclasses import dataclass
from numbers import Real
from typing import Any, Callable, Iterable

from .. import codelink_python as core
from ..values import as_size
from .curve import Counts, Curve, Setup
from .results import Results
from .workers import Outcome, Task, Workers, all_workers, fingerprint_of

DEFAULT_FRAME_ERRORS = 100
DEFAULT_BITS = 10**8
MOST_BITS_UNASKED = 10**10  # when only frame errors are asked for
MAX_BITS = 10**15
CHECKPOINT_SECONDS = 1.0
TASK_SECONDS = 0.05
DECODER_LANES = 64

Watcher = Callable[[Curve, float], None]
"""Told the curve and the level several times a second. It may raise, to end the run."""


@dataclass(frozen=True)
class Goal:
    """A point ends at whichever comes first."""

    frame_errors: int  # 0 for no such end
    bits: int

    @classmethod
    def of(cls, frame_errors: int | None, bits: int | None) -> "Goal":
        if frame_errors is None and bits is None:
            return cls(DEFAULT_FRAME_ERRORS, DEFAULT_BITS)
        return cls(as_size(frame_errors, "frame_errors"),
                   as_size(bits, "bits", MAX_BITS + 1) or MOST_BITS_UNASKED)


class Simulation:
    """Of one curve, which it finds or starts in `results`."""

    def __init__(self, setup: Setup, results: Results, workers: Workers,
                 watch: Watcher = lambda *_: None) -> None:
        simulator = setup.simulator()
        self._frame_bits, rate, self._burst, _ = simulator.layout()
        self.curve = results.add(Curve(setup, rate, fingerprint=fingerprint_of(simulator)))
        self.curve.named_here = True
        self._results, self._workers, self._watch = results, workers, watch
        self._task_bursts = 1
        self._saved = time.monotonic()

    def _wait(self, future: futures.Future[Outcome], level: float) -> Outcome:
        while True:
            self._watch(self.curve, level)
            if time.monotonic() - self._saved > CHECKPOINT_SECONDS:
                self._results.checkpoint()
                self._saved = time.monotonic()
            if futures.wait([future], 0.1).done:
                return future.result()

    def _adapt(self, outcome: Outcome) -> None:
        """Tasks are long enough to hide their overhead, and short enough to stop on."""
        frames = outcome.counts.frames
        seconds = 10 * TASK_SECONDS if frames < DECODER_LANES else TASK_SECONDS
        if frames >= self._task_bursts * self._burst and outcome.seconds < seconds / 2:
            self._task_bursts *= 2
        elif frames > DECODER_LANES and outcome.seconds > 4 * seconds:
            self._task_bursts = max(self._task_bursts // 2, 1)

    def reach(self, level: float, goal: Goal) -> Counts:
        curve = self.curve
        counts = curve.counts.get(level, Counts())
        end = -(-goal.bits // self._frame_bits)
        given_out = counts.frames
        pending: deque[tuple[Task, futures.Future[Outcome]]] = deque()
        self._task_bursts = min(self._task_bursts, DECODER_LANES)
        while counts.frames < end and not 0 < goal.frame_errors <= counts.frame_errors:
            wanted = goal.frame_errors and goal.frame_errors - counts.frame_errors
            while len(pending) < 2 * self._workers.count and given_out < end:
                stop = min((given_out // self._burst + self._task_bursts) * self._burst, end)
                task = Task(curve.setup, curve.fingerprint, level, given_out, stop - given_out,
                            wanted)
                pending.append((task, self._workers.submit(task)))
                given_out = stop
            task, future = pending.popleft()
            outcome = self._wait(future, level)
            self._adapt(outcome)
            if 0 < wanted <= outcome.counts.frame_errors:
                for _, unneeded in pending:
                    unneeded.cancel()
                if wanted < task.most_frame_errors:  # it ran past the goal
                    outcome = self._wait(
                        self._workers.submit(task._replace(most_frame_errors=wanted)), level)
            counts = curve.counts[level] = counts.plus(outcome.counts)
        return counts


def run_all(setups: Iterable[Setup], levels: list[float], goal: Goal, results: Results,
            workers: Workers, watch: Watcher = lambda *_: None) -> None:
    """Every name and level is checked before the first frame."""
    simulations = [Simulation(setup, results, workers, watch) for setup in setups]
    for simulation in simulations:
        for level in levels:
            core.check_level(simulation.curve.setup.kind, level)
    for simulation in simulations:
        for level in levels:
            simulation.reach(level, goal)


def simulate(codes: str | Iterable[str], levels: float | Iterable[float], *,
             frame_errors: int | None = None, bits: int | None = None, path: str | None = None,
             threads: int | None = None, **settings: Any) -> Results:
    """Error rates at each Eb/N0 in dB, or each probability, as `codelink sim` finds them.

    The settings are frame_bits, mode, algorithm, iterations, channel, hard, modulation, seed and
    waveform, which takes a `Waveform`. The file at `path` is resumed from, and kept up to date.
    Under mpirun, every rank but the first returns no curves.
    """
    with all_workers(threads) as workers:
        if not workers:
            return Results()
        names = [codes] if isinstance(codes, str) else codes
        listed: Any = [levels] if isinstance(levels, (Real, str)) else levels
        setups = [Setup(name, **settings) for name in names]
        with Results.kept_in(path) as results:
            run_all(setups, list(map(float, listed)), Goal.of(frame_errors, bits), results, workers)
            return results
