# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns the signals that end a program into a flag, so that a transmitter is stopped in order."""

import contextlib
import signal
import threading
from typing import Iterator


@contextlib.contextmanager
def catching_interrupts() -> Iterator[threading.Event]:
    interrupted = threading.Event()
    caught = [signal.SIGINT, signal.SIGTERM]
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        caught.append(signal.SIGHUP)
    previous = {number: signal.signal(number, lambda *_: interrupted.set()) for number in caught}
    try:
        yield interrupted
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
