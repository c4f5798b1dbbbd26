# SPDX-License-Identifier: GPL-3.0-or-later
"""`codelink link`."""

import argparse
import ctypes
import dataclasses
import json
import math
import os
import sys
from typing import Any

from .. import report
from ..simulated_link import LinkSettings, SimulatedLink
from . import options as shared
from .options import number, positive, whole
from .running import run_to_end

DEFAULT_SECONDS = 3.0
MAX_BITS = 10**15

EXAMPLES = """\
  codelink link
  codelink link --code ccsds@3/4 --modulation bpsk --ebn0 5 --offset 120k
  codelink link --headless --ebn0 3 --bits 2e7 --json"""


def _has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "xcb") != "xcb":
        return True
    # Qt aborts the process if it cannot reach the display, so ask X11 first.
    x11 = ctypes.CDLL("libX11.so.6")
    x11.XOpenDisplay.restype = ctypes.c_void_p
    return bool(x11.XOpenDisplay(None))


def _as_json(status: report.Status) -> str:
    return json.dumps({key: None if isinstance(value, float) and math.isnan(value) else value
                       for key, value in sorted(status.items())})


def _progress(link: SimulatedLink) -> str:
    rows = dict(report.rows(link.status()))
    return f"{rows['Lock']}; {rows['Bit errors']}"


def _run(options: argparse.Namespace) -> int:
    if options.radio != "sim":
        raise ValueError(f"the only radio is 'sim', the simulated channel, not {options.radio!r}")
    settings = LinkSettings(**{field.name: getattr(options, field.name)
                               for field in dataclasses.fields(LinkSettings)})
    headless = options.headless or options.json
    if not headless and not _has_display():
        print("There is no display, so the link runs in the terminal.", file=sys.stderr)
        headless = True
    seconds = options.seconds or (DEFAULT_SECONDS if headless else 0)
    bits = options.bits or math.ceil(min(seconds * settings.bit_rate, MAX_BITS))
    link = SimulatedLink(settings, bits, paced=not (headless and options.bits))

    if headless:
        completed = run_to_end(link, lambda: _progress(link))
    else:
        from ..display.link_window import run_in_window
        completed = run_in_window(link)
    print(_as_json(link.status()) if options.json else report.as_text(link.status()))
    return 0 if completed else shared.INTERRUPTED


def add_commands(commands: Any) -> None:
    parser = shared.add_command(
        commands, "link", "Run a coded link over a simulated channel, and show how it does.",
        EXAMPLES, _run)
    add = parser.add_argument
    shared.add_code(parser, "ccsds")
    shared.add_modulation(parser, "qpsk")
    add("--baud", type=positive, default=250e3, help="symbols a second (default: 250k)")
    add("--samples-per-symbol", type=positive, default=4.0, metavar="RATIO",
        help="2 or more, whole or not (default: 4)")
    shared.add_rolloff(parser)
    add("--radio", default="sim", help="sim, the simulated channel (the default)")
    add("--ebn0", type=number, default=4.0, metavar="DB",
        help="Eb/N0 of an information bit (default: 4)")
    add("--carrier", type=number, default=0.0, metavar="HZ",
        help="where the receiver expects the signal (default: 0)")
    add("--offset", type=number, default=0.0, metavar="HZ",
        help="how far from there it really is (default: 0)")
    add("--drift", type=number, default=0.0, metavar="HZ_PER_S", help="of the offset (default: 0)")
    add("--clock-ppm", type=number, default=0.0, metavar="PPM",
        help="error of the sender's clock (default: 0)")
    add("--no-carrier-correction", dest="carrier_correction", action="store_false",
        help="receive as if the carrier were exactly where expected")
    add("--frame-bits", type=whole(1, 10**9), default=2048, metavar="N",
        help="the stream is also counted in frames of this size (default: %(default)s)")
    add("--seed", type=whole(0, 2**64 - 1), default=1, help="of the noise (default: %(default)s)")
    length = parser.add_mutually_exclusive_group()
    length.add_argument("--bits", type=whole(1, MAX_BITS), metavar="N",
                        help="stop after counting this many; headless, run at full speed")
    length.add_argument("--seconds", type=positive,
                        help=f"stop after this long (headless default: {DEFAULT_SECONDS:g})")
    add("--headless", action="store_true", help="print the figures instead of opening a window")
    add("--json", action="store_true", help="print them as one JSON object; implies --headless")
