# SPDX-License-Identifier: GPL-3.0-or-later
id: codelink_ber_comparison
label: QT GUI BER Comparison
category: '[Codelink]/Measurement'
flags: [python, need_qt_gui]

parameters:
-   id: labels
    label: Labels
    dtype: raw
    default: '[''First'', ''Second'']'
-   id: gui_hint
    label: GUI Hint
    dtype: gui_hint
    default: ''
    hide: part

inputs:
-   domain: message
    id: status
    multiplicity: ${ len(labels) }
    optional: true

asserts:
- ${ not isinstance(labels, str) and 1 <= len(labels) <= 6 }

templates:
    imports: from gnuradio import codelink
    make: |-
        codelink.ber_comparison(${labels})
        ${gui_hint() % ('self.%s.widget' % id)}

documentation: |-
    Plots the BER of up to six links over time, with a port for each label. Connect each link's
    BER Counter to its port, and its Frame Decoder too if you want the mean iterations.

file_format: 1
