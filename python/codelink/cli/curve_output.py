# SPDX-License-Identifier: GPL-3.0-or-later
"""The outputs that `codelink sim` and `codelink link --sweep` share."""

import argparse
import json
import os
import sys
import threading
import time
from typing import Any

from ..channels import level_key
from ..curves.chart import chart_format
from ..curves.curve import Counts, Curve
from ..curves.results import Results
from ..output_file import OutputFile

LOG_SECONDS = 10.0


def add_outputs(parser: Any) -> None:
    add = parser.add_argument
    add("-o", "--output", metavar="FILE",
        help="a result file, which is added to and kept up to date")
    add("--csv", metavar="FILE", help="write the points there too; - is standard output")
    add("--plot", metavar="FILE", help="draw the curves: .png, .svg or .pdf")


def check_outputs(options: argparse.Namespace) -> None:
    """Before the run, so that it is not wasted."""
    paths = [path for path in (options.output, options.csv, options.plot) if path is not None]
    if len(set(map(os.path.realpath, paths))) < len(paths) or (options.csv == "-" and options.json):
        raise ValueError("two outputs would go to the same place")
    if options.output and options.output.lower().endswith((".csv", ".png", ".svg", ".pdf")):
        raise ValueError("--output writes the JSON result file; use --csv or --plot for that name")
    if options.plot is not None:
        chart_format(options.plot)
    for path in paths:
        if os.path.isdir(path or "."):
            raise ValueError(f"'{path}' is a folder, not a file")
        if not os.path.exists(path):
            with OutputFile(path):
                pass


def write_outputs(options: argparse.Namespace, results: Results, more: dict[str, Any],
                  summary: str = "") -> None:
    if options.json:
        print(json.dumps(results.document() | more, allow_nan=False), flush=True)
    elif options.csv != "-":
        print(f"{results}\n\n{summary}".rstrip(), flush=True)
    if options.csv:
        results.save_csv(options.csv)
    if options.plot and results.points:
        results.plot(options.plot)


class Progress:
    """One line that is rewritten on a terminal; elsewhere, a line at each point and now and then.
    It ends the run once `interrupted` is set."""

    def __init__(self, interrupted: threading.Event) -> None:
        self._interrupted = interrupted
        self._live = sys.stderr.isatty()
        self._shown: tuple[str, float] | None = None
        self._due = 0.0

    def __call__(self, curve: Curve, level: float) -> None:
        if self._interrupted.is_set():
            raise KeyboardInterrupt
        if time.monotonic() < self._due and self._shown == (curve.label, level):
            return
        self._shown = curve.label, level
        self._due = time.monotonic() + (0.1 if self._live else LOG_SECONDS)
        counts = curve.counts.get(level, Counts())
        line = f"{curve.label[-30:]} at {level:g}" + " dB" * (
            level_key(curve.setup.channel) == "ebn0_db")
        if counts.bits:
            line += f": {counts.frame_errors:,} wrong frames in {counts.bits:.2e} bits"
        print(f"\r{line}\x1b[K" if self._live else line, end="" if self._live else "\n",
              file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._live:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)
