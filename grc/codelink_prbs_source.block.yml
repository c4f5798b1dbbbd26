# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_prbs_source
label: PRBS Source
category: '[Codelink]/Measurement'
flags: [python]

parameters:
-   id: order
    label: Pattern
    dtype: int
    default: '23'
    options: ['9', '15', '23']
    option_labels: [PRBS-9, PRBS-15, PRBS-23]

outputs:
-   label: bits
    domain: stream
    dtype: byte

asserts:
- ${ order in (9, 15, 23) }

templates:
    imports: from gnuradio import codelink
    make: codelink.prbs_source(${order})

documentation: |-
    Sends the test pattern that the BER Counter aligns to, one bit a byte.

file_format: 1
