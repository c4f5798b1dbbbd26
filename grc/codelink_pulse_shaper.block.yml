# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_pulse_shaper
label: Pulse Shaper
category: '[Codelink]/Modem'
flags: [python]

parameters:
-   id: samples_per_symbol
    label: Samples/Symbol
    dtype: real
    default: '4'
-   id: pulse
    label: Pulse
    dtype: enum
    default: rrc
    options: [rrc, sinc]
    option_labels: [Root-raised cosine, Windowed sinc]
-   id: rolloff
    label: Roll-off
    dtype: real
    default: '0.35'
    hide: ${ 'none' if pulse == 'rrc' else 'all' }
-   id: span
    label: Span (symbols)
    dtype: int
    default: '0'
    hide: ${ 'none' if span else 'part' }

inputs:
-   label: symbols
    domain: stream
    dtype: complex

outputs:
-   label: samples
    domain: stream
    dtype: complex

asserts:
- ${ 1 <= samples_per_symbol <= 10000 }
- ${ 0 <= rolloff <= 1 }
- ${ span == 0 or 2 <= span <= 1024 }

templates:
    imports: from gnuradio import codelink
    make: codelink.pulse_shaper(${samples_per_symbol}, '${pulse}', ${rolloff}, ${span})

documentation: |-
    Turns symbols of unit energy into samples of unit power, at any ratio, whole or not. Symbol k
    peaks at time k + span / 2. A span of 0 picks one that suits the pulse.

file_format: 1
