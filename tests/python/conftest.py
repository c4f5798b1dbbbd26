# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess

import pytest

from commands import ROOT
from radios import Emulator


@pytest.fixture(scope="session")
def recordings():
    folder = ROOT.parent / "shared" / "data" / "recordings"
    if not (folder / "by701.wav").exists():
        pytest.skip(f"the off-air recording is not part of the project; put it in {folder}")
    return folder


@pytest.fixture
def emulate():
    """Starts emulators on free ports of the loopback address, and ends them after the test."""
    started = []

    def start(options=""):
        started.append(Emulator(options))
        return started[-1]

    yield start
    for emulator in started:
        emulator.end()


@pytest.fixture(scope="session")
def screen(tmp_path_factory):
    """An environment with a virtual display, and a home of its own for Qt's settings."""
    reader, writer = os.pipe()
    server = subprocess.Popen(
        ["Xvfb", "-displayfd", str(writer), "-screen", "0", "1280x900x24", "-nolisten", "tcp",
         "-noreset"], pass_fds=[writer], stderr=subprocess.DEVNULL)
    os.close(writer)
    with os.fdopen(reader) as announced:
        number = announced.readline().strip()
    home = str(tmp_path_factory.mktemp("home"))
    yield {**os.environ, "DISPLAY": f":{number}", "HOME": home, "XDG_RUNTIME_DIR": home,
           "QT_QPA_PLATFORM": "xcb"}
    server.terminate()
    server.wait()
