# SPDX-License-Identifier: GPL-3.0-or-later
"""`codelink rx`."""

import argparse
import math
import os
import sys
from typing import Any

from gnuradio import blocks, gr

from .. import deframer, frame_printer, receiver, stream_decoder
from ..simulated_link import needs_quarter_turns
from . import options as shared
from .options import number, positive, whole
from .running import run_to_end

NO_FRAMES = 1

EXAMPLES = """\
  codelink rx by701.wav --modulation bpsk --baud 9600 --carrier 12000 --code ccsds \\
      --differential --sync 1ACFFC1D --descramble ccsds --frame-bytes 146 \\
      --reed-solomon conventional"""


def _open_recording(path: str) -> Any:
    with open(path, "rb"):  # for the system's own words, if it cannot be read
        pass
    logs = gr.logging()
    level = logs.default_level()
    logs.set_default_level(gr.log_levels.off)  # the block would log the failure as well
    try:
        source = blocks.wavfile_source(os.fsencode(path), False)
    except RuntimeError:
        raise ValueError(f"{path} is not a WAV file, or holds no samples") from None
    finally:
        logs.set_default_level(level)
    if source.channels() > 2:
        raise ValueError(f"{path} has {source.channels()} channels; a recording has one (audio) "
                         "or two (I and Q)")
    return source


def _make_receiver(options: argparse.Namespace, sample_rate: float, real: bool) -> Any:
    if options.carrier is None:
        carrier, reach = sample_rate / 4 if real else 0.0, sample_rate
    else:
        carrier, reach = options.carrier, max(1.3 * options.baud, sample_rate / 8)
    return receiver(options.modulation, sample_rate, options.baud, carrier,
                    options.max_offset or reach, options.rolloff, real=real)


def _summary(status: dict[str, Any]) -> str:
    found, rejected = status["frames_found"], status["frames_rejected"]
    if found:
        more = f"; {rejected} more failed the Reed-Solomon check" if rejected else ""
        return f"{found} frame{'' if found == 1 else 's'}{more}"
    if rejected:
        return (f"no frames: {rejected} failed the Reed-Solomon check; check --frame-bytes, "
                "--descramble, --reed-solomon and --interleave")
    if math.isnan(status["snr_db"]):
        return "no frames: no signal was found; check --baud, --modulation and --carrier"
    return "no frames: there is a signal but no sync word; check --code, --differential and --sync"


def _run(options: argparse.Namespace) -> int:
    source = _open_recording(options.file)
    real = source.channels() == 1
    front_end = _make_receiver(options, source.sample_rate(), real)
    framing = deframer(options.sync, options.frame_bytes, options.descramble, options.reed_solomon,
                       options.interleave, options.sync_errors,
                       needs_quarter_turns(options.code, options.modulation, options.differential))
    printer = frame_printer()

    flowgraph = gr.top_block("codelink rx")
    if not real:
        pairing = blocks.float_to_complex()
        flowgraph.connect((source, 0), (pairing, 0))
        flowgraph.connect((source, 1), (pairing, 1))
        source = pairing
    flowgraph.connect(source, front_end,
                      stream_decoder(options.code, options.modulation, options.differential),
                      framing)
    flowgraph.msg_connect(framing, "frames", printer, "frames")
    completed = run_to_end(flowgraph, give_up=lambda: printer.error is not None)
    if printer.error:
        raise printer.error

    status = {**front_end.status(), **framing.status()}
    print(_summary(status), file=sys.stderr)
    if not completed:
        return shared.INTERRUPTED
    return 0 if status["frames_found"] else NO_FRAMES


def add_commands(commands: Any) -> None:
    parser = shared.add_command(
        commands, "rx", "Print the frames in a recording, one hexadecimal line each.", EXAMPLES,
        _run)
    add = parser.add_argument
    add("file", help="a WAV file: mono audio, or stereo with I and Q")
    shared.add_modulation(parser, "bpsk")
    add("--baud", type=positive, required=True, help="symbols a second")
    add("--carrier", type=number, metavar="HZ",
        help="roughly where the signal is (default: search the whole band)")
    add("--max-offset", type=positive, metavar="HZ", help="how far from there to search")
    shared.add_rolloff(parser)
    shared.add_code(parser, "none")
    add("--sync", required=True, metavar="HEX", help="the word that starts a frame")
    add("--sync-errors", type=whole(0, 31), default=-1, metavar="N",
        help="wrong bits to allow in it (default: as many as are safe)")
    add("--frame-bytes", type=whole(1, 65536), required=True, metavar="N",
        help="what follows the sync word, parity included")
    add("--descramble", type=str.lower, choices=("none", "ccsds"), default="none")
    add("--reed-solomon", type=str.lower, choices=("none", "conventional", "dual"), default="none",
        help="correct frames in this basis, and print the data of those that pass")
    add("--interleave", type=whole(1, 8), default=0, metavar="N",
        help="Reed-Solomon codewords a frame (default: the fewest that fit)")
