# SPDX-License-Identifier: GPL-3.0-or-later
import subprocess

import numpy as np
import pytest
from gnuradio import codelink

from commands import THREE_STATES, assert_refused, output, run

DATA = np.random.default_rng(1).bytes(70_001)
PACKED = "--input-format packed --output-format packed"


def test_typed_examples():
    assert output("encode --code conv:5,7 --mode truncated 1001010") == b"11011111010001\n"
    assert output("decode --code conv:5,7 --mode truncated 0 ? ? 1 0 1") == b"010\n"
    received = "-0.6 2.2 -1.2 -1.8 1.4 -2.0 -2.4 2.2 1.2 -1.4"
    for typed in (received.split(), [received], [received.replace(" ", ",")]):
        assert output("decode --code", THREE_STATES, *typed) == b"100\n"


def test_text_has_one_frame_a_line():
    coded = output("encode --code conv:7,5 --frame-bits 2", input=b"10 11\r\n1")
    assert coded == b"11101100\n11010111\n111011\n"
    assert output("decode --code conv:7,5 --frame-bits 2 -", input=coded) == b"10\n11\n1\n"


@pytest.mark.parametrize("options", [
    "--code ccsds", "--code ccsds@7/8 --frame-bits 800", "--code lte --mode tail-biting",
    "--code ccsds@5/6 --mode streaming --differential", "--code none --mode truncated",
])
@pytest.mark.parametrize("size", [1, 256, len(DATA)])
def test_bytes_round_trip_through_a_pipe(options, size):
    coded = output(f"encode {options} {PACKED}", input=DATA[:size])
    assert output(f"decode {options} {PACKED}", input=coded) == DATA[:size]


@pytest.mark.parametrize("form, dtype, gain", [("float32", "<f4", 1), ("int8", "i1", 30)])
def test_noisy_files(tmp_path, form, dtype, gain):
    (tmp_path / "data").write_bytes(DATA)
    output("encode --code ccsds --input-format packed --output-format unpacked data -o coded",
           cwd=tmp_path)
    signs = 2.0 * np.fromfile(tmp_path / "coded", "u1") - 1
    noisy = signs + np.random.default_rng(2).normal(0, 0.4, signs.size)
    (gain * noisy).astype(dtype).tofile(tmp_path / "soft")
    output(f"decode --code ccsds --input-format {form} --output-format packed soft -o back",
           cwd=tmp_path)
    assert (tmp_path / "back").read_bytes() == DATA


def test_a_stream_can_be_joined_anywhere():
    bits = np.unpackbits(np.frombuffer(DATA[:1000], "u1"))
    coded = codelink.Code("conv:7,5", mode="streaming").encode(bits)
    decoded = output("decode --code conv:7,5 --mode streaming --align --input-format unpacked "
                     "--output-format unpacked", input=(1 - coded[101:]).tobytes())
    assert decoded.endswith(bits[60:].tobytes())


def test_a_frame_leaves_a_pipe_at_once():
    command = "codelink encode --code none --frame-bits 4 --input-format unpacked".split()
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"\1\0\1\1")
        process.stdin.flush()
        assert process.stdout.readline() == b"1011\n"


def test_a_failure_leaves_the_output_file_as_it_was(tmp_path):
    (tmp_path / "out").write_text("precious")
    result = run("decode --code ccsds --input-format float32 -o out", cwd=tmp_path,
                 input=bytes(4 * 4108 * 100 + 2))
    assert_refused(result, "middle of a float32 value")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "precious")]


def test_a_full_disk_is_an_error():
    assert_refused(run("encode --code ccsds 101 -o /dev/full"), "No space left")
    with open("/dev/full", "wb") as full:
        assert_refused(run("encode --code ccsds 101", stdout=full), "No space left")


@pytest.mark.parametrize("command, words", [
    ("encode --code ccsds", "the input is empty"),
    ("encode --code ccsds 0121", "'0121' is not made of"),
    ("encode --code ccsds 01?", "erasure"),
    ("encode --code ccsds no-such-file", "no-such-file: No such file"),
    ("encode --code ccsds /bin/sh", "--input-format"),
    ("encode --code ccsds --input-format unpacked /bin/sh", "0 or 1"),
    ("encode --code ccsds --output-format packed 101", "whole bytes"),
    ("encode --code ccsds --differential 101", "--mode streaming"),
    ("encode --code conv:[1,D,1;D,1,1] --frame-bits 2 101", "2 bits a step"),
    ("encode --code conv:[1,D,1;D,1,1] --mode streaming 101", "whole steps"),
    ("encode --code ccsds 1 -o /no/such/folder/out", "/no/such/folder/out: No such file"),
    ("decode --code conv:7,5 1110110", "the nearest have 6 and 8"),
    ("decode --code conv:7,5 0,5 -1,5", "decimal commas"),
    ("decode --code fsm:absent.fsm 11", "cannot read absent.fsm"),
])
def test_bad_input(command, words):
    assert_refused(run(command), words)


def test_codes_lists_every_name():
    listed = [line.split()[0] for line in output("codes").decode().splitlines() if line]
    assert set(codelink.codes()) <= set(listed) and "ccsds" in listed
