# SPDX-License-Identifier: GPL-3.0-or-later
"""manual.py FILE writes the man page, from the command's own options and examples."""

import argparse
import sys
from typing import Any, Iterator

from gnuradio import codelink
from gnuradio.codelink.cli.main import make_parser

ENDING = r"""
.SH EXIT STATUS
0 when done; 1 when data came out incomplete or invalid; 2 on bad input, a file that cannot be read
or written, or no radio; 130 on Ctrl-C; 141 when the reader of the output has gone.
.SH ENVIRONMENT
.TP
.B CODELINK_SIMD
Forces the kernels: avx512, avx2, neon or portable.
.SH SEE ALSO
.BR gnuradio-companion (1),
and the manual in share/doc/gr-codelink.
"""


def escaped(text: str) -> str:
    return r"\&" + text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")


def describe(name: str, parser: argparse.ArgumentParser) -> Iterator[str]:
    formatter = parser._get_formatter()
    yield from (f".SH {name.upper()}", escaped(parser.description or ""))
    for action in parser._actions[1:]:  # the first is --help
        yield ".TP\n" + rf"\fB{escaped(formatter._format_action_invocation(action))}\fR"
        yield escaped(formatter._expand_help(action) if action.help else "")
    yield from (".PP\n.nf", *map(escaped, (parser.epilog or "").splitlines()), ".fi")


def page() -> Iterator[str]:
    commands: Any = make_parser()._actions[-1].choices
    yield f'.TH CODELINK 1 "" "gr-codelink {codelink.__version__}"'
    yield r".SH NAME" + "\n" + r"codelink \- analyse, simulate and run coded radio links"
    yield f".SH SYNOPSIS\n.B codelink\n{escaped('|'.join(commands))} [options]"
    yield ".SH DESCRIPTION\nResults go to standard output, and progress to standard error."
    yield "Numbers take the forms 250000, 2.5e5, 250k and 2.4GHz."
    for name, parser in commands.items():
        yield from describe(name, parser)


if __name__ == "__main__":
    text = "\n".join(page()) + ENDING
    with open(sys.argv[1], "w") as file:
        file.write(text)
