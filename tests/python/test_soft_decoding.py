# SPDX-License-Identifier: GPL-3.0-or-later
"""BCJR and turbo codes from Python, against gr-trellis and published curves."""

import subprocess
import sys

import numpy as np
import pytest
from gnuradio import blocks, codelink, gr, trellis

from commands import THREE_STATES, assert_refused, link, output, run
from flowgraphs import run_blocks
from outside_data import assert_on_curve, frame_errors, needs_data, published_curve, received

RANDOM = np.random.default_rng(1)


def noisy_frames(code, frames, ebn0_db):
    bits = RANDOM.integers(0, 2, (frames, code.k), np.uint8)
    return bits, received(code, bits, ebn0_db, RANDOM)


@pytest.mark.parametrize("algorithm, theirs", [("log-map", trellis.TRELLIS_SUM_PRODUCT),
                                               ("max-log", trellis.TRELLIS_MIN_SUM)])
def test_it_equals_gr_trellis(algorithm, theirs):
    decoder = codelink.Bcjr("conv:15,17", 300, mode="truncated", algorithm=algorithm,
                            extrinsic=True)
    llrs = noisy_frames(codelink.Code("conv:15,17", 300, mode="truncated"), 1, 1)[1][0]
    priors = RANDOM.normal(size=300).astype("f4")
    costs = [np.outer(priors, [0, -1]), llrs.reshape(-1, 2) @ -np.array([[0, 0, 1, 1], [0, 1] * 2])]
    peer = trellis.siso_f(trellis.fsm(1, 2, [0o15, 0o17]), 300, 0, -1, True, False, theirs)
    sources = [blocks.vector_source_f(each.ravel().tolist()) for each in costs]
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(sources[0], peer, sink)
    flowgraph.connect(sources[1], (peer, 1))
    flowgraph.run()
    expected = np.reshape(sink.data(), (300, 2)) @ [1, -1]
    assert decoder.decode(llrs, priors).bits == pytest.approx(expected, abs=1e-3)


def test_a_users_own_iterative_receiver_gains_with_each_turn():
    outer = codelink.Code("conv:7,5", 1000)
    inner = codelink.Code("rsc:7,5", outer.n)
    order = RANDOM.permutation(outer.n)
    bits = RANDOM.integers(0, 2, (16, 1000), np.uint8)
    llrs = received(inner, outer.encode(bits)[:, order], 1.5 - 3, RANDOM)
    first = codelink.Bcjr("rsc:7,5", outer.n, extrinsic=True)
    second = codelink.Bcjr("conv:7,5", 1000, extrinsic=True, coded_output=True)
    priors, errors = None, []
    for _ in range(6):
        result = second.decode(first.decode(llrs, priors).bits[:, np.argsort(order)])
        priors = result.coded[:, order]
        errors.append(np.count_nonzero((result.bits > 0) != bits))
    assert errors[0] > 1000 and errors[0] > errors[1] > errors[5] == 0


@pytest.mark.parametrize("mode, frame_bits", [("terminated", 300), ("streaming", None)])
def test_the_block_equals_the_class(mode, frame_bits):
    decoder = codelink.Bcjr("ccsds@3/4", frame_bits, mode=mode, extrinsic=True, coded_output=True)
    frames = 30000 // decoder.k
    llrs = RANDOM.normal(0, 2, frames * decoder.n).astype("f4")
    priors = RANDOM.normal(size=frames * decoder.k).astype("f4")
    shape = (frames, -1) if frame_bits else -1
    expected = decoder.decode(llrs.reshape(shape), priors.reshape(shape))
    block = codelink.bcjr_decoder("ccsds@3/4", frame_bits or 0, mode, extrinsic=True, priors=True,
                                  coded_output=True)
    source = blocks.vector_source_f(priors.tolist())
    bits, coded = run_blocks(llrs, block, dtype="f4", second="f4",
                             prepare=lambda flowgraph: flowgraph.connect(source, (block, 1)))
    assert bits.tolist() == expected.bits.ravel().tolist()
    assert coded.tolist() == expected.coded.ravel().tolist()


@pytest.mark.parametrize("bits", [1, 7, 3001])
def test_a_stream_may_end_within_its_puncturing_pattern(bits):
    whole = codelink.Code("ccsds@7/8", bits, mode="truncated")
    llrs = noisy_frames(whole, 1, 6)[1][0]
    stream = codelink.Code("ccsds@7/8", mode="streaming", algorithm="log-map")
    assert stream.decode_soft(llrs) == pytest.approx(whole.decode_soft(llrs), abs=0.05)
    assert (stream.decode(llrs) == (stream.decode_soft(llrs) > 0)).all()


def test_a_long_frame_takes_little_memory():
    program = ("import re, numpy; from gnuradio import codelink;"
               "code = codelink.Code('ccsds', 2000000, algorithm='max-log');"
               "assert code.decode(code.encode(numpy.ones(code.k, 'u1'))).all();"
               r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])")
    # All of its metrics would take 8 GB.
    assert int(subprocess.check_output([sys.executable, "-c", program])) < 200_000


def test_bad_shapes_are_refused():
    with pytest.raises(ValueError, match=r"priors of shape \(2, 4\)"):
        codelink.Bcjr("conv:7,5", 4).decode(np.ones((2, 12)), np.ones(4))
    with pytest.raises(ValueError, match="1 priors for every 2"):
        codelink.Bcjr("conv:7,5", mode="streaming").decode(np.ones(12), np.ones(3))


@needs_data
def test_the_rsc_curve():
    code = codelink.Code("rsc:23,33", 1024, algorithm="max-log")
    assert_on_curve(code, published_curve("RSC (2056,1024) BCJR 32-bit"), 4.0, errors=500)


@needs_data
@pytest.mark.parametrize("name, algorithm, iterations, curve, ebn0_db, frames", [
    ("13,15,k=6144,f1=263,f2=480", "max-log", 6, "(18444,6144) BCJR 32-bit 6 ite. LTE", 0.6, 2500),
    ("ccsds-1784-1/3", "log-map", 10, "(5368,1784) BCJR 10 ite. CCSDS", 0.4, 1500),
])
def test_turbo_curves_within_a_tenth_of_a_decibel(name, algorithm, iterations, curve, ebn0_db,
                                                  frames):
    code = codelink.Code("turbo:" + name, algorithm=algorithm, iterations=iterations)
    published = published_curve("Turbo " + curve)
    better, worse = (published[round(ebn0_db + step, 1)][0] for step in (0.1, -0.1))
    assert better < frame_errors(code, ebn0_db, frames) / frames < worse


def test_soft_output_from_the_command():
    typed = "-0.6 2.2 -1.2 -1.8 1.4 -2.0 -2.4 2.2 1.2 -1.4"
    assert output(f"decode --code {THREE_STATES} --soft-output {typed}").split() == [
        b"2.07929", b"-2.75112", b"-2.27077"]
    raw = output(f"decode --code {THREE_STATES} --algorithm max-log --output-format float32", typed)
    assert np.frombuffer(raw, "<f4") == pytest.approx([2.4, -3.4, -2.4])
    sent = output("encode --code ccsds@3/4 --mode streaming 1011001")
    assert output("decode --code ccsds@3/4 --mode streaming --algorithm max-log",
                  input=sent) == b"1011001\n"
    assert_refused(run("decode --code ccsds --soft-output --output-format packed 11"), "float32")


@pytest.mark.parametrize("name, ebn0_db", [
    ("turbo:ccsds-1784-1/3", 2.5), ("turbo:13,15@1/2", 3), ("golay:24,12", 8),
    ("hamming:7,4+interleave+conv:7,5", 7)])
def test_every_family_carries_packets(name, ebn0_db):
    counts = link(f"--code {name} --ebn0 {ebn0_db} --bits 2e5")
    assert counts["frames"] == 25 and counts["frame_errors"] == 0 and counts["channel_ber"] > 1e-3
