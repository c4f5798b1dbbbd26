# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that prints PDUs as hexadecimal lines."""

import sys
from typing import Any

import pmt
from gnuradio import gr


class frame_printer(gr.basic_block):
    """Writes each PDU of bytes that arrives on `frames` to standard output, one line each.

    If writing fails, it prints no more and keeps the exception in `error`.
    """

    def __init__(self) -> None:
        gr.basic_block.__init__(self, name="frame_printer", in_sig=None, out_sig=None)
        self.error: OSError | None = None
        self._port = pmt.intern("frames")
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.print_frame)

    def print_frame(self, pdu: Any) -> None:
        if not pmt.is_pair(pdu) or not pmt.is_u8vector(pmt.cdr(pdu)):
            self.logger.error("dropped a message that is not a PDU of bytes")
        elif self.error is None:
            try:
                sys.stdout.write(bytes(pmt.u8vector_elements(pmt.cdr(pdu))).hex() + "\n")
                sys.stdout.flush()
            except OSError as error:
                self.error = error

    def stop(self) -> bool:
        # The scheduler may end a block with its last messages still queued.
        while self.nmsgs(self._port):
            self.print_frame(self.delete_head_nowait(self._port))
        return True
