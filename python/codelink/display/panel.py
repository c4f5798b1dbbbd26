# SPDX-License-Identifier: GPL-3.0-or-later
"""The live display of a link, as a block."""

import time
from typing import Any

from gnuradio import gr, qtgui
from gnuradio.fft import window
from PyQt5 import QtWidgets, sip

from .. import report
from .ber_plot import BerPlot, RecentRate
from .live import collect_status, require_application, start_refreshing


def _constellation_sink() -> Any:
    sink = qtgui.const_sink_c(2048, "Constellation", 1, None)
    sink.set_x_axis(-2.5, 2.5)
    sink.set_y_axis(-2.5, 2.5)
    sink.set_line_alpha(0, 0.25)
    return sink


def _spectrum_sink(sample_rate: float, range_db: tuple[float, float]) -> Any:
    sink = qtgui.freq_sink_c(1024, window.WIN_HANN, 0, sample_rate, "Spectrum", 1, None)
    sink.set_fft_average(0.1)
    sink.set_y_axis(*range_db)
    return sink


def _widget_of(sink: Any) -> Any:
    return sip.wrapinstance(sink.qwidget(), QtWidgets.QWidget)  # type: ignore[arg-type]


class link_panel(gr.hier_block2):
    """Constellation, spectrum, error rates over time, counts and lock.

    Input 0 takes the received samples and input 1 a receiver's symbols. The `status` port takes
    the status messages of any blocks. A QApplication must exist; put `widget` in a window.
    """

    def __init__(self, sample_rate: float, spectrum_db: tuple[float, float] = (-55, -15)) -> None:
        if not sample_rate > 0:
            raise ValueError(f"the sample rate must be positive, not {sample_rate}")
        require_application("the link panel")
        super().__init__("link_panel", gr.io_signature(2, 2, gr.sizeof_gr_complex),
                         gr.io_signature(0, 0, 0))
        self._collector = collect_status(self, "status")
        self._sinks = [_spectrum_sink(sample_rate, spectrum_db), _constellation_sink()]
        for port, sink in enumerate(self._sinks):
            sink.disable_legend()
            sink.enable_grid(True)
            self.connect((self, port), sink)

        self._before = RecentRate()
        self._after = RecentRate()
        self._plot = BerPlot(["Before decoding", "After decoding"])
        self._figures = QtWidgets.QFormLayout()
        self._rows: list[tuple[QtWidgets.QLabel, QtWidgets.QLabel]] = []
        self._show(report.rows({}))
        self.widget = self._lay_out()
        start_refreshing(self.widget, self._refresh)

    def _show(self, rows: list[tuple[str, str]]) -> None:
        while len(self._rows) < len(rows):
            label, value = QtWidgets.QLabel(), QtWidgets.QLabel()
            value.setMinimumWidth(value.fontMetrics().horizontalAdvance("0" * 36))
            self._figures.addRow(label, value)
            self._rows.append((label, value))
        for (label, value), (name, text) in zip(self._rows, rows + [("", "")] * len(self._rows)):
            label.setText(name)
            value.setText(text)
            colour = "#007a3d" if text == "locked" else "#c00000" if text.startswith("NO") else ""
            value.setStyleSheet(f"font-weight: bold; color: {colour}" if colour else "")

    def _lay_out(self) -> QtWidgets.QWidget:
        spectrum, constellation = map(_widget_of, self._sinks)
        widget = QtWidgets.QWidget()
        widget.setMinimumSize(1000, 620)
        grid = self._grid = QtWidgets.QGridLayout(widget)
        grid.addWidget(spectrum, 0, 0)
        grid.addWidget(constellation, 0, 1)
        grid.addWidget(self._plot.widget, 1, 0)
        grid.addLayout(self._figures, 1, 1)
        grid.setColumnStretch(0, 3)
        grid.setColumnStretch(1, 2)
        grid.setRowStretch(0, 4)
        grid.setRowStretch(1, 3)
        return widget

    def add_plot(self, plot: QtWidgets.QWidget) -> None:
        """Puts it beside the error rates, and moves the figures above it."""
        self._grid.removeItem(self._figures)
        self._grid.addWidget(plot, 1, 1, 1, 2)
        self._grid.addLayout(self._figures, 0, 2)
        self._grid.setColumnStretch(0, 4)
        self._grid.setColumnStretch(1, 3)
        self._grid.setRowStretch(1, 4)

    def _refresh(self) -> None:
        now = time.monotonic()
        status = self._collector.status
        self._before.add(now, status.get("channel_errors", 0), status.get("channel_bits", 0))
        self._after.add(now, status.get("bit_errors", 0), status.get("bits", 0))
        self._plot.add(now, [self._before, self._after])
        self._show(report.rows({**status, "channel_ber": self._before.rate}))
