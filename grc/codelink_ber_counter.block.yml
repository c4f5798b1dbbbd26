# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_ber_counter
label: BER Counter
category: '[Codelink]/Measurement'
flags: [python]

parameters:
-   id: order
    label: Pattern
    dtype: int
    default: '23'
    options: ['9', '15', '23']
    option_labels: [PRBS-9, PRBS-15, PRBS-23]
-   id: frame_bits
    label: Frame Bits
    dtype: int
    default: '2048'
-   id: max_bits
    label: Stop After (bits)
    dtype: int
    default: '0'
    hide: ${ 'none' if max_bits else 'part' }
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
-   domain: message
    id: reset
    optional: true

outputs:
-   domain: message
    id: status
    optional: true

asserts:
- ${ order in (9, 15, 23) }
- ${ frame_bits > 0 }
- ${ max_bits >= 0 }

templates:
    imports: from gnuradio import codelink
    make: codelink.ber_counter(${order}, ${frame_bits}, ${max_bits}, ${quarter_turns})

documentation: |-
    Aligns itself to the PRBS Source's pattern, or its inverse, and counts errors. Once aligned it
    never stops counting: an outage counts as errors, and a jump in the pattern as a slip with the
    bits lost or inserted.

    The status port gives the counts and a 95% interval that allows for bursts. Any message on
    reset zeroes them. Stop After ends the flowgraph; 0 means never.

    Uncoded QPSK also tries the stream a quarter turn round, which a decoder would otherwise have
    resolved.

file_format: 1
