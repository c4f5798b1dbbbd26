# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers that run the command."""

import json
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
THREE_STATES = f"fsm:{ROOT}/examples/three_state.fsm"


def run(command, *more, **settings):
    """Runs `codelink COMMAND MORE...`."""
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 120, **settings}
    if "input" not in settings:
        settings.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run(["codelink", *shlex.split(command), *map(str, more)], **settings)


def output(command, *more, **settings):
    result = run(command, *more, **settings)
    assert result.returncode == 0, result.stderr
    return result.stdout


def link(arguments):
    return json.loads(output("link --json " + arguments))


def assert_refused(result, words):
    assert result.returncode == 2
    assert not result.stdout
    assert b"Traceback" not in result.stderr
    assert words in result.stderr.decode().splitlines()[-1]
