# SPDX-License-Identifier: GPL-3.0-or-later
"""Trellis codes on streams that arrive in chunks."""

import os
from typing import Any

from numpy.typing import ArrayLike, NDArray

from . import codelink_python as core
from .values import Bits, as_bits, as_soft


def encoded_name(name: str) -> bytes:
    """A code name as the core takes it; a path in it need not be UTF-8."""
    if not isinstance(name, str):
        raise ValueError(f"a code name is a string, not {type(name).__name__}")
    return os.fsencode(name)


def is_trellis_code(name: str) -> bool:
    """Whether the name has the form of one. No other code runs as a stream."""
    return core.is_trellis_code(encoded_name(name))


def one_dimensional(array: NDArray[Any]) -> NDArray[Any]:
    if array.ndim != 1:
        raise ValueError(f"a stream has one dimension, not shape {array.shape}")
    return array


class StreamEncoder:
    """Encodes a stream chunk by chunk. Every `k` bits become `n`, `step_bits` at a time."""

    def __init__(self, name: str, *, differential: bool = False) -> None:
        self._core = core.StreamEncoder(encoded_name(name), differential)
        self.k: int
        self.n: int
        self.step_bits: int
        self.k, self.n, self.step_bits = self._core.rate()

    def process(self, bits: ArrayLike) -> Bits:
        return self._core.process(one_dimensional(as_bits(bits)))

    def flush(self) -> Bits:
        """Ends the stream, filling an unfinished trellis step with zeros."""
        return self._core.flush()


class StreamDecoder:
    """Decodes a stream chunk by chunk, and finds its alignment and rotation.

    `modulation` says which rotations to try. With `aligned`, the stream starts where the encoder
    did and nothing is searched for.
    """

    def __init__(self, name: str, *, modulation: str = "bpsk", differential: bool = False,
                 aligned: bool = False) -> None:
        self._core = core.StreamDecoder(encoded_name(name), modulation, differential, aligned)

    def process(self, llrs: ArrayLike) -> Bits:
        """Takes what `Code.decode` takes, and returns the bits that are settled."""
        return self._core.process(one_dimensional(as_soft(llrs)))

    def flush(self) -> Bits:
        """Ends the stream and returns the remaining bits."""
        return self._core.flush()

    def status(self) -> dict[str, Any]:
        return self._core.status()
