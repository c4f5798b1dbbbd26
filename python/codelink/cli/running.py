# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a flowgraph to its end in a terminal."""

import signal
import sys
import threading
from typing import Any, Callable


def run_to_end(flowgraph: Any, progress: Callable[[], str] | None = None,
               give_up: Callable[[], bool] = lambda: False) -> bool:
    """Shows `progress` if standard error is a terminal. False if Ctrl-C ended the run."""
    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    flowgraph.start()
    waiter = threading.Thread(target=flowgraph.wait)
    waiter.start()
    while waiter.is_alive():
        waiter.join(0.2)
        if interrupted.is_set() or give_up():
            flowgraph.stop()
        if progress and sys.stderr.isatty():
            line = progress() if waiter.is_alive() else ""
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)
    signal.signal(signal.SIGINT, previous)
    return not interrupted.is_set()
