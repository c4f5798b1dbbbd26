# SPDX-License-Identifier: GPL-3.0-or-later
"""Lays out the tables of a trace."""

import textwrap
from itertools import groupby, zip_longest
from typing import Iterable

WIDTH = 96


def aligned(rows: list[list[str]]) -> str:
    widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def trace_text(lines: Iterable[tuple[bool, str]]) -> str:
    """From titles and rows, as the core gives them."""
    return "".join(
        "".join(f"\n{textwrap.fill(title, WIDTH)}\n" for _, title in group) if is_title
        else "\n" + textwrap.indent(aligned([row.split("\t") for _, row in group]), "  ") + "\n"
        for is_title, group in groupby(lines, lambda line: line[0]))[1:]
