# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_deframer
label: Deframer
category: '[Codelink]/Packets and Framing'
flags: [python]

parameters:
-   id: sync
    label: Sync Word (hex)
    dtype: string
    default: '1ACFFC1D'
-   id: frame_bytes
    label: Frame Bytes
    dtype: int
    default: '255'
-   id: descramble
    label: Descramble
    dtype: enum
    default: ccsds
    options: [none, ccsds]
    option_labels: [None, CCSDS]
-   id: reed_solomon
    label: Reed-Solomon
    dtype: enum
    default: dual
    options: [none, conventional, dual]
    option_labels: [None, Conventional basis, Dual basis]
-   id: interleave
    label: Interleave
    dtype: int
    default: '0'
    hide: ${ 'all' if reed_solomon == 'none' else 'part' }
-   id: sync_errors
    label: Sync Errors
    dtype: int
    default: '-1'
    hide: part
-   id: quarter_turns
    label: Uncoded QPSK
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   domain: message
    id: frames

asserts:
- ${ 2 <= len(sync.lower().removeprefix('0x')) <= 16 and int(sync, 16) >= 0 }
- ${ 1 <= frame_bytes <= 65536 }
- ${ 0 <= interleave <= 8 }
- ${ reed_solomon == 'none' or 32 * max(interleave, 1) < frame_bytes <= 255 * (interleave or 8) }
- ${ sync_errors >= -1 }

templates:
    imports: from gnuradio import codelink
    make: >-
        codelink.deframer(${sync}, ${frame_bytes}, '${descramble}', '${reed_solomon}', ${0 if
        reed_solomon == 'none' else interleave}, ${sync_errors}, ${quarter_turns})

documentation: |-
    Finds the sync word in either polarity and posts what follows it as a PDU of bytes. Frame
    Bytes includes the Reed-Solomon parity; with Reed-Solomon, only the data of the frames that
    pass are posted.

    An Interleave of 0 takes the fewest codewords that fit. Sync Errors is the number of wrong
    bits allowed; -1 allows as many as are safe.

    Uncoded QPSK also tries the stream a quarter turn round, which a decoder would otherwise have
    resolved.

file_format: 1
