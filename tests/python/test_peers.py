# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit-exact agreement with GNU Radio's own encoders."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import codelink, fec, gr, trellis

from flowgraphs import run_blocks

FSM_FILES = sorted(Path(gr.prefix(), "share/gnuradio/examples/trellis/fsm_files").glob("*.fsm"))
UNUSABLE = {"awgn2o3_4_msbG.fsm": r":13: 'This' stands where an output symbol",
            "disconnected.fsm": "carries no data", "simple.fsm": "carries no data"}
BITS = np.random.default_rng(1).integers(0, 2, 4 * 240, dtype=np.uint8)


def gr_fec_encode(length, polynomials, mode):
    peer = fec.cc_encoder_make(240, length, len(polynomials), polynomials, 0, mode, False)
    return run_blocks(BITS, fec.encoder(peer, 1, 1), dtype="u1")


def gr_trellis_encode(machine):
    width = (machine.I() - 1).bit_length()
    symbols = np.packbits(BITS.reshape(-1, width), axis=1) >> (8 - width)
    outputs = run_blocks(symbols, trellis.encoder_bb(machine, 0), dtype="u1")
    return np.unpackbits(outputs[:, None], axis=1)[:, -(machine.O() - 1).bit_length():].ravel()


@pytest.mark.parametrize("name, length, polynomials", [
    ("ccsds", 7, [79, -109]),
    ("ccsds-uninverted", 7, [79, 109]),
    ("nasa-dsn", 7, [-109, 79]),
    ("nasa-dsn-uninverted", 7, [109, 79]),
    ("wifi", 7, [109, 79]),
    ("lte", 7, [109, 79, 87]),
    ("conv:5,7", 3, [5, 7]),
    ("conv:561,753", 9, [0x11d, 0x1af]),
])
@pytest.mark.parametrize("mode, peer_mode", [
    ("terminated", fec.CC_TERMINATED), ("truncated", fec.CC_TRUNCATED),
    ("tail-biting", fec.CC_TAILBITING), ("streaming", fec.CC_STREAMING),
])
def test_gr_fec(name, length, polynomials, mode, peer_mode):
    if mode == "streaming":
        ours = codelink.Code(name, mode=mode).encode(BITS)
    else:
        ours = codelink.Code(name, 240, mode=mode).encode(BITS.reshape(-1, 240)).ravel()
    np.testing.assert_array_equal(ours, gr_fec_encode(length, polynomials, peer_mode))


@pytest.mark.parametrize("name, inputs, outputs, generators", [
    ("conv:171,133", 1, 2, [0o171, 0o133]),
    ("conv:3,7,6", 1, 3, [3, 7, 6]),
    ("conv:[1+D,D,1+D;D,1,1]", 2, 3, [3, 1, 3, 1, 2, 2]),
    ("conv:[1,D,1+D;D^2,1,1+D+D^2]", 2, 3, [2, 1, 3, 1, 4, 7]),
])
def test_gr_trellis_generators(name, inputs, outputs, generators):
    np.testing.assert_array_equal(codelink.Code(name, mode="streaming").encode(BITS),
                                  gr_trellis_encode(trellis.fsm(inputs, outputs, generators)))


def test_gnu_radio_has_its_fsm_files():
    assert len(FSM_FILES) >= 30


@pytest.mark.parametrize("path", FSM_FILES, ids=lambda path: path.name)
def test_gr_trellis_files(path):
    if path.name in UNUSABLE:
        with pytest.raises(ValueError, match=UNUSABLE[path.name]):
            codelink.Code(f"fsm:{path}", mode="truncated")
        return
    code = codelink.Code(f"fsm:{path}", BITS.size, mode="truncated")
    word = code.encode(BITS)
    np.testing.assert_array_equal(word, gr_trellis_encode(trellis.fsm(str(path))))
    # Not every machine there is one-to-one, so compare the words.
    np.testing.assert_array_equal(code.encode(code.decode(word)), word)
