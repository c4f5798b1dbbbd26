# SPDX-License-Identifier: GPL-3.0-or-later
"""Polynomials and counts, written out."""

import math
from typing import Iterable, Sequence

Term = tuple[int, int, int]
"""A coefficient, and the powers of I and D."""


def polynomial(bits: int, variable: str = "D") -> str:
    """Bit i stands for the power i."""
    powers = [power for power in range(bits.bit_length()) if bits >> power & 1]
    return "+".join("1" if not power else variable if power == 1 else f"{variable}^{power}"
                    for power in powers) or "0"


def quotient(taps: int, feedback: int) -> str:
    if feedback == 1 or taps in (0, feedback):
        return "1" if taps == feedback else polynomial(taps)
    above = polynomial(taps)
    return (f"({above})" if "+" in above else above) + f"/({polynomial(feedback)})"


def newest_first(bits: int, memory: int) -> int:
    """As textbooks read a generator."""
    return int(f"{bits:0{memory + 1}b}"[::-1], 2)


def _monomial(size: int, inputs: int, distance: int) -> str:
    factors = [name if power == 1 else f"{name}**{power}"
               for name, power in (("I", inputs), ("D", distance)) if power]
    return "*".join(factors if size == 1 and factors else [str(size), *factors])


def sum_of(terms: Iterable[Term]) -> str:
    """In Python's syntax."""
    text = " ".join(f"{'-' if coefficient < 0 else '+'} {_monomial(abs(coefficient), *powers)}"
                    for coefficient, *powers in terms)
    return text.removeprefix("+ ")


def transfer_function(numerator: Sequence[Term], denominator: Sequence[Term]) -> str:
    inputs, distance = (min(term[i] for term in numerator) for i in (1, 2))
    above = sum_of(numerator)
    if len(numerator) > 1:
        rest = sum_of((size, i - inputs, d - distance) for size, i, d in numerator)
        above = f"{_monomial(1, inputs, distance)}*({rest})"
    return f"{above}/({sum_of(denominator)})" if len(denominator) > 1 else above


def for_reading(expression: str) -> str:
    return expression.replace("**", "^").replace("*", " ").replace("/", " / ")


def count(value: float) -> int | float | None:
    """A whole number only where it is exact."""
    if not math.isfinite(value):
        return None
    return int(value) if value == int(value) and value < 2**53 else value


def bits_of(symbol: int, width: int) -> str:
    return f"{symbol:0{width}b}" if width else ""
