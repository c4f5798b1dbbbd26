# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates against Eb/N0, over what theory and simulation say."""

import html
import math
from typing import Any, Sequence

import numpy as np
import pyqtgraph
from PyQt5 import QtCore

from ..curves.chart import shortened
from ..curves.curve import Curve
from ..curves.guides import GREY, colour_of, guides_for
from .ber_plot import decade_plot

MEASURED_COLOUR = "#c00000"
DECADES = 9
GUIDE_LEVELS = np.arange(-3, 20, 0.05).tolist()


def _legend_name(label: str) -> str:
    return html.escape(shortened(label, 36))


class _Points:
    def __init__(self, plot: Any, name: str, colour: str, joined: bool) -> None:
        self._marks = plot.plot(name=_legend_name(name), symbol="o" if joined else "s",
                                symbolSize=4 if joined else 8, symbolBrush=colour, symbolPen=None,
                                pen=pyqtgraph.mkPen(colour, width=2) if joined else None)
        self._marks.scatter.setBrush(colour)  # for the legend, before there is a point
        self._bounds = plot.plot(pen=None, symbol="t", symbolSize=9, symbolBrush=None,
                                 symbolPen=colour)
        self._bars = pyqtgraph.ErrorBarItem(beam=0.12, pen=colour)
        plot.addItem(self._bars)

    def show(self, curve: Curve) -> None:
        points = curve.points()
        levels, bers, lows, highs = (
            np.array([point[key] for point in points if point["bit_errors"]])
            for key in ("ebn0_db", "ber", "ber_low", "ber_high"))
        bers, lows, highs = (np.log10(np.maximum(each, 1e-20)) for each in (bers, lows, highs))
        self._marks.setData(levels, bers)
        self._bars.setData(x=levels, y=bers, top=highs - bers, bottom=bers - lows)
        clean = [point for point in points if not point["bit_errors"]]
        self._bounds.setData([point["ebn0_db"] for point in clean],
                             [math.log10(point["ber_high"]) for point in clean])


class CurvePlot:
    def __init__(self, measured: Curve, loaded: Sequence[Curve]) -> None:
        plot = self.widget = decade_plot(DECADES, "Eb/N0, dB", "BER; a triangle is a bound")
        plot.addLegend(offset=(5, -5), labelTextColor="k", brush=(255, 255, 255, 200),
                       labelTextSize="8pt", verSpacing=-6)
        self._measured = measured
        self._fixed_levels = [0.0, 6.0] + [level for curve in loaded for level in curve.counts]
        for guide in guides_for([measured]):
            style = (QtCore.Qt.PenStyle.DotLine if not guide.ber_at else
                     QtCore.Qt.PenStyle.SolidLine if guide.colour == GREY else
                     QtCore.Qt.PenStyle.DashLine)
            x, y = ((GUIDE_LEVELS, np.log10(guide.trace(GUIDE_LEVELS))) if guide.ber_at else
                    ([guide.limit] * 2, [-DECADES, 0]))
            plot.plot(x, y, name=_legend_name(guide.label.split(",")[0]), connect="finite",
                      pen=pyqtgraph.mkPen(GREY if guide.colour == GREY else "k", style=style))
        for index, curve in enumerate(loaded):
            _Points(plot, curve.label, colour_of(index), joined=True).show(curve)
        self._points = _Points(plot, "Measured", MEASURED_COLOUR, joined=False)
        self.refresh()

    def refresh(self) -> None:
        self._points.show(self._measured)
        levels = self._fixed_levels + list(self._measured.counts)
        self.widget.setXRange(min(levels) - 0.5, max(levels) + 0.5, padding=0)
