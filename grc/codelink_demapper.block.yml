# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_demapper
label: Soft Demapper
category: '[Codelink]/Modem'
flags: [python]

parameters:
-   id: modulation
    label: Modulation
    dtype: string
    default: qpsk
    options: [bpsk, qpsk]
-   id: noise_power
    label: Noise Power (N0/Es)
    dtype: real
    default: '1.0'

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: soft
    domain: stream
    dtype: float

asserts:
- ${ modulation.lower() in ('bpsk', 'qpsk') }
- ${ 1e-20 <= noise_power <= 1e20 }

templates:
    imports: from gnuradio import codelink
    make: codelink.demapper(${modulation}, ${noise_power})
    callbacks:
    - set_noise_power(${noise_power})

documentation: |-
    Turns symbols of unit energy into exact values of log P(1)/P(0). The noise power only scales
    them, which makes no difference to a Viterbi decoder.

file_format: 1
