# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_link_panel
label: QT GUI Link Panel
category: '[Codelink]/Measurement'
flags: [python, need_qt_gui]

parameters:
-   id: sample_rate
    label: Sample Rate (Hz)
    dtype: real
    default: samp_rate
-   id: spectrum_db
    label: Spectrum Range (dB)
    dtype: real_vector
    default: '(-55, -15)'
    hide: part
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
    hide: part

inputs:
-   label: samples
    domain: stream
    dtype: complex
-   label: symbols
    domain: stream
    dtype: complex
-   domain: message
    id: status
    optional: true

asserts:
- ${ sample_rate > 0 }
- ${ len(spectrum_db) == 2 and spectrum_db[0] < spectrum_db[1] }

templates:
    imports: from gnuradio import codelink
    make: |-
        codelink.link_panel(${sample_rate}, ${spectrum_db})
        ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
    Shows the spectrum, the constellation, the BER before and after decoding over time, the counts
    with their confidence interval, lock, SNR and offset.

    Connect a receiver's input to samples and its symbols to symbols. Connect the status ports of
    any blocks to status: a Receiver, a Stream Decoder and a BER Counter, or a Packet Receiver and
    the Pluto blocks.

file_format: 1
