# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of `codelink link`: the panel, and controls for the simulated channel."""

import signal
import threading
from typing import Callable

from PyQt5 import QtCore, QtWidgets, sip

from ..simulated_link import SimulatedLink
from .panel import link_panel

# Symbols that may be on their way from the channel to the counter.
SYMBOLS_IN_FLIGHT = 12000


def _slider(label: str, unit: str, limits: tuple[float, float], step: float, value: float,
            changed: Callable[[float], None]) -> QtWidgets.QLayout:
    """A slider and a number box that follow each other."""
    box = QtWidgets.QDoubleSpinBox()
    box.setDecimals(1 if step < 10 else 0)
    box.setRange(*limits)
    box.setSingleStep(step)
    box.setSuffix(" " + unit)
    box.setKeyboardTracking(False)
    box.setValue(value)
    slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
    slider.setRange(round(limits[0] / step), round(limits[1] / step))
    slider.setValue(round(box.value() / step))

    def follow_box(number: float) -> None:
        with QtCore.QSignalBlocker(slider):
            slider.setValue(round(number / step))
        changed(number)

    box.valueChanged.connect(follow_box)
    slider.valueChanged.connect(lambda steps: box.setValue(steps * step))
    row = QtWidgets.QHBoxLayout()
    for widget in (QtWidgets.QLabel(label), slider, box):
        row.addWidget(widget)
    return row


def _controls(link: SimulatedLink, parent: QtWidgets.QWidget) -> QtWidgets.QLayout:
    settings = link.settings
    # Counts restart once a change has reached the counter, so they describe one setting.
    settled = QtCore.QTimer(parent)
    settled.setSingleShot(True)
    settled.setInterval(100 + round(min(1000 * SYMBOLS_IN_FLIGHT / settings.baud, 1e6)))
    settled.timeout.connect(link.reset_counts)

    def restarting_counts(change: Callable[[float], None]) -> Callable[[float], None]:
        def apply(value: float) -> None:
            change(value)
            settled.start()
        return apply

    correction = QtWidgets.QCheckBox("Carrier correction")
    correction.setChecked(settings.carrier_correction)
    correction.toggled.connect(restarting_counts(link.receiver.set_carrier_correction))
    reset = QtWidgets.QPushButton("Reset counts")
    reset.clicked.connect(link.reset_counts)

    reach = max(1.25 * settings.baud, abs(settings.offset))
    edge = int(settings.sample_rate / 2)
    offsets = (max(-reach, -edge - settings.carrier), min(reach, edge - settings.carrier))
    ebn0s = (min(-2, settings.ebn0), max(15, min(settings.ebn0, 100)))
    row = QtWidgets.QHBoxLayout()
    row.setSpacing(12)
    row.addLayout(_slider("Eb/N0", "dB", ebn0s, 0.1, settings.ebn0,
                          restarting_counts(link.channel.set_ebn0_db)), 1)
    row.addLayout(_slider("Offset", "Hz", offsets, settings.baud / 250, settings.offset,
                          restarting_counts(link.set_offset)), 1)
    row.addWidget(correction)
    row.addWidget(reset)
    return row


def run_in_window(link: SimulatedLink) -> bool:
    """Runs until the window closes or the link ends. False if Ctrl-C ended it."""
    settings = link.settings
    application = QtWidgets.QApplication(["codelink"])
    panel = link_panel(settings.sample_rate)
    link.connect(link.channel, (panel, 0))
    link.connect((link.receiver, 1), (panel, 1))
    for block in (link.receiver, link.decoder, link.counter):
        link.msg_connect(block, "status", panel, "status")

    window = QtWidgets.QWidget()
    window.setWindowTitle(f"codelink link: {settings.code}, {settings.modulation.upper()}, "
                          f"{settings.baud:,g} Bd, simulated channel")
    layout = QtWidgets.QVBoxLayout(window)
    layout.addWidget(panel.widget, 1)
    layout.addLayout(_controls(link, window))
    window.resize(1150, 760)
    window.show()

    interrupted = threading.Event()
    signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    link.start()
    waiter = threading.Thread(target=link.wait)
    waiter.start()

    def close_if_over() -> None:
        if interrupted.is_set() or not waiter.is_alive():
            application.quit()

    watchdog = QtCore.QTimer(window)
    watchdog.timeout.connect(close_if_over)
    watchdog.start(100)
    application.exec_()
    link.stop()
    waiter.join()
    # Qt sinks crash if Python destroys their widgets or the application before them, so those
    # are left to the end of the process.
    for survivor in (window, application):
        sip.transferto(survivor, None)  # type: ignore[arg-type]
    return not interrupted.is_set()
