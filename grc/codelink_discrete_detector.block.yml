# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_discrete_detector
label: Discrete Detector
category: '[Codelink]/Detection'
flags: [python]

parameters:
-   id: likelihoods
    label: Likelihoods
    dtype: raw
    default: '[[0.9, 0.1], [0.1, 0.9]]'
-   id: priors
    label: Priors
    dtype: raw
    default: '[]'
    hide: ${ 'none' if len(priors) else 'part' }
-   id: penalties
    label: Penalties
    dtype: raw
    default: '[]'
    hide: ${ 'none' if len(penalties) else 'part' }
-   id: repeats
    label: Repeats
    dtype: int
    default: '1'

inputs:
-   label: in
    domain: stream
    dtype: byte

outputs:
-   label: decisions
    domain: stream
    dtype: byte

asserts:
- ${ 2 <= len(likelihoods) <= 256 and len({len(row) for row in likelihoods}) == 1 }
- ${ len(priors) in (0, len(likelihoods)) }
- ${ len(penalties) in (0, len(likelihoods)) }
- ${ repeats >= 1 }
- ${ all(abs(sum(row) - 1) <= 1e-3 and min(row) >= 0 for row in likelihoods) }

templates:
    imports: from gnuradio import codelink
    make: codelink.discrete_detector(${likelihoods}, ${priors}, ${penalties}, ${repeats})

documentation: |-
    Decides from the bytes that a discrete channel puts out. Likelihoods[i][y] is the probability
    of y under hypothesis i. It puts out the number of the hypothesis of least expected penalty.
    Penalties[i][j] is the cost of deciding j when i is true. Empty Penalties give the MAP rule,
    and empty Priors as well give the ML rule. One decision takes Repeats observations in a row.

file_format: 1
