# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft-in, soft-out decoder of trellis codes, on NumPy arrays."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import codelink_python as core
from .streams import StreamEncoder, encoded_name, one_dimensional
from .values import Soft, as_size, as_soft, frames_shape


class SoftOutput(NamedTuple):
    """Values of the information bits, and of the code bits if they were asked for."""

    bits: Soft
    coded: Soft


def _joined(first: SoftOutput, second: SoftOutput) -> SoftOutput:
    return SoftOutput(np.append(first.bits, second.bits), np.append(first.coded, second.coded))


class Bcjr:
    """BCJR, from which to build iterative receivers. All values are log P(1)/P(0).

    `algorithm` is "log-map", which is exact, or "max-log". With `extrinsic`, each result is less
    the bit's own input: its prior, or for a code bit what came from the channel. In the streaming
    mode, `k` and `n` give the rate.
    """

    def __init__(self, name: str, frame_bits: int | None = None, *, mode: str = "terminated",
                 algorithm: str = "log-map", extrinsic: bool = False,
                 coded_output: bool = False) -> None:
        self._core = core.Bcjr(encoded_name(name), as_size(frame_bits, "frame_bits"), str(mode),
                               str(algorithm), bool(extrinsic), bool(coded_output))
        self._name = name
        self._streaming = mode == "streaming"
        self._coded_output = bool(coded_output)
        self._held = self._held_priors = np.empty(0, np.float32)
        self.k: int = self._core.k()
        self.n: int = self._core.n()

    def decode(self, llrs: ArrayLike, priors: ArrayLike | None = None) -> SoftOutput:
        """Takes shapes (n,) and (k,), or (frames, n) and (frames, k), or one whole stream."""
        if self._streaming:
            return _joined(self.process(llrs, priors), self.flush())
        soft = as_soft(llrs)
        shape = frames_shape(soft, self.n)
        given = None if priors is None else np.asarray(priors, np.float32, order="C")
        if given is not None and given.shape != shape + (self.k,):
            raise ValueError(f"expected priors of shape {shape + (self.k,)}, not {given.shape}")
        bits, coded = self._core.process(soft, given, self._coded_output)
        return SoftOutput(bits.reshape(shape + (self.k,)),
                          coded.reshape(shape + (self.n * self._coded_output,)))

    def process(self, llrs: ArrayLike, priors: ArrayLike | None = None) -> SoftOutput:
        """Takes a chunk of a stream, and returns what is settled. Priors may come in chunks of
        other lengths, but for all of a stream or none of it."""
        if not self._streaming:
            raise ValueError("process and flush are for the streaming mode")
        self._held = np.concatenate([self._held, one_dimensional(as_soft(llrs))])
        periods = self._held.size // self.n
        given = None
        if priors is not None:
            self._held_priors = np.concatenate(
                [self._held_priors, one_dimensional(np.asarray(priors, np.float32))])
            periods = min(periods, self._held_priors.size // self.k)
            given, self._held_priors = np.split(self._held_priors, [periods * self.k])
        soft, self._held = np.split(self._held, [periods * self.n])
        return SoftOutput(*self._core.process(soft, given, self._coded_output))

    def flush(self) -> SoftOutput:
        """Ends the stream, and returns the rest."""
        held, priors = self._held, self._held_priors
        self._held = self._held_priors = np.empty(0, np.float32)
        if held.size >= self.n or priors.size >= self.k:
            self._core.flush(False)
            raise ValueError(f"a stream needs {self.k} priors for every {self.n} soft values")
        last = self.process(np.pad(held, (0, self.n - held.size)),
                            np.pad(priors, (0, self.k - priors.size)))
        bits, coded = _joined(last, SoftOutput(*self._core.flush(self._coded_output)))
        return SoftOutput(bits[:bits.size - self.k + self._bits_within(held.size)],
                          coded[:max(coded.size - self.n + held.size, 0)])

    def _bits_within(self, values: int) -> int:
        """Of the steps that these values of an unfinished puncturing period cover."""
        encoder = StreamEncoder(self._name)
        step = np.zeros(encoder.step_bits, np.uint8)
        bits = 0
        while (values := values - encoder.process(step).size) >= 0:
            bits += step.size
        return bits
