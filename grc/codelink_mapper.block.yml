# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_mapper
label: Mapper
category: '[Codelink]/Modem'
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk]

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ modulation.lower() in ('bpsk', 'qpsk') }

templates:
    imports: from gnuradio import codelink
    make: codelink.mapper(${modulation})

documentation: |-
    Maps bits, one a byte, to symbols of unit energy. BPSK sends 1 as +1. QPSK sends the first bit
    of a pair on I and the second on Q, likewise.

file_format: 1
