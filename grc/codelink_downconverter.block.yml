# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_downconverter
label: Downconverter
category: '[Codelink]/Modem'
flags: [python]

parameters:
-   id: real
    label: Passband
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Real]
    option_attributes:
        dtype: [complex, float]
    hide: part
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
-   id: mismatch_hz
    label: Mismatch (Hz)
    dtype: real
    default: '0'
-   id: phase_rad
    label: Phase (rad)
    dtype: real
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: ${ real.dtype }

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ sample_rate > 0 }
- ${ abs(carrier_hz) <= sample_rate / 2 }
- ${ abs(mismatch_hz) <= sample_rate / 2 }

templates:
    imports: from gnuradio import codelink
    make: >-
        codelink.downconverter(${sample_rate}, ${carrier_hz}, ${mismatch_hz}, ${phase_rad},
        ${real})
    callbacks:
    - set_carrier_hz(${carrier_hz})
    - set_mismatch_hz(${mismatch_hz})
    - set_phase_rad(${phase_rad})

documentation: |-
    Multiplies by exp(-j angle), and a real passband also by sqrt(2). That leaves an image at
    twice the carrier, for the Matched Filter to remove.

    The angle is 2 pi (carrier + mismatch) t + phase, with t counted from the first sample. All
    three may change while running; a mismatch set back to zero restores the phase too.

file_format: 1
