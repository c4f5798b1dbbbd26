# SPDX-License-Identifier: GPL-3.0-or-later
"""The base of Python blocks that write out what arrives on one message port."""

from typing import Any

import pmt
from gnuradio import gr


class MessageSink(gr.basic_block):
    """If writing fails, it writes no more and keeps the exception in `error`."""

    def __init__(self, name: str, port: str) -> None:
        gr.basic_block.__init__(self, name=name, in_sig=None, out_sig=None)
        self.error: OSError | None = None
        self._port = pmt.intern(port)
        self.message_port_register_in(self._port)
        self.set_msg_handler(self._port, self.handle)

    def write(self, metadata: Any, data: bytes) -> None:
        raise NotImplementedError

    def handle(self, pdu: Any) -> None:
        if not pmt.is_pair(pdu) or not pmt.is_u8vector(pmt.cdr(pdu)):
            self.logger.error("dropped a message that is not a PDU of bytes")
        elif self.error is None:
            try:
                self.write(pmt.car(pdu), bytes(pmt.u8vector_elements(pmt.cdr(pdu))))
            except OSError as error:
                self.error = error

    def stop(self) -> bool:
        # The scheduler may end a block with its last messages still queued.
        while self.nmsgs(self._port):
            self.handle(self.delete_head_nowait(self._port))
        return True
