# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_repeat_combiner
label: Repeat Combiner
category: '[Codelink]/Detection'
flags: [python]

parameters:
-   id: repeats
    label: Repeats
    dtype: int
    default: '3'
-   id: length
    label: Length
    dtype: int
    default: '1'

inputs:
-   label: in
    domain: stream
    dtype: float

outputs:
-   label: mean
    domain: stream
    dtype: float

asserts:
- ${ repeats >= 1 and length >= 1 and repeats * length <= 65536 }

templates:
    imports: from gnuradio import codelink
    make: codelink.repeat_combiner(${repeats}, ${length})

documentation: |-
    Averages Repeats copies of each run of Length floats, which divides the noise variance by
    Repeats. For GNU Radio's Repeat block, Length is 1.

file_format: 1
