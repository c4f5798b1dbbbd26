# SPDX-License-Identifier: GPL-3.0-or-later
"""State diagrams, flow graphs of detours, and Tanner graphs."""

from collections import Counter, defaultdict
from typing import Any, Sequence

from ..analysis.machine import Branch, Machine
from .graph import Graph, check_size

MOST_NODES = 34
MOST_EDGES = 128
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def indexed(letter: str, index: int) -> str:
    """Counted from 1."""
    return letter + str(index + 1).translate(_LOWERED)


def branch_style(machine: Machine, branches: Sequence[Branch]) -> dict[str, Any]:
    dashed = machine.input_bits == 1 and all(branch.input for branch in branches)
    return {"style": "dashed"} if dashed else {}


def branch_key(machine: Machine) -> str:
    return "; dashed for an input of 1" * (machine.input_bits == 1)


def by_next_state(branches: Sequence[Branch]) -> dict[int, list[Branch]]:
    groups = defaultdict(list)
    for branch in branches:
        groups[branch.next].append(branch)
    return groups


def state_diagram(caption: str, machine: Machine) -> Graph:
    check_size("states", machine.states, MOST_NODES - 2)
    check_size("branches", machine.states << machine.input_bits, MOST_EDGES)
    before = ", before puncturing" * bool(machine.masks())
    graph = Graph(f"{caption}\ninput/output{before}{branch_key(machine)}", pinned=False)
    nodes = [graph.node(machine.state_name(state)) for state in range(machine.states)]
    for state, node in enumerate(nodes):
        for following, group in by_next_state(list(machine.branches(state))).items():
            label = "\n".join(f" {machine.input_text(each)}/{machine.output_text(each)} "
                              for each in group)
            graph.arrow(node, nodes[following], label=label, **branch_style(machine, group))
    return graph


def _gain(terms: Counter[tuple[int, int]]) -> str:
    def power(letter: str, exponent: int) -> str:
        return letter * (exponent > 0) + str(exponent).translate(_RAISED) * (exponent > 1)
    return " + ".join(str(number) * (number > 1) + power("I", inputs) + power("D", distance) or "1"
                      for (inputs, distance), number in sorted(terms.items()))


def detour_diagram(caption: str, machine: Machine) -> Graph:
    places = machine.raw["nodes"]
    if places is None:
        raise ValueError(f"a flow graph is for a trellis code whose detours have up to {MOST_NODES}"
                         " nodes")
    check_size("nodes", len(places), MOST_NODES)
    check_size("edges", len(machine.raw["edges"]), MOST_EDGES)
    cycles = machine.raw["cycle_steps"] > 1
    graph = Graph(f"{caption}\nDetours: I counts input differences, and D output differences"
                  + "\nA node is a state, and a step of the cycle" * cycles, pinned=False)
    nodes = [graph.node(label, shape="box", style="rounded,filled") for label in ("start", "end")]
    nodes += [graph.node(machine.state_name(state) + f"\n{phase + 1}" * cycles)
              for state, _, phase in places[2:]]
    gains: dict[tuple[int, int], Counter[tuple[int, int]]] = defaultdict(Counter)
    for start, end, inputs, distance in machine.raw["edges"]:
        gains[start, end][inputs, distance] += 1
    for (start, end), terms in gains.items():
        graph.arrow(nodes[start], nodes[end], label=f" {_gain(terms)} ")
    return graph


def tanner_diagram(caption: str, bits: int, checks: Sequence[Sequence[int]]) -> Graph:
    graph = Graph(f"{caption}\nChecks above, and code bits below", pinned=True)
    width = 0.7 * max(bits, len(checks))
    shape: dict[str, Any] = {"fixedsize": True, "width": 0.45, "height": 0.45}
    columns = [graph.node(indexed("c", i), ((i + 0.5) * width / bits, 0), **shape)
               for i in range(bits)]
    for i, check in enumerate(checks):
        node = graph.node(indexed("s", i), ((i + 0.5) * width / len(checks), 1.2 + width / 8),
                          **{**shape, "shape": "square", "fillcolor": "#fbe9d9"})
        for column in check:
            graph.line(node, columns[column], tailport="s", headport="n")
    return graph
