# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode --trace` prints, against the same work done here."""

import re

import numpy as np
import pytest
from gnuradio import codelink

from commands import THREE_STATES, assert_refused, output, run

TYPED = [-0.6, 2.2, -1.2, -1.8, 1.4, -2.0, -2.4, 2.2, 1.2, -1.4]


def table_after(title, text):
    """The rows of the first table after these words, by the headings' columns."""
    heading, *rows = re.search(r"\n\n((?:  .*\n)+)", text[text.index(title):])[1].splitlines()
    starts = [match.start() for match in re.finditer(r"(?<=  )\S", heading)]
    return [[row[start:end].strip() for start, end in zip(starts, starts[1:] + [None])]
            for row in rows]


def test_viterbi_metrics_add_up():
    text = output("decode --code conv:5,7 --trace 11 01 01 11 01 00 01 11").decode()
    metrics, survivors, path = {"0": 0}, {}, ""
    for step, received, states, bit, sent, branch, total, survives, decoded in table_after(
            "Viterbi", text):
        if step:
            metrics, survivors = survivors or metrics, {}
            signs = ["1" if float(value) > 0 else "0" for value in received.split()]
        before, after = states.split(" -> ")
        assert int(branch) == sum(a != b for a, b in zip(signs, sent))
        assert int(total) == metrics[before] + int(branch)
        if survives:
            survivors[after] = int(total)
        path += bit if decoded and survives else ""
    assert survivors == {"0": 1} and path == "10010100" and text.endswith("\n100101\n")


def test_alpha_gamma_and_beta_give_the_posteriors():
    text = codelink.Code(THREE_STATES, 3).trace(TYPED, soft=True)
    alphas, betas = ({int(step): list(map(float, row)) for step, *row in table_after(name, text)}
                     for name in ("Alpha", "Beta"))
    odds, now = np.zeros((6, 2)), 0
    for step, _, states, bit, _, gamma in table_after("Gamma", text):
        now = int(step or now)
        before, after = map(int, states.split(" -> "))
        odds[now, int(bit)] += alphas[now - 1][before] * float(gamma) * betas[now][after]
    assert np.log(odds[1:4, 1] / odds[1:4, 0]) == pytest.approx([2.07929, -2.75112, -2.27077], 1e-3)


def test_syndrome_and_error_pattern():
    name = "linear:G=1111111,1110000,1011010,0111100"
    text = output(f"decode --code {name} --algorithm syndrome --trace 0111011").decode()
    code, word = codelink.Code(name), [0, 1, 1, 1, 0, 1, 1]
    checks = np.array([list(map(int, row[1])) for row in table_after("Checks", text)])
    assert (code.syndrome(word) == checks @ word % 2).all()
    assert not code.syndrome(code.encode(np.eye(4))).any()
    assert code.error_pattern(word).tolist() == [0, 0, 0, 1, 0, 0, 0]
    assert re.search(r"error pattern +0001000\n +codeword +0110011\n +message +1101", text)


@pytest.mark.parametrize("algorithm", ["sum-product-flooding", "sum-product", "min-sum"])
def test_ldpc_messages_add_up(algorithm):
    code = codelink.Code("ldpc:H=101010,100101,011001,010110", algorithm=algorithm, iterations=2,
                         early_stop=False)
    llrs = np.log([9] + [2 / 3] * 5)
    text = code.trace(llrs, soft=True)
    sums = np.array([float(row[1]) for row in table_after("From the channel", text)])
    messages = table_after("Iteration 2, messages", text)
    for check, bit, _, _, answer, _ in messages:
        sums[int(bit) - 1] += float(answer)
        others = [float(row[2]) for row in messages if row[0] == check and row[1] != bit]
        exact = -2 * np.arctanh(np.prod(np.tanh(np.divide(others, 2))))
        assert float(answer) == pytest.approx(exact, abs=0.35 if algorithm == "min-sum" else 1e-4)
    assert sums[code.information_positions] == pytest.approx(code.decode_soft(llrs), abs=1e-3)
    if algorithm == "sum-product-flooding":
        assert table_after("Iteration 1, messages", text)[0][5] == "0.520000"
        assert table_after("Iteration 1, a-post", text)[0][2] == "0.115358"


def test_turbo_codes_and_concatenations_show_each_decoder():
    code = codelink.Code("turbo:7,5", 8, algorithm="log-map", iterations=2, early_stop=False)
    llrs = np.random.default_rng(1).normal(size=code.n)
    rows = np.array(table_after("Iteration 2", code.trace(llrs)), float)
    assert rows[:, 1:4].sum(axis=1) == pytest.approx(code.decode_soft(llrs), abs=1e-3)
    sent = output("encode --code hamming:7,4+conv:7,5 1011")
    text = output("decode --code hamming:7,4+conv:7,5 --trace", input=sent).decode()
    assert text.index("Alpha") < text.index("Decoding hamming") < text.index("syndrome")
    assert text.endswith("\n1011\n")


def test_a_large_example_is_refused():
    assert_refused(run("decode --code ccsds --trace", "10" * 100), "small example")
    assert_refused(run("decode --code ldpc:wifi-648-1/2 --trace", "0" * 648), "500 ones")
    assert_refused(run("decode --code repeat:2 --trace", "0" * 100), "16 frames")
    assert_refused(run("decode --code ccsds --mode streaming --trace 11"), "truncated")
