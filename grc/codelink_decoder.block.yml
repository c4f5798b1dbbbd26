# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_decoder
label: Frame Decoder
category: '[Codelink]/Coding'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: string
    default: ccsds
    options: [ccsds, 'ccsds@2/3', 'ccsds@3/4', 'ccsds@5/6', 'ccsds@7/8', nasa-dsn, wifi, lte, 'conv:7,5', 'conv:561,753', 'rsc:13,15', none]
-   id: frame_bits
    label: Frame Bits
    dtype: int
    default: '2048'
-   id: mode
    label: Mode
    dtype: string
    default: terminated
    options: [terminated, truncated, tail-biting]
-   id: algorithm
    label: Algorithm
    dtype: string
    default: viterbi
    options: [viterbi, reference]
    hide: part
-   id: input
    label: Input
    dtype: enum
    default: float
    options: [float, int8, hard]
    option_labels: [Soft (float), Soft (int8), Hard (byte)]
    option_attributes:
        dtype: [float, byte, byte]

inputs:
-   label: soft
    domain: stream
    dtype: ${ input.dtype }

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ codelink.is_code(code, frame_bits, mode) }
- ${ algorithm in ('viterbi', 'reference') }

templates:
    imports: from gnuradio import codelink
    make: codelink.decoder(${code}, ${frame_bits}, ${mode}, ${algorithm}, '${input}')

documentation: |-
    Viterbi-decodes back-to-back frames, the first of which starts the stream. The reference
    algorithm is exactly maximum-likelihood, and much slower.

    Soft values may have any scale: positive means 1, and zero is an erasure. Hard input is 0, 1
    or 2 (erased).

    Code: a preset, or conv:171,133 (octal; ~133 inverts), conv:[1,D,1,0;0,1,D,1], rsc:13,15 or
    fsm:FILE. Add @3/4 or @11,10 to puncture. If the block turns red, 'codelink encode --code NAME
    0' says why.

file_format: 1
