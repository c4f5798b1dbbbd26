# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_channel
label: Channel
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
-   id: offset_hz
    label: Offset (Hz)
    dtype: real
    default: '0'
-   id: drift_hz_per_s
    label: Drift (Hz/s)
    dtype: real
    default: '0'
-   id: phase_rad
    label: Phase (rad)
    dtype: real
    default: '0'
-   id: clock_ppm
    label: Clock Error (ppm)
    dtype: real
    default: '0'
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    hide: part

inputs:
-   label: in
    domain: stream
    dtype: complex

outputs:
-   label: out
    domain: stream
    dtype: complex

asserts:
- ${ sample_rate > 0 }
- ${ bit_rate >= 0 }
- ${ ebn0_db >= -100 }
- ${ seed >= 0 }
- ${ abs(offset_hz) <= sample_rate / 2 }
- ${ abs(clock_ppm) <= 50000 }

templates:
    imports: from gnuradio import codelink
    make: >-
        codelink.channel(${sample_rate}, ${bit_rate}, ${ebn0_db}, ${offset_hz}, ${drift_hz_per_s},
        ${phase_rad}, ${clock_ppm}, ${seed})
    callbacks:
    - set_ebn0_db(${ebn0_db})
    - set_offset_hz(${offset_hz})
    - set_drift_hz_per_s(${drift_hz_per_s})
    - set_phase_rad(${phase_rad})
    - set_clock_ppm(${clock_ppm})

documentation: |-
    Applies a clock error, a carrier offset, drift and phase, and white Gaussian noise. All may
    change while running. A positive clock error makes the sender fast.

    The noise is set for a signal of unit power, as from the Pulse Shaper. Bit Rate counts
    information bits: the symbol rate, times the bits a symbol, times codelink.code_rate(code).
    The noise never repeats, and is Gaussian out to 7.9 sigma.

file_format: 1
