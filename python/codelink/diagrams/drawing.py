# SPDX-License-Identifier: GPL-3.0-or-later
"""Picks the diagram, and what of the code it shows."""

from typing import Any, Mapping

from numpy.typing import ArrayLike

from ..analysis.machine import Machine
from .encoder import encoder_diagram
from .flow import detour_diagram, state_diagram, tanner_diagram
from .graph import Graph, check_size
from .unrolled import decoded_path, tree_diagram, trellis_diagram

KINDS = ("encoder", "state", "trellis", "tree", "detours", "tanner")
LONGEST_CAPTION = 70
MOST_TANNER_NODES = 128  # of each kind


def _checks(raw: Mapping[str, Any]) -> tuple[int, list[list[int]]]:
    """The number of bits, and those in each check."""
    ldpc = raw["ldpc"]
    if not ldpc and not raw["block"].get("checks"):
        raise ValueError("a Tanner graph is for an LDPC code, or a linear block code with checks")
    check_size("bits", ldpc.get("columns", raw["n"]), MOST_TANNER_NODES)
    if not ldpc:
        return raw["n"], [[i for i, bit in enumerate(row) if bit == "1"]
                          for row in raw["block"]["checks"]]
    check_size("checks", ldpc["rows"], MOST_TANNER_NODES)
    starts = ldpc["row_starts"]
    return ldpc["columns"], [ldpc["row_columns"][a:b].tolist() for a, b in zip(starts, starts[1:])]


def _encoder(caption: str, raw: Mapping[str, Any]) -> Graph:
    if raw["trellis"].get("generators"):
        machine = Machine(raw["trellis"])
        return encoder_diagram(caption, machine.raw["generators"], machine.inverted(),
                               machine.masks())
    if raw["trellis"] or not raw["block"].get("generator"):
        raise ValueError("an encoder diagram is for a linear code with a known generator; a "
                         "machine that is not linear has a state diagram")
    rows = [(0, 1, list(map(int, row))) for row in raw["block"]["generator"]]
    return encoder_diagram(caption, rows, [False] * raw["n"], None)


def draw(kind: str, name: str, mode: str, raw: Mapping[str, Any], steps: int,
         received: ArrayLike | None) -> Graph:
    if kind not in KINDS:
        raise ValueError(f"the diagram is one of {', '.join(KINDS)}, not {kind!r}")
    if received is not None and (kind != "trellis" or raw["family"] != "trellis"):
        raise ValueError("received values are for the trellis diagram of a trellis code")
    if steps and (kind not in ("trellis", "tree") or received is not None):
        raise ValueError("steps are for a tree, or a trellis without received values")
    caption = name if len(name) <= LONGEST_CAPTION else "..." + name[-LONGEST_CAPTION:]
    if kind == "tanner":
        return tanner_diagram(caption, *_checks(raw))
    caption += ", one component" * (raw["family"] == "turbo")
    if kind == "encoder":
        return _encoder(caption, raw)
    if not raw["trellis"]:
        raise ValueError(f"the {kind} diagram is for a trellis code; try encoder or tanner")
    machine = Machine(raw["trellis"])
    if kind == "trellis":
        path = None if received is None else decoded_path(machine, name, mode, received)
        return trellis_diagram(caption, machine, steps, path)
    if kind == "tree":
        return tree_diagram(caption, machine, steps)
    return (state_diagram if kind == "state" else detour_diagram)(caption, machine)
