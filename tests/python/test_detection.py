# SPDX-License-Identifier: GPL-3.0-or-later
"""The detection blocks and discrete channels, in flowgraphs."""

import numpy as np
import pytest
from gnuradio import codelink
from scipy.stats import binom, norm

from flowgraphs import run_blocks

RANDOM = np.random.default_rng(1)
BITS = RANDOM.integers(0, 2, 200000, np.uint8)


def test_repeats_on_the_symmetric_channel():
    detector = codelink.discrete_detector([[0.8, 0.2], [0.2, 0.8]], repeats=5)
    decided = run_blocks(np.repeat(BITS, 5), codelink.symmetric_channel(0.2, 1), detector,
                         dtype="u1")
    assert np.mean(decided != BITS) == pytest.approx(binom.sf(2, 5, 0.2), 0.03)


def test_the_erasure_channel_feeds_a_decoder():
    channel = codelink.erasure_channel(0)
    channel.set_probability(0.3)
    decoder = codelink.decoder("repeat:3", input="hard")
    run_blocks(BITS, codelink.encoder("repeat:3"), channel, decoder, dtype="u1")
    assert decoder.status()["invalid_frames"] / BITS.size == pytest.approx(0.3**3, 0.05)


def test_a_tabulated_channel_and_a_penalty():
    table = np.full((3, 3), 0.3) + 0.1 * np.eye(3)
    sent = RANDOM.integers(0, 3, 100000, np.uint8)
    seen = run_blocks(sent, codelink.discrete_channel(table), dtype="u1")
    assert np.mean(seen == sent) == pytest.approx(0.4, 0.02)
    assert (run_blocks(seen, codelink.discrete_detector(table), dtype="u1") == seen).all()
    penalties = abs(np.subtract.outer(range(3), range(3)))
    cautious = codelink.discrete_detector(table, penalties=penalties)
    assert (run_blocks(seen, cautious, dtype="u1") == 1).all()


def test_averaging_divides_the_noise():
    sent = np.tile(np.array([[1, 0], [0, 1]])[BITS], 4)
    seen = (sent + RANDOM.normal(size=sent.shape)).astype("f4")
    detector = codelink.gaussian_detector([[1, 0], [0, 1]], priors=[1, 1])
    detector.set_noise_variance(0.25)
    decided = run_blocks(seen, codelink.repeat_combiner(4, 2), detector, dtype="u1")
    assert np.mean(decided != BITS) == pytest.approx(norm.sf(2**0.5), 0.03)


def test_a_byte_out_of_range_ends_the_flowgraph():
    assert run_blocks(BITS + 2, codelink.discrete_detector(np.eye(2)), dtype="u1").size == 0
    assert run_blocks(BITS + 3, codelink.symmetric_channel(0.1), dtype="u1").size == 0


@pytest.mark.parametrize("make, words", [
    (lambda: codelink.gaussian_detector([[1], [1, 2]]), "one length"),
    (lambda: codelink.gaussian_detector([[1], [2]], priors=[1]), "as many priors"),
    (lambda: codelink.gaussian_detector([[1], [2]], penalties=[[0, 1]]), "2 x 2"),
    (lambda: codelink.gaussian_detector([]), "either signals"),
    (lambda: codelink.discrete_channel([]), "inputs"),
    (lambda: codelink.repeat_combiner(0), "from 1"),
    (lambda: codelink.erasure_channel(1.5), "between 0 and 1"),
])
def test_bad_arguments(make, words):
    with pytest.raises(ValueError, match=words):
        make()
