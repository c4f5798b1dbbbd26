# SPDX-License-Identifier: GPL-3.0-or-later
"""Option types, and the options that several subcommands spell alike."""

import argparse
import math
import re
from typing import Any, Callable

from ..code import MODES

INTERRUPTED = 130
DEFAULT_ROLLOFF = 0.35
MAX_LEVELS = 1000

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False,
                         **settings)
        # So that -120k, -1e-3 and -0.6,2.2 are values and not options.
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)")

    def print_help(self, file: Any = None) -> None:
        """The library's own hides a failure to write."""
        print(self.format_help(), end="", file=file, flush=True)


def number(text: str) -> float:
    """Takes 250000, 2.5e5, 250k and 250kHz."""
    parts = re.fullmatch(r"\s*(.*?)\s*([kKMG]?)(?:Hz|Bd|dB)?\s*", text.replace("\u2212", "-"))
    try:
        value = float(parts[1]) * _PREFIXES[parts[2]] if parts else math.nan
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 4, 2.5e5 or 250k")
    return value


def positive(text: str) -> float:
    if number(text) <= 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not above zero")
    return number(text)


def levels(text: str) -> list[float]:
    """Takes 3,4 and 0:6:0.5, which includes its end, and both together."""
    found: list[float] = []
    for part in text.split(","):
        first, *rest = map(number, part.split(":"))
        last, step = (*rest, math.copysign(1, rest[0] - first))[:2] if rest else (first, 1.0)
        if len(rest) > 2 or not step or not 0 <= (last - first) / step < MAX_LEVELS - len(found):
            raise argparse.ArgumentTypeError(
                f"{part!r} is not FIRST:LAST:STEP with 1 to {MAX_LEVELS} values in all")
        found += [float(f"{round(first + i * step, 12) if i else first:.12g}") + 0.0
                  for i in range(math.floor((last - first) / step + 1e-9) + 1)]
    return list(dict.fromkeys(found))


def whole(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        value = int(text) if text.isdecimal() else number(text)
        if not least <= value <= most or not math.isclose(value, round(value), rel_tol=1e-15):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {least} to {most}")
        return round(value)
    return parse


def add_command(commands: Any, name: str, summary: str, examples: str,
                run: Callable[[argparse.Namespace], int]) -> Parser:
    parser: Parser = commands.add_parser(name, help=summary, description=summary,
                                         epilog="examples:\n" + examples)
    parser.set_defaults(run=run, default_of=parser.get_default)
    return parser


def refuse(options: argparse.Namespace, names: str, purpose: str) -> None:
    """Fails if one of these options, which would have no effect, is not at its default."""
    for name in names.split():
        if getattr(options, name) != options.default_of(name):
            raise ValueError(f"--{name.replace('_', '-')} is {purpose}")


def add_code(parser: Parser, default: str | None) -> None:
    parser.add_argument("--code", default=default, required=default is None, metavar="NAME",
                        help="as listed by 'codelink codes'"
                             + (" (default: %(default)s)" if default else ""))


def add_frame_bits(parser: Any, what: str) -> None:
    parser.add_argument("--frame-bits", type=whole(1, 1 << 24), metavar="N",
                        help=f"{what} (default: the code's own size, or 2048)")


def add_frame_mode(parser: Any, default: str | None = "terminated", streams: bool = False) -> None:
    parser.add_argument("--mode", choices=MODES if streams else MODES[:-1], default=default,
                        type=str.lower, help="of a trellis code (default: terminated)")


def add_decoder_settings(parser: Any) -> None:
    parser.add_argument("--algorithm", type=str.lower, metavar="NAME",
                        help="of the decoder; a wrong one gets the list for the code")
    parser.add_argument("--iterations", type=whole(1, 10000), metavar="N",
                        help="the most that an iterative decoder may run")


def add_differential(parser: Any) -> None:
    parser.add_argument("--differential", action="store_true",
                        help="differential coding around a streaming code")


def add_modulation(parser: Any, default: str) -> None:
    parser.add_argument("--modulation", default=default, type=str.lower,
                        choices=("bpsk", "qpsk", "8psk", "16qam"), help="(default: %(default)s)")


def add_rolloff(parser: Parser, default: float | None = DEFAULT_ROLLOFF) -> None:
    parser.add_argument("--rolloff", type=number, default=default,
                        help=f"of the root-raised-cosine pulse (default: {DEFAULT_ROLLOFF})")
