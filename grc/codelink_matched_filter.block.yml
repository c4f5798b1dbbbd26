# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_matched_filter
label: Matched Filter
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
-   id: outputs_per_symbol
    label: Outputs/Symbol
    dtype: int
    default: '1'

inputs:
-   label: samples
    domain: stream
    dtype: complex

outputs:
-   label: symbols
    domain: stream
    dtype: complex

asserts:
- ${ 1 <= samples_per_symbol <= 10000 }
- ${ 0 <= rolloff <= 1 }
- ${ span == 0 or 2 <= span <= 1024 }
- ${ 1 <= outputs_per_symbol <= 64 }

templates:
    imports: from gnuradio import codelink
    make: >-
        codelink.matched_filter(${samples_per_symbol}, '${pulse}', ${rolloff}, ${span},
        ${outputs_per_symbol})

documentation: |-
    Filters and samples at fixed instants: behind a Pulse Shaper with the same settings, output k
    is symbol k, with gain 1. It recovers neither timing nor carrier; the Receiver does.

file_format: 1
