# SPDX-License-Identifier: GPL-3.0-or-later
"""`codelink analyze`."""

import argparse
import json
from typing import Any

from ..analysis.analysis import DEFAULT_EBN0_DB, DEFAULT_PROBABILITIES, Analysis
from . import options as shared
from .bit_files import read_values

EXAMPLES = """\
  codelink analyze conv:171,133
  codelink analyze hamming:7,4 --json
  codelink analyze conv:5,7 --diagram state -o state.svg
  codelink analyze conv:5,7 --diagram trellis --received '11 01 10 10 11' -o path.png"""


def _draw(analysis: Analysis, options: argparse.Namespace) -> None:
    received = options.received and next(read_values(options.received, "text", "any"))
    path = None if options.output == "-" else options.output
    source = analysis.diagram(options.diagram, path, steps=options.steps, received=received)
    if path is None:
        print(source, end="")


def _run(options: argparse.Namespace) -> int:
    if (options.name is None) == (options.code is None):
        raise ValueError("name one code, as in 'codelink analyze conv:5,7'")
    if options.diagram:
        shared.refuse(options, "ebn0 probability terms full", "for the report, not a diagram")
    else:
        shared.refuse(options, "output received steps", "for --diagram")
    analysis = Analysis(options.code if options.name is None else options.name, options.frame_bits,
                        mode=options.mode, reference=options.reference, terms=options.terms)
    levels = {"ebn0_db": options.ebn0, "probabilities": options.probability}
    if options.diagram:
        _draw(analysis, options)
    elif options.json:
        print(json.dumps(analysis.report(**levels), allow_nan=False))
    else:
        print(analysis.text(full=options.full, **levels))
    return 0


def add_commands(commands: Any) -> None:
    parser = shared.add_command(
        commands, "analyze", "Work out a code's distances, bounds and tables, or draw it.",
        EXAMPLES, _run)
    add = parser.add_argument
    add("name", nargs="?", metavar="CODE", help="as listed by 'codelink codes'")
    add("--code", metavar="NAME", help="the same, as the other commands spell it")
    add("--frame-bits", type=shared.whole(1, 1 << 24), metavar="N",
        help="count the tail of such a frame in the rate")
    shared.add_frame_mode(parser)
    add("--reference", metavar="BITS",
        help="for a non-linear machine: the input, repeated, of the path that detours leave")
    add("--terms", type=shared.whole(1, 1000), metavar="N",
        help="rows of a trellis code's spectrum (default: 10)")
    add("--ebn0", type=shared.levels, default=DEFAULT_EBN0_DB, metavar="LIST",
        help="for the bounds, in dB, as 3,4 or 2:10:2 (the default)")
    add("--probability", type=shared.levels, default=DEFAULT_PROBABILITIES, metavar="LIST",
        help="of a flip or an erasure, for the bounds")
    add("--full", action="store_true", help="print long tables too")
    form = parser.add_mutually_exclusive_group().add_argument
    form("--json", action="store_true", help="print one JSON object")
    form("--diagram", type=str.lower, metavar="KIND",
         help="draw the encoder, state, trellis, tree, detours or tanner diagram instead")
    add("-o", "--output", metavar="FILE",
        help="for the diagram: .svg, .png, .pdf or .dot (default: DOT on standard output)")
    add("--received", nargs="+", metavar="VALUES",
        help="bits, soft values or a file: a trellis shows the path that they decode to")
    add("--steps", type=shared.whole(1, 1000), metavar="N", help="of a trellis or a tree")
