# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of `codelink link`, worked through its own controls."""

import json
import re
import subprocess
import sys

from commands import output

DRIVER = """
import sys
from PyQt5 import QtCore, QtWidgets
from gnuradio.codelink.cli.main import main

def script():
    window, = [widget for widget in QtWidgets.QApplication.topLevelWidgets() if widget.isVisible()]
    ebn0, offset = window.findChildren(QtWidgets.QDoubleSpinBox)
    correction = window.findChild(QtWidgets.QCheckBox)

    def shown(*starts):
        while not any(label.text().startswith(starts)
                      for label in window.findChildren(QtWidgets.QLabel)):
            yield
        print("saw", starts[0])

    yield from shown("locked")
    ebn0.setValue(10)
    yield from shown("10.0 dB", "9.9 dB")
    offset.setValue(-250000)
    yield from shown("-250,0", "-249,9")
    yield from shown("0 errors in")
    correction.click()
    yield from shown("NO LOCK")
    correction.click()
    yield from shown("locked")
    yield from shown("0 errors in")
    window.close()
    yield

def run_with_script(run=QtWidgets.QApplication.exec_):
    steps = script()
    ticker = QtCore.QTimer()
    ticker.timeout.connect(lambda: next(steps, None))
    ticker.start(50)
    return run()

QtWidgets.QApplication.exec_ = staticmethod(run_with_script)
sys.exit(main(["link", "--offset", "120k"]))
"""


def test_the_controls_work_and_the_window_closes(screen):
    result = subprocess.run([sys.executable, "-c", DRIVER], env=screen, capture_output=True,
                            text=True, timeout=90)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("saw") == 7 and "Bit errors" in result.stdout
    assert "Warning" not in result.stderr


def test_a_sweep_runs_in_the_window(screen, tmp_path):
    printed = output("link --sweep 1.5,2.5 --seconds 1.5 -o r.json", env=screen, cwd=tmp_path)
    loss = re.search(rb"Loss against ideal synchronisation: (\S+) dB", printed)
    assert abs(float(loss[1])) < 0.3
    measured = json.loads((tmp_path / "r.json").read_text())["points"][:2]
    assert [point["ebn0_db"] for point in measured] == [1.5, 2.5]


def test_the_window_ends_by_itself_after_its_time(screen):
    assert b"in 250,000 bits" in output("link --seconds 1", env=screen)
