# SPDX-License-Identifier: GPL-3.0-or-later
"""A trellis, as the tables and diagrams name its parts."""

from dataclasses import dataclass
from typing import Any, Iterator, Mapping

from .notation import bits_of


@dataclass(frozen=True)
class Branch:
    state: int
    input: int
    next: int
    output: int


class Machine:
    def __init__(self, raw: Mapping[str, Any]) -> None:
        self.raw = raw
        self.states: int = raw["states"]
        self.input_bits: int = raw["input_bits"]
        self.output_bits: int = raw["output_bits"]
        self.period = len(raw["sent"])

    def branch(self, state: int, symbol: int) -> Branch:
        index = state << self.input_bits | symbol
        return Branch(state, symbol, self.raw["next"][index], self.raw["output"][index])

    def branches(self, state: int) -> Iterator[Branch]:
        return (self.branch(state, symbol) for symbol in range(1 << self.input_bits))

    def tail_branch(self, state: int, steps_left: int) -> Branch:
        return self.branch(state, self.raw["tail_inputs"][steps_left - 1][state])

    def tail(self, state: int) -> list[Branch]:
        path: list[Branch] = []
        for left in range(len(self.raw["tail_inputs"]), 0, -1):
            path.append(self.tail_branch(path[-1].next if path else state, left))
        return path

    def state_name(self, state: int) -> str:
        """A register's contents, with the newest bit first; otherwise the state's number."""
        width = self.states.bit_length() - 1
        return bits_of(state, width) if self.raw["generators"] and width else str(state)

    def input_text(self, branch: Branch) -> str:
        return bits_of(branch.input, self.input_bits)

    def output_text(self, branch: Branch, step: int | None = None) -> str:
        """At a given step, a punctured bit shows as x."""
        bits = bits_of(branch.output, self.output_bits)
        if step is None:
            return bits
        sent = bits_of(self.raw["sent"][step % self.period], self.output_bits)
        return "".join(bit if kept == "1" else "x" for bit, kept in zip(bits, sent))

    def masks(self) -> list[str] | None:
        """For each output, the steps at which it is sent; None if nothing is punctured."""
        steps = [bits_of(sent, self.output_bits) for sent in self.raw["sent"]]
        return ["".join(mask) for mask in zip(*steps)] if "0" in "".join(steps) else None

    def inverted(self) -> list[bool]:
        return [bit == "1" for bit in self.output_text(self.branch(0, 0))]
