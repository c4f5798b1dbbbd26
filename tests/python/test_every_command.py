# SPDX-License-Identifier: GPL-3.0-or-later
"""What holds for all subcommands: their help, and how they end when things go wrong."""

import os
import re
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from gnuradio.codelink.cli.main import make_parser

from commands import ROOT, assert_refused, output, run

SUBCOMMANDS = make_parser()._actions[-1].choices
CAPTURE = ROOT / "tests/captures/format-1.sigmf-meta"
PRINTING = ["link --headless --bits 1e4", f"rx {CAPTURE} --json", "encode --code ccsds 1011",
            "decode --code repeat:3 101", "analyze ccsds", "sim --code none --ebn0 0", "codes",
            "emulate-pluto --port 0", "--help"]


@pytest.mark.parametrize("name", SUBCOMMANDS)
def test_the_examples_in_the_help_are_valid_and_in_the_man_page(name):
    text = SUBCOMMANDS[name].format_help().partition("examples:")[2].replace("\\\n", "")
    examples = re.findall(rf"codelink ({name}\b[^|&<>#\n]*)", text)
    assert examples
    page = (ROOT / "build/apps/codelink.1").read_text().replace("\\-", "-")
    for example in examples:
        assert make_parser().parse_args(shlex.split(example)).command == name
        assert example[:20].partition("'")[0] in page
    assert all(action.help for action in SUBCOMMANDS[name]._actions)


@pytest.mark.parametrize("command", PRINTING)
def test_a_full_disk_or_a_closed_pipe(command):
    with open("/dev/full", "wb") as full:
        assert_refused(run(command, stdout=full), "No space left")
    reader, writer = os.pipe()
    os.close(reader)
    result = run(command, stdout=writer)
    os.close(writer)
    assert result.returncode == 141 and b"Error" not in result.stderr


@pytest.mark.parametrize("command", [
    "tx --bits 1e6 --record out", "analyze conv:7,5 --diagram state -o out.svg",
    "sim --code none --ebn0 0:6:0.5 --bits 1e4 -o out.json",
    "sim --code none --ebn0 0 --plot out.png", "encode --code repeat:999 1011011 -o out"])
def test_a_disk_that_fills_up_under_a_file(command, tmp_path):
    result = run(command, cwd=tmp_path,
                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300)))
    assert result.returncode == 2 and b"Traceback" not in result.stderr
    assert re.search(rb"out\S*: File too large", result.stderr)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("command, words", [
    ("link --headless --attenuation 9", "--attenuation is for a Pluto"),
    ("link --headless --packet-bytes 9", "--packet-bytes is for --packets"),
    (f"rx {CAPTURE} --modulation qpsk", "need --sync"),
    (f"rx {CAPTURE} --sync 1ACF --timeout 3", "--timeout is for packets"),
    ("decode --code ccsds --modulation qpsk 11", "for --align"),
    ("analyze conv:7,5 --diagram state --full", "not a diagram"),
    ("encode --code ccsds 1 -o ''", "name is empty"),
    ("link --bits " + "9" * 400, "whole number"),
    ("sim --code ccsds --waveform --samples-per-symbol 2 --offset 140k --ebn0 9", "-0.5 and 0.5")],
    ids=lambda text: text[:20])
def test_an_option_that_cannot_work_is_refused(command, words):
    assert_refused(run(command), words)


def is_at_work(process):
    """Past loading, during which Ctrl-C has its default effect."""
    status = Path(f"/proc/{process.pid}/status").read_text()
    caught = int(re.search(r"SigCgt:\s*(\w+)", status)[1], 16) >> (signal.SIGINT - 1) & 1
    return caught and "codelink_python" in Path(f"/proc/{process.pid}/maps").read_text()


@pytest.mark.parametrize("command", [
    "link --headless --packets --seconds 1000", "link --headless --sweep 8,9 --bits 1e12",
    "tx - --record out", "rx - --format cs16 --sample-rate 1M", "rx -", "encode --code ccsds",
    "decode --code ccsds", "analyze ldpc:/dev/stdin",
    "sim --code ccsds --ebn0 12 --bits 1e14", "emulate-pluto --port 0"])
def test_ctrl_c(command, tmp_path):
    with subprocess.Popen(["codelink", *command.split()], cwd=tmp_path, stdin=subprocess.PIPE,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        try:
            while not is_at_work(process):
                assert process.poll() is None
                time.sleep(0.02)
            time.sleep(0.3)
            process.send_signal(signal.SIGINT)
            status = process.wait(20)
        finally:
            process.kill()
        assert b"Traceback" not in process.stderr.read()
    assert status == 130


def test_being_terminated_leaves_no_draft(tmp_path):
    with subprocess.Popen("codelink encode --code ccsds --input-format packed -o out".split(),
                          cwd=tmp_path, stdin=subprocess.PIPE) as process:
        while not list(tmp_path.glob("*/output")):
            assert process.poll() is None
            time.sleep(0.02)
        time.sleep(0.1)
        process.terminate()
        assert process.wait(20) == 130
    assert not list(tmp_path.iterdir())


HUGE = 4_000_000_000
OVERSIZE = [
    ("ldpc:FILE", f"{HUGE} {HUGE // 2}\n3 6\n", "FILE:1"),
    ("ldpc:FILE", "2000000 1000000\n900000 900000\n", "1 to 262144"),
    ("ldpc:FILE,z=200000", "0 1 2 3 4 5 6 7\n7 6 5 4 3 2 1 0\n", "262144"),
    ("fsm:FILE", f"256 {HUGE} 4\n", "FILE:1"),
    ("linear:G=FILE", "1" * 3_000_000, "may have 1024 bits"),
    ("codebook:/dev/zero", "", "64 MiB"),
    ("conv:7777777777,5", "", "K = 15"),
    (f"turbo:13,15,k={HUGE}", "", "1 to 1048576"),
    (f"repeat:{HUGE}", "", "at most 1024"),
    ("hamming:1048575,1048555", "", "at most 1024"),
    ("+".join(["repeat:1000"] * 4), "", "limit"),
]


@pytest.fixture(scope="module")
def memory_cap():
    """Of data, 200 MB above what the command starts with."""
    loaded = subprocess.check_output([sys.executable, "-c", "import gnuradio.codelink.cli.main\n"
                                      "print(open('/proc/self/status').read())"])
    size = (int(re.search(rb"VmData:\s*(\d+)", loaded)[1]) << 10) + (200 << 20)
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (size, size))


@pytest.mark.parametrize("name, text, words", OVERSIZE, ids=range(len(OVERSIZE)))
def test_sizes_past_the_limits_are_refused_before_memory_is_taken(name, text, words, memory_cap,
                                                                  tmp_path):
    (tmp_path / "FILE").write_text(text)
    result = run("decode --code", name, "1", cwd=tmp_path, preexec_fn=memory_cap)
    assert_refused(result, words)
    assert b"out of memory" not in result.stderr


def test_what_is_allowed_but_does_not_fit_is_an_error_too(memory_cap):
    assert output("decode --code repeat:3 101", preexec_fn=memory_cap) == b"1\n"
    assert_refused(run("sim --code ccsds --frame-bits 4194304 --ebn0 3", preexec_fn=memory_cap),
                   "out of memory")
