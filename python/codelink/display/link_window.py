# SPDX-License-Identifier: GPL-3.0-or-later
"""The window of `codelink link`: the panel, and the link's controls."""

import dataclasses
import threading
import time
from typing import Any, Callable, NamedTuple, Sequence

from PyQt5 import QtCore, QtWidgets, sip

from ..curves.curve import Curve
from ..curves.gatherer import Gatherer
from ..interruption import catching_interrupts
from ..links.link import Link, Slider
from .ber_curve import CurveBlock
from .panel import link_panel

# For the counts to reach the display, and a receiver's estimate to follow.
DISPLAY_LAG_SECONDS = 0.3


class Sweep(NamedTuple):
    """Steps the link's first slider."""

    settings: Sequence[float]
    seconds: float  # of counting at each
    after_step: Callable[[], None]


def _slider(control: Slider, changed: Callable[[float], None]) -> QtWidgets.QLayout:
    """A slider and a number box that follow each other."""
    step = control.step
    box = QtWidgets.QDoubleSpinBox()
    box.setDecimals(0 if step == int(step) else 1 if step == round(step, 1) else 2)
    box.setRange(*control.limits)
    box.setSingleStep(step)
    box.setSuffix(" " + control.unit)
    box.setKeyboardTracking(False)
    box.setValue(control.value)
    slider = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
    slider.setRange(round(control.limits[0] / step), round(control.limits[1] / step))
    slider.setValue(round(box.value() / step))

    def follow_box(number: float) -> None:
        with QtCore.QSignalBlocker(slider):
            slider.setValue(round(number / step))
        changed(number)

    box.valueChanged.connect(follow_box)
    slider.valueChanged.connect(lambda steps: box.setValue(steps * step))
    row = QtWidgets.QHBoxLayout()
    for widget in (QtWidgets.QLabel(control.label), slider, box):
        row.addWidget(widget)
    return row


def _controls(link: Link, parent: QtWidgets.QWidget, gatherer: Gatherer) -> QtWidgets.QLayout:
    # Counts restart once a change has reached them, so they describe one setting.
    settled = QtCore.QTimer(parent)
    settled.setSingleShot(True)
    settled.setInterval(round(1000 * min(link.settling_seconds, 1000)))
    settled.timeout.connect(link.reset_counts)

    def restarting_counts(change: Callable[[Any], None]) -> Callable[[Any], None]:
        def apply(value: Any) -> None:
            try:
                change(value)
            except ValueError as refusal:
                QtWidgets.QMessageBox.warning(parent, "codelink", str(refusal))
            gatherer.tell(link.ebn0_db)
            settled.start()
        return apply

    def reset_all() -> None:
        link.reset_counts()
        gatherer.forget_point()

    row = QtWidgets.QHBoxLayout()
    row.setSpacing(12)
    for control in link.controls:
        if isinstance(control, Slider):
            row.addLayout(_slider(control, restarting_counts(control.change)), 1)
        else:
            box = QtWidgets.QCheckBox(control.label)
            box.setChecked(control.value)
            box.toggled.connect(restarting_counts(control.change))
            row.addWidget(box)
    reset = QtWidgets.QPushButton("Reset counts")
    reset.clicked.connect(reset_all)
    row.addWidget(reset)
    return row


def _make_window(link: Link, curve: CurveBlock) -> QtWidgets.QWidget:
    settings = link.settings
    panel = link_panel(settings.sample_rate, link.spectrum_db)
    panel.add_plot(curve.widget)
    link.connect(link.samples, (panel, 0))
    link.connect(link.symbols, (panel, 1))
    for block in link.reporters:
        link.msg_connect(block, "status", panel, "status")
        link.msg_connect(block, "status", curve, "status")
    window = QtWidgets.QWidget()
    window.setWindowTitle(f"codelink link: {settings.code}, {settings.modulation.upper()}, "
                          f"{settings.baud:,g} Bd, {link.medium}")
    window.setProperty("panel", panel)  # keeps its Python parts alive
    layout = QtWidgets.QVBoxLayout(window)
    layout.addWidget(panel.widget, 1)
    layout.addLayout(_controls(link, window, curve.gatherer))
    window.resize(1340, 740)
    return window


class _Sweeper:
    def __init__(self, sweep: Sweep, link: Link, gatherer: Gatherer) -> None:
        self._sweep, self._link, self._gatherer = sweep, link, gatherer
        self._left = list(sweep.settings)
        self._step_seconds = sweep.seconds + link.settling_seconds + 2 * DISPLAY_LAG_SECONDS
        self._due = time.monotonic() + self._step_seconds
        slider = link.controls[0]
        assert isinstance(slider, Slider)
        reach = [*slider.limits, *sweep.settings]
        link.controls[0] = dataclasses.replace(slider, limits=(min(reach), max(reach)),
                                               step=min(slider.step, 0.05))

    def is_over(self, window: Any) -> bool:
        if self._left and time.monotonic() > self._due:
            setting = self._left.pop(0)
            if self._link.ebn0_db is None and self._gatherer.level is not None:
                self._gatherer.curve.readings[self._gatherer.level] = {"attenuation_db": setting}
            self._sweep.after_step()
            self._due = time.monotonic() + self._step_seconds
            for following in self._left[:1]:
                window.findChildren(QtWidgets.QDoubleSpinBox)[0].setValue(following)
        return not self._left


def run_in_window(link: Link, measured: Curve, loaded: Sequence[Curve],
                  sweep: Sweep | None = None) -> bool:
    """Runs until the window closes, or the link or the sweep ends. False if Ctrl-C ended it."""
    application = QtWidgets.QApplication(["codelink"])
    gatherer = Gatherer(measured, link.ebn0_db, link.settling_seconds + DISPLAY_LAG_SECONDS)
    curve = CurveBlock(gatherer, loaded)
    sweeper = sweep and _Sweeper(sweep, link, gatherer)
    window = _make_window(link, curve)
    window.show()
    with catching_interrupts() as interrupted:
        link.start()
        waiter = threading.Thread(target=link.wait)
        waiter.start()

        def close_if_over() -> None:
            over = link.is_over() or not waiter.is_alive()
            if over:
                link.conclude()
            if over or interrupted.is_set() or (sweeper and sweeper.is_over(window)):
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
