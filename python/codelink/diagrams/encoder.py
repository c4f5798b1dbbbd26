# SPDX-License-Identifier: GPL-3.0-or-later
"""Shift registers in a row, with one line of adders under them for each output."""

from typing import Sequence

from .flow import indexed
from .graph import Graph, check_size

Row = tuple[int, int, Sequence[int]]
"""An input's memory, feedback and taps."""

STAGE = 1.1  # inches, as are the rest
ROW = 0.65
REACH = 0.35  # from a wire to the adder that it feeds


def _adder(graph: Graph, at: tuple[float, float]) -> str:
    return graph.node("+", at, fixedsize=True, width=0.26, fillcolor="white")


class _Sum:
    """A line that gathers taps, from the first to the last."""

    def __init__(self, graph: Graph, y: float) -> None:
        self._graph = graph
        self.y = y
        self.end: str | None = None

    def add(self, source: str, x: float) -> None:
        graph = self._graph
        node = _adder(graph, (x, self.y)) if self.end else graph.dot((x, self.y), 0)
        (graph.arrow if self.end else graph.line)(source, node)
        if self.end:
            graph.arrow(self.end, node)
        self.end = node


def _feed(graph: Graph, source: str, x: float, sums: Sequence[_Sum]) -> None:
    """A wire down from the register, with a branch to each of these sums."""
    for line in sums:
        joint = graph.dot((x, line.y + REACH), 0 if line is sums[-1] else 0.07)
        graph.line(source, joint)
        line.add(joint, x + REACH)
        source = joint


def _register(graph: Graph, label: str, row: Row, x: float, outputs: Sequence[_Sum]) -> float:
    """Returns where it ends."""
    memory, feedback, taps = row
    source = graph.text(label, (x, 0), fontsize=14)
    x += 0.5
    if feedback != 1:
        direct = [line for line, each in zip(outputs, taps) if each == feedback]
        taps = [0 if each == feedback else each for each in taps]
        joint, adder = graph.dot((x, 0), 0.07 * bool(direct)), _adder(graph, (x + 0.6, 0))
        graph.line(source, joint)
        graph.arrow(joint, adder)
        _feed(graph, joint, x, direct)
        source, x = adder, x + STAGE
    joints = []
    for delay in range(memory + 1):
        if delay:
            box = graph.node("D", (x + (delay - 0.5) * STAGE, 0), shape="square", fixedsize=True,
                             width=0.42)
            graph.arrow(source, box)
            source = box
        fed = [line for line, each in zip(outputs, taps) if each >> delay & 1]
        ways = bool(fed) + (delay < memory) + (delay > 0 and feedback >> delay & 1)
        joints.append(graph.dot((x + delay * STAGE, 0), 0.07 * (ways > 1)))
        graph.line(source, joints[-1])
        source = joints[-1]
        _feed(graph, source, x + delay * STAGE, fed)
    back = _Sum(graph, ROW)
    for delay in range(memory, 0, -1):
        if feedback >> delay & 1:
            back.add(joints[delay], x + delay * STAGE)
    if back.end:
        corner = graph.dot((x - STAGE + 0.6, ROW), 0)
        graph.line(back.end, corner)
        graph.arrow(corner, adder)
    return x + memory * STAGE


def encoder_diagram(caption: str, rows: Sequence[Row], inverted: Sequence[bool],
                    masks: Sequence[str] | None) -> Graph:
    check_size("inputs", len(rows), 16)
    check_size("outputs", len(inverted), 24)
    graph = Graph(caption, pinned=True)
    outputs = [_Sum(graph, -0.25 - ROW * (i + 1)) for i in range(len(inverted))]
    x = 0.0
    for i, row in enumerate(rows):
        x = _register(graph, indexed("u", i) if len(rows) > 1 else "u", row, x, outputs) + 0.6
    for i, line in enumerate(outputs):
        end = line.end or graph.text("0", (x - 0.3, line.y))
        if inverted[i]:
            inverter = graph.node("NOT", (x + 0.4, line.y), shape="box", fixedsize=True, width=0.5,
                                  height=0.28, fontsize=10, fillcolor="white")
            graph.arrow(end, inverter)
            end = inverter
        label = indexed("c", i) + (f", sent at {masks[i]}" if masks else "")
        right = x + 0.45 + 0.7 * any(inverted) + 0.05 * len(label)
        graph.arrow(end, graph.text(label, (right, line.y), fontsize=14))
    return graph
