# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_frame_printer
label: Frame Printer
category: '[Codelink]/Packets and Framing'
flags: [python]

inputs:
-   domain: message
    id: frames

templates:
    imports: from gnuradio import codelink
    make: codelink.frame_printer()

documentation: |-
    Prints each PDU of bytes on standard output, as one hexadecimal line.

file_format: 1
