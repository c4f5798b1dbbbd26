# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the signals that end a program into a flag, so that a transmitter is stopped in order."""

import contextlib
import signal
import threading
from typing import Iterator


def ending_signals() -> list[signal.Signals]:
    hangs_up = signal.getsignal(signal.SIGHUP) != signal.SIG_IGN  # unlike under nohup
    return [signal.SIGINT, signal.SIGTERM] + [signal.SIGHUP] * hangs_up


@contextlib.contextmanager
def catching_interrupts() -> Iterator[threading.Event]:
    interrupted = threading.Event()
    previous = {number: signal.signal(number, lambda *_: interrupted.set())
                for number in ending_signals()}
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
