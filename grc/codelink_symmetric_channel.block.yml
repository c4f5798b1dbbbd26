# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_symmetric_channel
label: Binary Symmetric Channel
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
    make: codelink.symmetric_channel(${probability}, ${seed})
    callbacks:
    - set_probability(${probability})

documentation: |-
    Flips each bit with this probability. Bits are one a byte.

file_format: 1
