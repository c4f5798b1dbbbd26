# SPDX-License-Identifier: GPL-3.0-or-later
"""A machine over time: its trellis and its tree."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.machine import Branch, Machine
from ..code import Code
from ..values import as_received
from .flow import branch_key, branch_style, by_next_state
from .graph import HIGHLIGHT, Graph, check_size

MOST_STATES = 64
MOST_STEPS = 40
MOST_LABELLED_BRANCHES = 8  # a step; more are listed beside their states
MOST_LEAVES = 64


@dataclass(frozen=True)
class Path:
    branches: list[Branch]
    received: list[str]  # by step
    tail_steps: int
    any_start: bool


def _walk(machine: Machine, state: int, symbols: list[int]) -> list[Branch]:
    branches: list[Branch] = []
    for symbol in symbols:
        branches.append(machine.branch(branches[-1].next if branches else state, symbol))
    return branches


def decoded_path(machine: Machine, name: str, mode: str, received: ArrayLike) -> Path:
    values = as_received(received).ravel()
    check_size("states", machine.states, MOST_STATES)
    check_size("received values", values.size, MOST_STEPS * machine.output_bits)
    code = Code(name, mode=mode)
    code.resize(n=values.size)
    symbols = [int("".join(map(str, step)), 2)
               for step in code.decode(values).reshape(-1, machine.input_bits)]
    biting = mode == "tail-biting"
    start = next(state for state in range(machine.states)
                 if not biting or _walk(machine, state, symbols)[-1].next == state)
    branches = _walk(machine, start, symbols)
    tail = machine.tail(branches[-1].next) if mode == "terminated" else []
    hard = values.dtype == np.uint8
    texts = ("01?"[value] if hard else f"{value:.3g}" for value in values)
    steps = [("" if hard else " ").join("x" if bit == "x" else next(texts)
                                        for bit in machine.output_text(branch, step))
             for step, branch in enumerate(branches + tail)]
    return Path(branches + tail, steps, len(tail), biting)


class _Trellis:
    def __init__(self, graph: Graph, machine: Machine, steps: int, width: float,
                 labelled: bool) -> None:
        self.graph, self.machine, self.width, self.labelled = graph, machine, width, labelled
        self.height = 0.9 if machine.states <= 4 else 0.55 if machine.states <= 8 else 0.32
        self.nodes = [[graph.dot((step * width, -state * self.height), 0.09)
                       for state in range(machine.states)] for step in range(steps + 1)]
        for state in range(machine.states):
            graph.text(machine.state_name(state), (-0.55, -state * self.height))
            if not self.labelled:
                ordered = sorted(machine.branches(state), key=lambda branch: branch.next)
                listed = "  ".join(f"{machine.input_text(each)}/{machine.output_text(each)}"
                                   for each in ordered)
                graph.text(listed, (-1.1 - 0.04 * len(listed), -state * self.height), fontsize=10)

    def add(self, step: int, group: list[Branch], chosen: bool, faint: bool) -> None:
        """Branches between the same two states share a line."""
        state, following = group[0].state, group[0].next
        colour = HIGHLIGHT if chosen else "#808080" if faint else "black"
        self.graph.line(self.nodes[step][state], self.nodes[step + 1][following], color=colour,
                        penwidth=3 if chosen else 1, **branch_style(self.machine, group))
        if not self.labelled:
            return
        # Near its start, where no other state's branch passes.
        share = 0.21
        label = ", ".join(self.machine.output_text(each, step) for each in group)
        self.graph.text(label, ((step + share) * self.width,
                                -(state + share * (following - state)) * self.height),
                        fontsize=10, fontcolor=HIGHLIGHT if chosen else "black")

    def caption_row(self, title: str, texts: list[str], y: float, colour: str) -> None:
        self.graph.text(title, (-0.55, y), fontcolor=colour)
        for step, text in enumerate(texts):
            self.graph.text(text, ((step + 0.5) * self.width, y), fontcolor=colour)


def trellis_diagram(caption: str, machine: Machine, steps: int, path: Path | None) -> Graph:
    steps = len(path.branches) if path else steps or max(
        len(machine.raw["tail_inputs"] or "") + 2, min(machine.period, 8), 4)
    check_size("states", machine.states, MOST_STATES)
    check_size("branches a step", machine.states << machine.input_bits, 4 * MOST_STATES)
    check_size("steps", steps, MOST_STEPS)
    labelled = machine.input_bits == 1 and 2 * machine.states <= MOST_LABELLED_BRANCHES
    key = "" if labelled else "\nBeside each state: input/output of its branches, from the top"
    graph = Graph(f"{caption}\nStates down, and steps across{branch_key(machine)}{key}",
                  pinned=True)
    widest = max(map(len, path.received)) if path else 0
    trellis = _Trellis(graph, machine, steps, max(1.3 + 0.1 * machine.output_bits, 0.11 * widest),
                       labelled)
    states = set(range(machine.states)) if path and path.any_start else {0}
    for step in range(steps):
        in_tail = path and steps - step <= path.tail_steps
        groups = [group for state in sorted(states) for group in by_next_state(
            [machine.tail_branch(state, steps - step)] if in_tail
            else list(machine.branches(state))).values()]
        for group in groups:
            trellis.add(step, group, bool(path and path.branches[step] in group), bool(path))
        states = {group[0].next for group in groups}
    if path:
        bottom = -(machine.states - 1) * trellis.height - 0.4
        inputs = [machine.input_text(branch) + " (tail)" * (steps - step <= path.tail_steps)
                  for step, branch in enumerate(path.branches)]
        outputs = [machine.output_text(branch, step) for step, branch in enumerate(path.branches)]
        trellis.caption_row("received", path.received, 0.45, "black")
        trellis.caption_row("output", outputs, bottom, HIGHLIGHT)
        trellis.caption_row("input", inputs, bottom - 0.3, HIGHLIGHT)
    return graph


def tree_diagram(caption: str, machine: Machine, steps: int) -> Graph:
    steps = steps or max(4 // machine.input_bits, 1)
    check_size("steps", steps, MOST_LEAVES.bit_length() - 1)
    check_size("leaves", 1 << machine.input_bits * steps, MOST_LEAVES)
    graph = Graph(f"{caption}\ninput/output on the branches, and states at the forks", pinned=True)
    width = 1.1 + 0.1 * (machine.input_bits + machine.output_bits)

    def grow(state: int, step: int, y: float) -> str:
        node = graph.node(machine.state_name(state), (step * width, y), shape="box", width=0.3,
                          height=0.24, margin=0.04, fontsize=11, style="rounded,filled")
        spacing = 0.38 * 2 ** (machine.input_bits * (steps - step - 1))
        for branch in machine.branches(state) if step < steps else ():
            level = y + spacing * (((1 << machine.input_bits) - 1) / 2 - branch.input)
            corner = graph.dot((step * width, level), 0)
            graph.line(node, corner)
            graph.arrow(corner, grow(branch.next, step + 1, level))
            graph.text(f"{machine.input_text(branch)}/{machine.output_text(branch, step)}",
                       ((step + 0.5) * width, level + 0.12), fontsize=11, style="")
        return node

    grow(0, 0, 0)
    return graph
