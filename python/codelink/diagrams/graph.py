# SPDX-License-Identifier: GPL-3.0-or-later
"""A graph in the DOT language, and the files that Graphviz makes of it."""

import os
import subprocess
from typing import Any

from ..output_file import OutputFile

FORMATS = ("svg", "png", "pdf", "dot")
FONT = "DejaVu Sans"
HIGHLIGHT = "#d55e00"
FILL = "#e8f1f8"


def _quoted(value: Any) -> str:
    text = f"{value:g}" if isinstance(value, float) else str(value)
    text = text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return '"' + "".join("\\n" if character == "\n" else character if character.isprintable()
                         else "?" for character in text) + '"'


def _attributes(values: dict[str, Any]) -> str:
    return "[" + ", ".join(f"{key}={_quoted(value)}" for key, value in values.items()) + "]"


def check_size(what: str, size: int, most: int) -> None:
    if size > most:
        raise ValueError(f"this diagram would have {size} {what}; the limit is {most}")


class Graph:
    """With `pinned`, every node is given its place, in inches."""

    def __init__(self, caption: str, pinned: bool) -> None:
        layout = ({"layout": "neato", "splines": "line"} if pinned else
                  {"rankdir": "LR", "nodesep": "0.35", "ranksep": "0.55"})
        self._lines = [
            "graph " + _attributes({"label": "\n" + caption, "fontname": FONT, "fontsize": 12,
                                    "pad": 0.2, "outputorder": "edgesfirst", **layout}),
            "node " + _attributes({"fontname": FONT, "fontsize": 12, "shape": "circle",
                                   "style": "filled", "fillcolor": FILL}),
            "edge " + _attributes({"fontname": FONT, "fontsize": 12, "arrowsize": 0.7})]
        self._nodes = 0

    def node(self, label: str, at: tuple[float, float] | None = None, **style: Any) -> str:
        self._nodes += 1
        place = {"pos": f"{at[0]:g},{at[1]:g}!"} if at else {}
        self._lines.append(f"n{self._nodes} " + _attributes({"label": label, **place, **style}))
        return f"n{self._nodes}"

    def text(self, label: str, at: tuple[float, float], **style: Any) -> str:
        return self.node(label, at, **{"shape": "plaintext", "fillcolor": "white", "margin": 0.02,
                                       "width": 0, "height": 0, **style})

    def dot(self, at: tuple[float, float], width: float = 0.07, colour: str = "black") -> str:
        """Of no width, it is a corner of a line."""
        return self.node("", at, shape="point", width=width, fillcolor=colour, color=colour)

    def arrow(self, start: str, end: str, **style: Any) -> None:
        self._lines.append(f"{start} -> {end} " + _attributes(style))

    def line(self, start: str, end: str, **style: Any) -> None:
        self.arrow(start, end, dir="none", **style)

    def source(self) -> str:
        return "digraph {\n" + "".join(f"    {line};\n" for line in self._lines) + "}\n"

    def _rendered(self, form: str) -> bytes:
        try:
            result = subprocess.run(["dot", f"-T{form}", *["-Gdpi=130"] * (form == "png")],
                                    input=self.source().encode(), capture_output=True)
        except FileNotFoundError:
            raise OSError(f"{form} needs Graphviz's dot; install graphviz, or write .dot") from None
        if result.returncode:
            raise OSError("Graphviz failed: " + result.stderr.decode(errors="replace").strip())
        return result.stdout

    def save(self, path: str) -> None:
        form = os.path.splitext(path)[1][1:].lower()
        if form not in FORMATS:
            raise ValueError(f"a diagram's file must end in .svg, .png, .pdf or .dot: {path}")
        with OutputFile(path) as output:
            output.file.write(self.source().encode() if form == "dot" else self._rendered(form))
            output.keep()
