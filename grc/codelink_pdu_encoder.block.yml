# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_pdu_encoder
label: PDU Encoder
category: '[Codelink]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: string
    default: ccsds
    options: [ccsds, 'ccsds@2/3', 'ccsds@3/4', 'ccsds@5/6', 'ccsds@7/8', nasa-dsn, wifi, lte, 'conv:7,5', 'conv:561,753', 'rsc:13,15', none]
-   id: max_frame_bits
    label: Max Frame Bits
    dtype: int
    default: '2048'
-   id: mode
    label: Mode
    dtype: string
    default: terminated
    options: [terminated, truncated, tail-biting]

inputs:
-   domain: message
    id: in

outputs:
-   domain: message
    id: out

asserts:
- ${ codelink.is_code(code, max_frame_bits, mode) }

templates:
    imports: from gnuradio import codelink
    make: codelink.pdu_encoder(${code}, ${max_frame_bits}, ${mode})

documentation: |-
    Encodes each PDU of bits, one a byte, as one frame of its own length, and keeps its metadata.
    A PDU that does not fit is logged and dropped.

    Code: a preset, or conv:171,133 (octal; ~133 inverts), conv:[1,D,1,0;0,1,D,1], rsc:13,15 or
    fsm:FILE. Add @3/4 or @11,10 to puncture. If the block turns red, 'codelink encode --code NAME
    0' says why.

file_format: 1
