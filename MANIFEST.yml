title: gr-codelink
brief: Channel codes, fast decoders and self-synchronising receivers
tags: [sdr, fec, viterbi, bcjr, ldpc, turbo, plutosdr, ber]
author:
  - The gr-codelink project
copyright_owner:
  - The gr-codelink project
license: GPL-3.0-or-later
gr_supported_version: [v3.10]
description: |-
  Name a convolutional, finite-state, block, turbo or LDPC code. Analyse it, simulate it, and run it
  over a simulated channel or a PlutoSDR while watching the constellation and the error rate.
