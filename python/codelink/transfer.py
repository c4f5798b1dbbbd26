# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts received packets back together into a file, and knows what is missing."""

import time
from typing import Any, BinaryIO

import pmt

from .message_sink import MessageSink

SEQUENCE_NUMBERS = 1 << 24
MAX_FILLED_BYTES = 64 << 20  # of one gap


class Reassembler(MessageSink):
    """Writes the data packets of one transfer. A gap is filled with zeros, as many as the packet
    after it suggests, so that the rest keeps its place."""

    def __init__(self, output: BinaryIO) -> None:
        super().__init__("reassembler", "packets")
        self._output = output
        self._next = 0
        self._packet_bytes = 0
        self.gaps: list[range] = []  # of packet numbers
        self.restarted = False
        self.has_data = False
        self.has_tests = False
        self.ended = False
        self.last_heard = time.monotonic()

    def write(self, metadata: Any, data: bytes) -> None:
        kind, sequence = (pmt.to_python(pmt.dict_ref(metadata, pmt.intern(key), pmt.PMT_NIL))
                          for key in ("kind", "sequence"))
        self.last_heard = time.monotonic()
        self.has_tests |= kind == "test"
        if self.ended or kind == "test":
            return
        missing = (sequence - self._next) % SEQUENCE_NUMBERS
        self.restarted = missing >= SEQUENCE_NUMBERS // 2
        self.ended = kind == "end" or self.restarted
        if self.restarted or (self.has_tests and not self.has_data and kind == "end"):
            return
        self.has_data = True
        self._packet_bytes = max(self._packet_bytes, len(data))
        if missing:
            self.gaps.append(range(self._next, self._next + missing))
            data = bytes(min(missing * self._packet_bytes, MAX_FILLED_BYTES)) + data
        self._next += missing + 1
        self._output.write(data)
        self._output.flush()

    def fault(self) -> str:
        """What keeps the transfer from being whole; empty if nothing does."""
        faults = []
        if self.gaps:
            listed = [f"{gap.start}-{gap[-1]}" if len(gap) > 1 else str(gap.start)
                      for gap in self.gaps[:10]] + ["..."] * (len(self.gaps) > 10)
            faults.append(f"it has gaps, at packets {', '.join(listed)} "
                          f"({sum(map(len, self.gaps))} in all)")
        if self.restarted:
            faults.append("the sender began another transfer before it ended")
        elif not self.ended:
            faults.append("its end never came")
        return ", and ".join(faults)
