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
    options: [bpsk, qpsk, '8psk', '16qam']

inputs:
-   label: bits
    domain: stream
    dtype: byte

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ modulation.lower() in ('bpsk', 'qpsk', '8psk', '16qam') }

templates:
    imports: from gnuradio import codelink
    make: codelink.mapper(${modulation})

documentation: |-
    Maps bits, one a byte, to Gray-coded symbols of unit energy. BPSK sends 1 as +1. QPSK and
    16QAM send the first half of a symbol's bits on I and the rest on Q.

file_format: 1
