# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_erasure_channel
label: Binary Erasure Channel
category: '[Codelink]/Channels'
flags: [python]

parameters:
-   id: probability
    label: Probability
    dtype: real
    default: '0.05'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: out
    domain: stream
    dtype: byte

asserts:
- ${ 0 <= probability <= 1 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import codelink
    make: codelink.erasure_channel(${probability}, ${seed})
    callbacks:
    - set_probability(${probability})

documentation: |-
    Replaces each bit by 2 with this probability. The decoders take that as an erasure when their
    input is hard. Bits are one a byte.

file_format: 1
