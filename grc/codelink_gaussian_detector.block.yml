# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_gaussian_detector
label: Gaussian Detector
category: '[Codelink]/Detection'
flags: [python]

parameters:
-   id: signals
    label: Signals
    dtype: raw
    default: '[[-1], [1]]'
-   id: noise_variance
    label: Noise Variance (N0/2)
    dtype: real
    default: '1.0'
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
    dtype: float

outputs:
-   label: decisions
    domain: stream
    dtype: byte

asserts:
- ${ 2 <= len(signals) <= 256 and len({len(row) for row in signals}) == 1 }
- ${ len(priors) in (0, len(signals)) }
- ${ len(penalties) in (0, len(signals)) }
- ${ repeats >= 1 }
- ${ noise_variance > 0 }

templates:
    imports: from gnuradio import codelink
    make: >-
        codelink.gaussian_detector(${signals}, ${noise_variance}, ${priors}, ${penalties},
        ${repeats})
    callbacks:
    - set_noise_variance(${noise_variance})

documentation: |-
    Decides among signal vectors, one a row of Signals, in white Gaussian noise. An observation is
    that many floats in a row; NaN is a missing value. It puts out the number of the hypothesis of
    least expected penalty. Penalties[i][j] is the cost of deciding j when i is true. Empty
    Penalties give the MAP rule, and empty Priors as well give the ML rule. One decision takes
    Repeats observations in a row.

file_format: 1
