# SPDX-License-Identifier: GPL-3.0-or-later
"""The textbook's carrier-mismatch cases, from the blocks. Time is in symbols."""

import math

import numpy as np
import pytest
from gnuradio import codelink

from flowgraphs import run_blocks

RATIO = 20
CARRIER = 4
SPAN = 254  # the first pulse peaks at t = 127, which is odd like the textbook's t = 1
MESSAGES = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])


def receive(pulses, mismatch, n0=0.0, outputs_per_symbol=1, phase=0.0):
    ebn0_db = -10 * math.log10(n0) if n0 else math.inf  # one bit a second makes Eb = 1
    down = codelink.downconverter(RATIO, CARRIER, phase_rad=phase, real=True)
    down.set_mismatch_hz(mismatch)
    return run_blocks(
        np.asarray(pulses, "c8").ravel(), codelink.pulse_shaper(RATIO, "sinc", span=SPAN),
        codelink.upconverter(RATIO, CARRIER, real=True), codelink.real_channel(RATIO, 1, ebn0_db),
        down, codelink.matched_filter(RATIO, "sinc", 0, SPAN, outputs_per_symbol), dtype="c8").real


def error_rate(mismatch, n0, signs=(1, 1)):
    sent = np.random.default_rng(1).integers(0, 4, 40_000)
    samples = receive(MESSAGES[sent], mismatch, n0).reshape(-1, 2) * signs
    return np.mean(np.argmax(samples @ MESSAGES.T, axis=1) != sent)


def textbook_rate(distance, n0):
    tail = math.erfc(distance / math.sqrt(2 * n0) / math.sqrt(2)) / 2
    return 2 * tail - tail**2


@pytest.mark.parametrize("mismatch, shift, overlap", [
    (0.25, 0, 0.75), (0.25, 1, 0.15915), (0.5, 1, 0), (0.3, 0.4, 0.5701), (1.1, 0, 0)])
def test_overlaps(mismatch, shift, overlap):
    phase = -2 * math.pi * mismatch * SPAN / 2  # puts t = 0 at the pulse's peak
    samples = receive([1, 0, 0], mismatch, outputs_per_symbol=5, phase=phase)
    assert samples[round(5 * shift)] == pytest.approx(overlap, abs=0.005)


def test_no_mismatch():
    assert error_rate(0, 0.3) == pytest.approx(textbook_rate(math.sqrt(2), 0.3), rel=0.06)


def test_nothing_passes_beyond_one():
    assert error_rate(1.2, 0.01) == pytest.approx(0.75, abs=0.01)


def test_half_the_symbol_rate():
    np.testing.assert_allclose(receive(MESSAGES, 0.5).reshape(-1, 2), MESSAGES * (-0.5, 0.5),
                               atol=0.01)
    assert error_rate(0.5, 0.08, signs=(-1, 1)) == pytest.approx(
        textbook_rate(math.sqrt(2) / 2, 0.08), rel=0.06)
    assert error_rate(0.5, 0.005) == pytest.approx(0.5, abs=0.01)
