# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that prints PDUs as hexadecimal lines."""

import sys
from typing import Any

from .message_sink import MessageSink


class frame_printer(MessageSink):
    """Writes each PDU of bytes that arrives on `frames` to standard output, one line each."""

    def __init__(self) -> None:
        super().__init__("frame_printer", "frames")

    def write(self, metadata: Any, data: bytes) -> None:
        sys.stdout.write(data.hex() + "\n")
        sys.stdout.flush()
