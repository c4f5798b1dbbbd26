# SPDX-License-Identifier: GPL-3.0-or-later
"""The Python face of the codes. The C tests cover the algorithms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import codelink

from commands import THREE_STATES


@pytest.fixture
def bits():
    return np.random.default_rng(1).integers(0, 2, (3, 96), dtype=np.uint8)


def test_sizes():
    code = codelink.Code("conv:171,133", frame_bits=2048)
    assert (code.k, code.n, code.rate) == (2048, 4108, 2048 / 4108)
    code.resize(n=32)
    assert code.k == 10
    assert codelink.Code("ccsds@3/4", mode="streaming").rate == 0.75
    assert codelink.code_rate("wifi@5/6") == 5 / 6


@pytest.mark.parametrize("mode", ["terminated", "truncated", "tail-biting"])
@pytest.mark.parametrize("algorithm", ["viterbi", "reference"])
def test_every_input_type_round_trips(bits, mode, algorithm):
    code = codelink.Code("ccsds@2/3", 96, mode=mode, algorithm=algorithm)
    words = code.encode(bits)
    assert (words.shape, words.dtype) == ((3, code.n), np.uint8)
    signs = 2 * words.astype(int) - 1
    erased = words.copy()
    erased[:, 20:100:9] = codelink.ERASED
    for received in (signs * 0.01, signs.astype("f4"), (signs * 127).astype("i1"), signs.tolist(),
                     np.asfortranarray(signs.astype(">f4")), words, words.astype(bool), erased):
        decoded = code.decode(received)
        assert decoded.dtype == np.uint8
        np.testing.assert_array_equal(decoded, bits)
    np.testing.assert_array_equal(code.decode_hard(words[0].tolist()), bits[0])
    assert code.decode(np.empty((0, code.n))).shape == (0, 96)


def test_streams(bits):
    sent = np.tile(bits.ravel(), 20)
    code = codelink.Code(THREE_STATES, mode="streaming")
    np.testing.assert_array_equal(code.decode(code.encode(sent)), sent)

    encoder = codelink.StreamEncoder("ccsds", differential=True)
    coded = np.concatenate([encoder.process(part) for part in np.array_split(sent, 7)])
    decoder = codelink.StreamDecoder("ccsds", differential=True)
    inverted = 1 - 2.0 * coded[1:]
    parts = [decoder.process(part) for part in np.array_split(inverted, 5)]
    decoded = np.concatenate([*parts, decoder.flush()])
    np.testing.assert_array_equal(decoded[-5000:], sent[-5000:])
    assert decoder.status()["decoder_locked"] and decoder.status()["polarity_ambiguous"]


def test_threads_may_share_a_code():
    code = codelink.Code("ccsds")
    noise = np.random.default_rng(2).normal(size=(8, 20, code.n)).astype("f4")
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(code.decode, noise))
    np.testing.assert_array_equal(together, [code.decode(batch) for batch in noise])


@pytest.mark.parametrize("attempt, words", [
    (lambda code: codelink.Code("conv:9"), "octal"),
    (lambda code: codelink.Code("ccsds\0x"), "NUL"),
    (lambda code: codelink.Code("é" * 99), "not a code"),
    (lambda code: codelink.Code(7), "string"),
    (lambda code: codelink.Code("ccsds", 0), "positive"),
    (lambda code: codelink.Code("ccsds", 1.5), "whole"),
    (lambda code: codelink.Code("ccsds", 2**40), "between"),
    (lambda code: codelink.Code("ccsds", mode="circular"), "mode"),
    (lambda code: codelink.Code("ccsds", algorithm="fano"), "viterbi, reference, log-map or"),
    (lambda code: codelink.Code("ccsds", 8, mode="streaming"), "no frame size"),
    (lambda code: codelink.Code("conv:[1,D,1;D,1,1]", mode="streaming").encode([1]), "2 bits"),
    (lambda code: code.encode([0, 1, 1]), r"shape \(4,\)"),
    (lambda code: code.encode(np.zeros((1, 1, 4))), "shape"),
    (lambda code: code.encode([0, 1, 2, 1]), "0 or 1, not 2"),
    (lambda code: code.encode([0, 1, 256, 1]), "not 256"),
    (lambda code: code.encode([0, 1, 0.5, 1]), "not 0.5"),
    (lambda code: code.encode("0110"), "type"),
    (lambda code: code.decode(np.zeros(12, complex)), "real numbers"),
    (lambda code: code.decode(np.full(12, 128, "u1")), "not 128"),
    (lambda code: code.decode([0, 1] * 6), "hard decisions"),
    (lambda code: code.resize(k=5), "between 1 and 4"),
])
def test_bad_input_raises_value_error(attempt, words):
    with pytest.raises(ValueError, match=words):
        attempt(codelink.Code("conv:7,5", 4))


def test_a_missing_file_raises_os_error(tmp_path):
    with pytest.raises(OSError, match="No such file"):
        codelink.Code(f"fsm:{tmp_path}/absent\udcff.fsm")
