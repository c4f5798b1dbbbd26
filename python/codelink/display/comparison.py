# SPDX-License-Identifier: GPL-3.0-or-later
"""The error rates of several links on one live plot, as a block."""

import math
import time
from typing import Sequence

from gnuradio import gr
from PyQt5 import QtCore, QtWidgets

from .ber_plot import AVERAGING_SECONDS, COLOURS, BerPlot, RecentRate
from .live import collect_status, require_application, start_refreshing

HEADINGS = ("", f"BER over {AVERAGING_SECONDS:g} s", "Errors", "Bits", "Mean iterations")


def _label(text: str, style: str) -> QtWidgets.QLabel:
    label = QtWidgets.QLabel(text)
    label.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    label.setStyleSheet(style)
    return label


def _rate_text(recent: RecentRate) -> str:
    if not recent.bits:
        return "-"
    return f"{recent.rate:.2e}" if recent.errors else f"below {3 / recent.bits:.1e}"


class ber_comparison(gr.hier_block2):
    """One curve for each label. Port `status0` takes the first link's BER Counter and, if you like,
    its Frame Decoder; and so on. A QApplication must exist; put `widget` in a window."""

    def __init__(self, labels: Sequence[str]) -> None:
        if isinstance(labels, str) or not 1 <= len(labels) <= len(COLOURS):
            raise ValueError(f"give a list of 1 to {len(COLOURS)} labels")
        require_application("the BER comparison")
        super().__init__("ber_comparison", gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        names = [str(label) for label in labels]
        # With one port, GNU Radio Companion leaves the number off.
        ports = [f"status{i}" for i in range(len(names))] if len(names) > 1 else ["status"]
        self._collectors = [collect_status(self, port) for port in ports]
        self._recent = [RecentRate() for _ in names]
        self._iterations = [RecentRate() for _ in names]
        self._plot = BerPlot(names)
        self._cells = [[_label("-", "") for _ in HEADINGS[1:]] for _ in names]

        table = QtWidgets.QGridLayout()
        rows = [[_label(heading, "font-weight: bold") for heading in HEADINGS]]
        rows += [[_label(name, f"font-weight: bold; color: {colour}"), *cells]
                 for name, colour, cells in zip(names, COLOURS, self._cells)]
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                table.addWidget(cell, row, column)
                table.setColumnStretch(column, 1 if column else 2)
        self.widget = QtWidgets.QWidget()
        self.widget.setMinimumSize(820, 500)
        layout = QtWidgets.QVBoxLayout(self.widget)
        layout.addWidget(self._plot.widget, 1)
        layout.addLayout(table)
        start_refreshing(self.widget, self._refresh)

    def _refresh(self) -> None:
        now = time.monotonic()
        for collector, recent, effort, cells in zip(self._collectors, self._recent,
                                                    self._iterations, self._cells):
            status = collector.status
            recent.add(now, status.get("bit_errors", 0), status.get("bits", 0))
            effort.add(now, status.get("iterations", 0), status.get("decoded_frames", 0))
            texts = (_rate_text(recent), f"{recent.errors:,}", f"{recent.bits:,}",
                     "-" if math.isnan(effort.rate) or not effort.rate else f"{effort.rate:.1f}")
            for cell, text in zip(cells, texts):
                cell.setText(text)
        self._plot.add(now, self._recent)
