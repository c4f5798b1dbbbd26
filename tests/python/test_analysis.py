# SPDX-License-Identifier: GPL-3.0-or-later
"""The worked examples of `codelink analyze`, and its diagrams."""

import json
import re
import shlex
from xml.etree import ElementTree

import numpy as np
import pytest
import sympy
from gnuradio import codelink, trellis

from commands import THREE_STATES, assert_refused, output, run

SYMBOLS = {name: sympy.Symbol(name) for name in "ID"}


def facts(name):
    return codelink.Analysis(name).facts


def assert_same_function(found, expected):
    assert sympy.cancel(sympy.sympify(found, SYMBOLS) - sympy.sympify(expected, SYMBOLS)) == 0


@pytest.mark.parametrize("name, function", [
    ("conv:5,7", "I*D^5/(1-2*I*D)"),
    ("conv:5,3,7", "I*D^7/(1-I*D-I*D^3)"),
    ("conv:1,6", "I*D^3/(1-I*D-I*D^3)"),
    ("conv:3,3,3,1", "I*D^7/(1-I*D)"),
    ("conv:[1+D,D,1+D;D,1,1]", "I*D^3*(1+I^2+I*D+D^2+I*D^3-I^2*D^4-I*D^5)"
                               "/(1-I*D-I^3*D-2*I^2*D^2-I*D^3+I^2*D^4+I^3*D^5)"),
    (THREE_STATES, "I^3*D^4/(1-D-I*D^2)"),
])
def test_transfer_functions(name, function):
    assert_same_function(facts(name)["transfer_function"], function)


def test_sixteen_states_equal_sympys_solution_in_lowest_terms():
    found = facts("conv:23,35")
    field = sympy.QQ.frac_field(*SYMBOLS.values())
    matrix = [[field(int(row == column)) for column in range(16)] for row in range(16)]
    start = [[field.zero] for _ in range(16)]
    for state, row in enumerate(found["state_table"]):
        for bit, (following, sent) in enumerate(zip(row["next"], row["output"])):
            gain = field.gens[0]**bit * field.gens[1]**sent.count("1")
            if state:
                matrix[following][state] -= gain
            elif bit:
                start[following][0] = gain
    system = sympy.polys.matrices.DomainMatrix
    solution = system(matrix, (16, 16), field).lu_solve(system(start, (16, 1), field))
    expected = solution.to_Matrix()[0]
    assert_same_function(found["transfer_function"], str(expected))
    ours = sympy.denom(sympy.sympify(found["transfer_function"], SYMBOLS))
    assert sympy.degree(ours, SYMBOLS["D"]) == sympy.degree(sympy.denom(expected), SYMBOLS["D"])


@pytest.mark.parametrize("name, rows", [
    ("conv:[1,D,1,0;0,1,D,1]", [[3, 2, 2], [4, 2, 4], [5, 2, 6]]),
    ("conv:[1+D,D,1,1+D;D,1+D,1,1]", [[3, 1, 2], [4, 1, 3], [5, 3, 9]]),
    ("conv:[1,D,1+D;D^2,1,1+D+D^2]", [[4, 1, 1], [5, 8, 18], [6, 24, 96]]),
    ("conv:[1+D,D,1+D;D,1,1]", [[3, 2, 4], [4, 5, 18], [5, 15, 73]]),
    ("conv:171,133", [[10, 11, 36], [12, 38, 211], [14, 193, 1404], [16, 1331, 11633]]),
    ("conv:561,753", [[12, 11, 33], [14, 50, 281], [16, 286, 2179]]),
    ("conv:133,171,165", [[15, 3, 7], [16, 3, 8], [17, 6, 22]]),
    ("ccsds@3/4", [[5, 8, 42], [6, 31, 201], [7, 160, 1492]]),  # Haccoun and Bégin, 1989
    ("conv:46321,51271,70535,63667,73277,76513", [[56, 1, 2]]),
])
def test_spectra(name, rows):
    found = facts(name)
    assert found["spectrum"][:len(rows)] == rows and found["distance"] == rows[0][0]


def test_a_catastrophic_code_gets_no_bound():
    found = json.loads(output("analyze conv:6,5 --json"))
    assert found["catastrophic"] is True and found["common_factor"] == "1+D"
    assert not {"bounds", "spectrum", "transfer_function"} & set(found)
    assert b"Bounds" not in output("analyze conv:5,3")


def test_the_three_state_machine_is_reported_both_ways():
    analysis = codelink.Analysis(THREE_STATES)
    found = analysis.facts
    assert (found["distance"], found["reference_distance"], found["catastrophic"]) == (3, 4, True)
    assert sorted(found["catastrophic_loop"]) == [[1, 2], [2, 1]]
    assert [row["tail"] for row in found["state_table"]] == ["00", "11", "10"]
    z = 0.3
    assert analysis.bounds(z, "erasure")["bhattacharyya_ber"] == pytest.approx(
        z**4 * (3 - 3 * z - 2 * z * z) / (1 - z - z * z)**2)
    assert "that path only" in " ".join(analysis.text().split())


def test_divergence_is_marked():
    bounds = json.loads(output("analyze conv:5,7 --json --ebn0 1,2"))["bounds"]["gaussian"]
    assert bounds["diverges_at"] == pytest.approx(10 * np.log10(2 * np.log(2)))
    assert [(point["diverges"], point["union_ber"] is None) for point in bounds["points"]] == [
        (True, True), (False, False)]


def test_each_notation_names_the_same_code():
    generators = facts("ccsds")["generators"]
    assert generators["gr_fec"] == [79, -109] and generators["octal"] == [["171", "133"]]
    found = facts("conv:15,17,13")
    machine = trellis.fsm(1, 3, found["generators"]["gr_trellis"])
    assert list(machine.OS()) == [int(sent, 2) for row in found["state_table"]
                                  for sent in row["output"]]
    assert facts("rsc:13,15")["generators"]["polynomials"] == [["1", "(1+D+D^3)/(1+D^2+D^3)"]]


@pytest.mark.parametrize("name", ["conv:7,5+conv:3,1", "parity:3+conv:7,5@11,10"])
def test_a_concatenations_generator_encodes_alike(name):
    rows = facts(name)["generators"]["polynomials"]
    equivalent = "conv:[" + ";".join(map(",".join, rows)) + "]"
    bits = np.random.default_rng(1).integers(0, 2, 48, np.uint8)
    assert np.array_equal(*(codelink.Code(each, 48, mode="truncated").encode(bits)
                            for each in (name, equivalent)))


@pytest.mark.parametrize("name, weights, leaders, more", [
    ("linear:H=11101000,10110100,01110010,11010001", "1 0 0 0 14 0 0 0 1", "1 8 7", {}),
    ("linear:G=1011100,1110010,0111001", "1 0 0 0 7", "1 7 7 1",
     {"cyclic_generator": "1+X^2+X^3+X^4"}),
    ("linear:G=1111111,1110000,1011010,0111100", "1 0 0 7 7 0 0 1", "1 7", {"perfect": True}),
    ("linear:G=101101,011110,111000", "1 0 0 4 3", "1 6 1", {"cyclic": False}),
    ("linear:G=100110,010101,001011", "1 0 0 4 3", "1 6 1", {"H": ["110100", "101010", "011001"]}),
    ("linear:G=10011,01110", "1 0 0 2 1", "1 5 2", {"perfect": False}),
    ("linear:G=1010,0111", "1 0 1 2", "1 3",
     {"detects": 1, "corrects": 0, "systematic_last": {"G": ["1010", "1101"],
                                                       "H": ["1011", "0101"]}}),
    ("linear:G=01010,10011,00101", "1 0 2 4 1", "1 3", {"distance": 2}),
    ("repeat:3+parity:4", "1 0 0 0 1", "1 4 3", {"G": ["1111"]}),
    ("parity:4+linear:G=01110,10101", "1 0 0 0 2 0 4 0 1", "1 10 39 50 24 4",
     {"k": 3, "n": 10, "distance": 4}),
])
def test_block_codes(name, weights, leaders, more):
    found = facts(name)
    assert " ".join(map(str, found["weights"])).rstrip("0 ") == weights
    assert " ".join(map(str, found["leader_weights"])) == leaders
    assert {key: found[key] for key in more} == more
    checks = np.array([list(map(int, row)) for row in found["H"]])
    for number, pattern in enumerate(found["syndrome_table"]):
        assert int("".join(map(str, checks @ list(map(int, pattern)) % 2)), 2) == number


def test_the_exact_word_error_rate():
    p, q = 0.02, 0.98
    assert codelink.Analysis("linear:G=100110,010101,001011").bounds(p, "bsc")[
        "exact_wer"] == pytest.approx(1 - q**6 - 6 * p * q**5 - p**2 * q**4)


@pytest.mark.parametrize("name, expected", [
    ("ldpc:H=101010,100101,011001,010110", {"rank": 3, "k": 3, "girth": 6, "distance": 3}),
    ("ldpc:wifi-648-1/2", {"circulant_size": 27, "row_degrees": [[7, 216], [8, 108]]}),
    ("ldpc:dvbs2-16200-1/2", {"circulant_size": 360, "k": 7200}),
    ("ldpc:ar4ja-1024-1/2", {"unsent": 512, "columns": 2560, "rate": 0.5}),
])
def test_ldpc_codes(name, expected):
    found = facts(name)
    assert {key: found[key] for key in expected} == expected


def test_every_listed_code_has_a_report():
    names = [name for name in codelink.codes() if codelink.is_code(name)]
    assert len(names) > 15
    for name in [*names, "hamming:1023,1013", "repeat:101", "linear:G=1", "rsc:6,5",
                 "hamming:7,4+interleave+ccsds", "conv:7,5@1,0"]:
        analysis = codelink.Analysis(name)
        assert json.loads(json.dumps(analysis.report(), allow_nan=False))["n"] > 0
        assert "Shannon limit" in analysis.text()


def svg_texts(path):
    return [node.text for node in ElementTree.parse(path).iter() if node.tag.endswith("}text")]


@pytest.mark.parametrize("name, kind, text, count", [
    ("conv:171,133", "encoder", "+", 8), ("rsc:13,15", "encoder", "+", 4),
    ("hamming:7,4", "encoder", "+", 6), ("conv:5,7", "state", "1/01", 1),
    ("conv:5,7", "trellis", "11", 7), ("conv:5,7", "tree", "0/00", 5),
    ("conv:5,7", "detours", "ID", 2), ("ldpc:H=101010,100101,011001,010110", "tanner", "s₄", 1),
])
def test_diagrams_hold_what_they_should(tmp_path, name, kind, text, count):
    codelink.Analysis(name).diagram(kind, str(tmp_path / "d.svg"))
    assert [each.strip() for each in svg_texts(tmp_path / "d.svg")].count(text) == count


def test_a_trellis_shows_the_decoded_path(tmp_path):
    command = f"analyze {THREE_STATES} --diagram trellis"
    received = "--received -0.6 2.2 -1.2 -1.8 1.4 -2.0 -2.4 2.2 1.2 -1.4".split()
    source = output(command, *received).decode()
    assert re.findall(r'label="([^"]*)"', source)[-5:] == ["1", "0", "0", "1 (tail)", "1 (tail)"]
    assert source.count('penwidth="3"') == 5
    output(command, "-o", tmp_path / "path.png", *received)
    assert (tmp_path / "path.png").read_bytes().startswith(b"\x89PNG")


def test_a_name_in_a_diagram_stays_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    name = 'a"];x->y[\\N&lt;.fsm'
    (tmp_path / name).write_text("2 1 2 0 0 0 1")
    codelink.Analysis(f"fsm:{name}").diagram("state", "d.svg")
    assert f"fsm:{name}" in svg_texts("d.svg")


@pytest.mark.parametrize("arguments, words", [
    ("", "name one code"), ("conv:79,109", "octal"), ("ccsds --diagram state", "limit is 32"),
    ("ccsds --diagram tanner", "LDPC"), ("hamming:7,4 --diagram tree", "trellis code"),
    ("ccsds --diagram encoder -o x.gif", ".svg"), ("ccsds -o x.svg", "for --diagram"),
    ("conv:5,7 --diagram trellis --received 101", "coded bits"), ("ccsds --ebn0 3:1:1", "FIRST"),
    ("ccsds --probability 2", "chance"), (f"{shlex.quote(THREE_STATES)} --reference 2", "bits"),
])
def test_bad_input(tmp_path, arguments, words):
    assert_refused(run("analyze " + arguments, cwd=tmp_path), words)
    assert not list(tmp_path.iterdir())
