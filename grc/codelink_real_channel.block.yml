# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_real_channel
label: Real Channel
category: '[Codelink]/Channels'
flags: [python]

parameters:
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: bit_rate
    label: Bit Rate
    dtype: real
    default: samp_rate / 4
-   id: ebn0_db
    label: Eb/N0 (dB)
    dtype: real
    default: '4'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: float

outputs:
-   label: out
    domain: stream
    dtype: float

asserts:
- ${ sample_rate > 0 }
- ${ bit_rate >= 0 }
- ${ ebn0_db >= -100 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import codelink
    make: codelink.real_channel(${sample_rate}, ${bit_rate}, ${ebn0_db}, ${seed})
    callbacks:
    - set_ebn0_db(${ebn0_db})

documentation: |-
    Adds white Gaussian noise of density N0/2 to a real passband signal. For a carrier error, use
    a converter's mismatch.

    The noise is set for a signal of unit power, as from the Pulse Shaper. Bit Rate counts
    information bits: the symbol rate, times the bits a symbol, times codelink.code_rate(code).
    The noise never repeats, and is Gaussian out to 7.9 sigma.

file_format: 1
