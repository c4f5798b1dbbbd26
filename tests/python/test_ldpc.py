# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC codes against the standards' tables, published files and curves, and GNU Radio."""

import csv
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import codelink, dtv, gr

from commands import assert_refused, link, output, run
from flowgraphs import run_blocks
from outside_data import (DATA, assert_on_curve, dvbs2_matrix, frame_errors, from_circulants,
                          from_ones, from_shifts, needs_data, published_curve, table, write_alist)

DVBS2 = [(n, rate) for n in (64800, 16200)
         for rate in "1/4 1/3 2/5 1/2 3/5 2/3 3/4 4/5 5/6 8/9 9/10".split()][:-1]


def messages(code, frames):
    return np.random.default_rng(1).integers(0, 2, (frames, code.k), np.uint8)


def assert_codewords(matrix, words):
    assert not (matrix @ words.T.astype(int) % 2).any()


def with_punctured_tail(matrix, words):
    """Finds the bits that were not sent, from checks that lack only one."""
    sent = words.shape[1]
    whole = np.pad(words.astype(int), ((0, 0), (0, matrix.shape[1] - sent)))
    for row in np.flatnonzero(matrix[:, sent:].getnnz(axis=1) == 1):
        columns = matrix.indices[matrix.indptr[row]:matrix.indptr[row + 1]]
        whole[:, columns.max()] = whole[:, columns[columns < sent]].sum(axis=1) % 2
    return whole


def assert_known_codewords(code, stem, length, skipped=0):
    lines = (DATA / "standards" / "codewords" / f"{stem}.hex").read_text().split()
    for line in lines:
        word = np.unpackbits(np.frombuffer(bytes.fromhex(line), "u1"))[:length]
        assert (code.encode(word[:code.k]) == word[skipped:skipped + code.n]).all()
    assert lines


@needs_data
@pytest.mark.parametrize("name, path", [
    *((f"wifi-{n}-{a}/{b}", f"wifi/wifi_n{n}_r{a}{b}") for n in (648, 1296, 1944)
      for a, b in ("12", "23", "34", "56")),
    *((f"ccsds-{n}", f"ccsds/tc_n{n}") for n in (128, 256, 512)), ("ccsds-c2", "ccsds/c2_n8176"),
    *((f"ar4ja-{k}-{a}/{b}", f"ccsds/ar4ja_k{k}_r{a}{b}") for k in (1024, 4096, 16384)
      for a, b in ("12", "23", "45")),
])
def test_tables_of_shifts(name, path):
    header, *lines = table(path + ".txt")
    _, blocks, size, k, unsent = map(int, header)
    code = codelink.Code("ldpc:" + name)
    assert (code.k, code.n) == (k, blocks * size - unsent)
    bits = messages(code, 64)
    words = np.concatenate([code.encode(bits), code.encode(bits[:1])])
    assert (words[:64, :k] == bits).all() and (code.decode(words[:64]) == bits).all()
    matrix = from_shifts(size, lines)
    assert_codewords(matrix, with_punctured_tail(matrix, words))
    if not name.startswith("wifi"):
        assert_known_codewords(code, Path(path).name, blocks * size)


@needs_data
@pytest.mark.parametrize("graph", [1, 2])
def test_nr_at_every_lifting_size(graph):
    _, *entries = [list(map(int, line)) for line in table(f"nr/bg{graph}.txt")]
    sizes = [(int(line[0]), int(size)) for line in table("nr/lifting_sizes.txt")
             for size in line[1:]]
    assert len(sizes) == 51
    for index, size in sizes:
        code = codelink.Code(f"ldpc:nr-bg{graph}-{size}")
        bits = messages(code, 2)
        words = code.encode(bits)
        matrix = from_circulants(size, [(row, column, shifts[index])
                                        for row, column, *shifts in entries])
        assert_codewords(matrix, np.hstack([bits[:, :2 * size], words]))
        assert (code.decode(words) == bits).all()
    assert_known_codewords(codelink.Code("ldpc:nr-bg1-384"), "nr_bg1_z384", 68 * 384, 2 * 384)


@pytest.mark.parametrize("n, rate", DVBS2)
def test_dvbs2_equals_gnu_radio(n, rate):
    code = codelink.Code(f"ldpc:dvbs2-{n}-{rate}")
    bits = messages(code, 2)
    peer = dtv.dvb_ldpc_bb(dtv.STANDARD_DVBS2,
                           dtv.FECFRAME_NORMAL if n == 64800 else dtv.FECFRAME_SHORT,
                           getattr(dtv, "C" + rate.replace("/", "_")), dtv.MOD_OTHER)
    words = run_blocks(bits, peer, dtype="u1").reshape(2, n)
    assert (code.encode(bits) == words).all()
    decoded = code.decode_with_report(words ^ (np.arange(n) % 499 == 0))
    assert decoded.valid.all() and (decoded.values == bits).all()


@needs_data
def test_known_dvbs2_codewords():
    for n, rate in DVBS2:
        stem = f"dvbs2_{'normal' if n == 64800 else 'short'}_{rate.replace('/', '_')}"
        assert_known_codewords(codelink.Code(f"ldpc:dvbs2-{n}-{rate}"), stem, n)


def read_alist(path):
    lines = [list(map(int, line.split())) for line in path.read_text().splitlines()
             if line.strip() and not line.startswith("#")]
    matrix = from_ones(*zip(*((index - 1, column) for column in range(lines[0][0])
                              for index in lines[4 + column] if index)))
    return matrix if matrix.shape[0] < matrix.shape[1] else matrix.T


@needs_data
def test_published_files():
    folder = DATA / "matrices"
    with open(folder / "INDEX.csv") as index:
        ranks = {row["file"]: int(row["rank"]) for row in csv.DictReader(index) if row["rank"]}
    assert len(ranks) == 9
    for name, rank in ranks.items():
        code, matrix = codelink.Code(f"ldpc:{folder / name}"), read_alist(folder / name)
        assert (code.n, code.k) == (matrix.shape[1], matrix.shape[1] - rank)
        bits = messages(code, 3)
        assert_codewords(matrix, code.encode(bits))
        assert (code.encode(bits)[:, code.information_positions] == bits).all()

    code = codelink.Code(f"ldpc:{folder}/648_12,z=27")
    bits = messages(code, 3)
    assert (code.encode(bits) == codelink.Code("ldpc:wifi-648-1/2").encode(bits)).all()
    code = codelink.Code(f"ldpc:{folder}/AR4JA_4096_8192.qc")
    assert (code.k, code.n) == (4096, 8192) and frame_errors(code, 2, 20) == 0
    with pytest.raises(ValueError, match=r"alist:1: .*GF\(64\)"):
        codelink.Code(f"ldpc:{folder}/LDPC_N16_K8_GF64_exp.alist")


def test_gnu_radios_own_files():
    paths = sorted(Path(gr.prefix(), "share/gnuradio/fec/ldpc").iterdir())
    for path in paths:
        code = codelink.Code(f"ldpc:{path}")
        assert_codewords(read_alist(path), code.encode(messages(code, 2)))
    assert len(paths) > 10


def peak_megabytes(name):
    program = ("import re, sys; from gnuradio import codelink; codelink.Code(sys.argv[1]);"
               r"print(re.search(r'VmHWM:\s*(\d+)', open('/proc/self/status').read())[1])")
    return int(subprocess.check_output([sys.executable, "-c", program, name])) / 1000


def test_a_long_matrix_with_no_structure(tmp_path):
    random = np.random.default_rng(1)
    matrix = from_ones(np.concatenate([random.permutation(64800) // 6 + 10800 * third
                                       for third in range(3)]), np.tile(np.arange(64800), 3))
    write_alist(tmp_path / "long", matrix)
    code = codelink.Code(f"ldpc:{tmp_path}/long")
    assert code.k == 32402
    assert_codewords(matrix, code.encode(messages(code, 2)))
    assert frame_errors(code, 1.5, 4) == 0
    assert peak_megabytes(code.name) < 200


@needs_data
def test_dvbs2_from_an_alist(tmp_path):
    write_alist(tmp_path / "dvb", dvbs2_matrix("dvbs2/dvbs2_normal_1_2.txt"))
    code = codelink.Code(f"ldpc:{tmp_path}/dvb")
    bits = messages(code, 1)
    assert (code.encode(bits) == codelink.Code("ldpc:dvbs2-64800-1/2").encode(bits)).all()
    assert peak_megabytes(code.name) < 200


@needs_data
@pytest.mark.parametrize("matrix, curve, schedule, iterations, ebn0_db", [
    ("WIMAX_288_576.alist", "(576,288) SPA 100 ite. WiMAX", "FLOODING", 100, 2.0),
    ("WIMAX_288_576.alist", "(576,288) SPA 100 ite. WiMAX", "HORIZONTAL", 100, 2.25),
    ("10GBPS-ETHERNET_1723_2048.alist", "(2048,1723) SPA 100 ite. eth. 10 Gbps", "FLOODING", 100,
     3.4),
    ("CCSDS_64_128.alist", "(128,64) SPA 50 ite. CCSDS", "HORIZONTAL", 50, 4.0),
    ("WIFI_540_648.alist", "(648,540) SPA 5 ite. Wi-Fi", "HORIZONTAL", 5, 4.25),
    ("", "(16200,11880) SPA 10 ite DVB-S2", "FLOODING", 10, 2.9),
])
def test_sum_product_is_on_the_published_curve(matrix, curve, schedule, iterations, ebn0_db):
    code = codelink.Code(
        f"ldpc:{DATA}/matrices/{matrix}" if matrix else "ldpc:dvbs2-16200-3/4",
        algorithm="sum-product" + "-flooding" * (schedule == "FLOODING"), iterations=iterations)
    assert_on_curve(code, published_curve("LDPC " + curve, "BP_" + schedule), ebn0_db)


@pytest.mark.parametrize("name, ebn0_db, allowed_db, frames", [
    ("wifi-648-1/2", 1.7, 0.15, 4000), ("wifi-1944-5/6", 3.3, 0.15, 1500),
    ("dvbs2-16200-1/4", 0.3, 0.25, 200), ("ar4ja-1024-1/2", 1.2, 0.25, 800),
    ("nr-bg2-32", 0.3, 0.25, 800),
])
def test_min_sum_is_close_behind(name, ebn0_db, allowed_db, frames):
    exact = codelink.Code("ldpc:" + name, algorithm="sum-product", iterations=25)
    fast = codelink.Code("ldpc:" + name, iterations=25)
    assert frame_errors(fast, ebn0_db + allowed_db, frames) < frame_errors(exact, ebn0_db, frames)


def test_reports_and_soft_output():
    code = codelink.Code("ldpc:wifi-648-1/2", iterations=7, early_stop=False)
    bits = messages(code, 2)
    llrs = 2.0 * code.encode(bits) - 1
    llrs[1] = np.random.default_rng(1).normal(size=code.n)
    values, valid, iterations = code.decode_with_report(llrs, soft=True)
    assert valid.tolist() == [True, False] and iterations.tolist() == [7, 7]
    assert (values == code.decode_soft(llrs)).all() and ((values > 0) == code.decode(llrs)).all()
    assert codelink.Code(code.name).decode_with_report(llrs[0]).iterations == 1


def test_the_commands(tmp_path):
    data = bytes(np.random.default_rng(1).integers(0, 256, 1000, np.uint8))
    packed = "--code ldpc:wifi-648-1/2 --input-format packed --output-format packed"
    sent = bytearray(output("encode " + packed, input=data))
    sent[::40] = bytes(byte ^ 0x11 for byte in sent[::40])
    assert output("decode --algorithm sum-product " + packed, input=bytes(sent)) == data
    sent[:40] = bytes(40)
    result = run("decode " + packed, input=bytes(sent))
    assert result.returncode == 1 and b"1 of 13 frames are invalid" in result.stderr
    assert_refused(run("encode --code ldpc:ccsds-128 --mode streaming 01"), "works in frames")

    output("tx - --code ldpc:ar4ja-1024-1/2 --record", tmp_path / "sent", input=data)
    assert output("rx --iterations 10", tmp_path / "sent") == data


def test_the_packet_link():
    counts = link("--code ldpc:wifi-1944-1/2 --ebn0 2.3 --bits 1e6")
    assert counts["frames"] == 123 and counts["frame_errors"] <= 1 and counts["channel_ber"] > 0.08
    assert link("--code ldpc:wifi-1944-1/2 --ebn0 2.3 --bits 1e5 --iterations 2")["ber"] > 1e-3
