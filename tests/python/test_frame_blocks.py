# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame and tagged-stream blocks, with codes that report on their frames."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, codelink, gr

from flowgraphs import make_tag, run_blocks, run_tagged

RANDOM = np.random.default_rng(1)
WIFI = "ldpc:wifi-648-1/2"


@pytest.mark.parametrize("name", [WIFI, "ldpc:dvbs2-64800-1/2"])
def test_a_stream_of_frames(name):
    code = codelink.Code(name, iterations=20)
    bits = RANDOM.integers(0, 2, (5, code.k), np.uint8)
    coded = run_blocks(bits, codelink.encoder(name), dtype="u1").reshape(5, code.n)
    llrs = (2.0 * coded - 1 + RANDOM.normal(0, [[0.7], [0.7], [2], [0.7], [0.7]], coded.shape))
    expected = code.decode_with_report(llrs, soft=True)
    assert expected.valid.tolist() == [True, True, False, True, True]

    decoder = codelink.decoder(name, iterations=20, output="soft", report_tags=True)
    sink = blocks.vector_sink_f()
    run_blocks(llrs.astype("f4"), decoder, sink)
    assert (np.array(sink.data()) == expected.values.ravel()).all()
    for key in ("valid", "iterations"):
        tags = [(tag.offset, pmt.to_python(tag.value)) for tag in sink.tags()
                if str(tag.key) == key]
        assert tags == list(zip(range(0, bits.size, code.k), getattr(expected, key)))
    assert decoder.status() == {"decoded_frames": 5, "invalid_frames": 1,
                                "iterations": expected.iterations.sum()}


@pytest.mark.parametrize("name, lengths", [
    (WIFI, [324, 1, 700, 100]), ("ccsds@3/4", [1, 2000, 77]), ("ldpc:dvbs2-64800-1/2", [70000, 9]),
    ("turbo:13,15", [999, 40]), ("hamming:7,4+interleave+conv:7,5", [8, 400])])
def test_tagged_packets_of_any_length(name, lengths):
    packets = [RANDOM.integers(0, 2, length, np.uint8) for length in lengths]
    coded, _ = run_tagged(packets, codelink.tagged_encoder(name, max(lengths)))
    for packet, word in zip(packets, coded, strict=True):
        assert (word == codelink.Code(name, packet.size).encode(packet)).all()
    decoded, tags = run_tagged(coded, codelink.tagged_decoder(name, max(lengths), input="hard"))
    assert [each.tolist() for each in decoded] == [each.tolist() for each in packets]
    assert [(offset, value) for offset, key, value in tags if key == "valid"] == [
        (offset, True) for offset in np.cumsum([0] + lengths[:-1])]


def test_bad_packets_are_dropped_and_tags_keep_their_places():
    tags = [make_tag(5, "packet_len", 400), make_tag(405, "packet_len", "text"),
            make_tag(410, "packet_len", 324), make_tag(510, "middle", 1),
            make_tag(733, "tx_eob", 1)]
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(blocks.vector_source_b([1] * 740, tags=tags), codelink.tagged_encoder(WIFI),
                      sink)
    flowgraph.run()
    assert list(sink.data()) == codelink.Code(WIFI).encode([1] * 324).tolist()
    assert [(tag.offset, str(tag.key)) for tag in sink.tags()] == [
        (0, "packet_len"), (200, "middle"), (647, "tx_eob")]
