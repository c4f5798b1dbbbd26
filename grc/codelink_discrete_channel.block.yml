# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_discrete_channel
label: Discrete Channel
category: '[Codelink]/Channels'
flags: [python]

parameters:
-   id: transitions
    label: Transitions
    dtype: raw
    default: '[[0.9, 0.1], [0.1, 0.9]]'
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
- ${ all(abs(sum(row) - 1) <= 1e-3 and min(row) >= 0 for row in transitions) }
- ${ len({len(row) for row in transitions}) == 1 }
- ${ seed >= 0 }

templates:
    imports: from gnuradio import codelink
    make: codelink.discrete_channel(${transitions}, ${seed})

documentation: |-
    Turns the byte x into y with the probability Transitions[x][y], each on its own.

file_format: 1
