# SPDX-License-Identifier: GPL-3.0-or-later
"""A code by name, on NumPy arrays."""

from numbers import Integral
from typing import Any, Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import codelink_python as core
from .streams import StreamDecoder, StreamEncoder, encoded_name
from .values import Bits, as_bits, as_hard, as_received

MODES = ("terminated", "truncated", "tail-biting", "streaming")


def _size(value: Any, what: str) -> int:
    if not isinstance(value, Integral) or not 0 < int(value) < 2**63:
        raise ValueError(f"{what} must be a positive whole number, not {value!r}")
    return int(value)


def _on_frames(convert: Callable[[Any], Bits], array: NDArray[Any], size: int,
               result_size: int) -> Bits:
    if array.ndim not in (1, 2) or array.shape[-1] != size:
        raise ValueError(f"expected shape ({size},) or (frames, {size}), not {array.shape}")
    return convert(array).reshape(array.shape[:-1] + (result_size,))


def _whole_stream(stream: StreamEncoder | StreamDecoder, array: NDArray[Any]) -> Bits:
    return np.concatenate([stream.process(array), stream.flush()])


class Code:
    """A code, such as `Code("conv:171,133", frame_bits=2048)`.

    `mode` is "terminated", "truncated", "tail-biting" or "streaming". In the last, an array of
    any length is one whole stream, and `k` and `n` give the rate. `algorithm` is "viterbi", or
    "reference" for the exact floating-point decoder.

    Bad input raises ValueError, and an unreadable file OSError.
    """

    def __init__(self, name: str, frame_bits: int | None = None, *, mode: str = "terminated",
                 algorithm: str | None = None) -> None:
        if mode not in MODES:
            raise ValueError(f"the mode is one of {', '.join(MODES)}, not {mode!r}")
        self.name = name
        self.mode = mode
        self._frames: Any = None
        if mode != "streaming":
            size = 0 if frame_bits is None else _size(frame_bits, "frame_bits")
            self._frames = core.FrameCode(encoded_name(name), size, mode, str(algorithm or ""))
        elif frame_bits is not None or algorithm not in (None, "viterbi"):
            raise ValueError("a stream has no frame size, and its algorithm is viterbi")
        else:
            self._stream = StreamEncoder(name)

    def __repr__(self) -> str:
        return f"<Code {self.name!r}, {self.mode}, k={self.k}, n={self.n}>"

    @property
    def k(self) -> int:
        """The bits that go into one frame."""
        return self._frames.k() if self._frames else self._stream.k

    @property
    def n(self) -> int:
        """The bits that come out of one frame, tail included."""
        return self._frames.n() if self._frames else self._stream.n

    @property
    def rate(self) -> float:
        return self.k / self.n

    @property
    def step_bits(self) -> int:
        """A frame's size is a multiple of this."""
        return StreamEncoder(self.name).step_bits

    def resize(self, *, k: int | None = None, n: int | None = None) -> None:
        """Changes the frame size, given either way, up to the size at creation."""
        if not self._frames or (k is None) == (n is None):
            raise ValueError("resize takes either k or n, on a code with frames")
        if n is None:
            self._frames.set_k(_size(k, "k"))
        else:
            self._frames.set_n(_size(n, "n"))

    def encode(self, bits: ArrayLike) -> Bits:
        """Bits of shape (k,) or (frames, k) to codewords."""
        if not self._frames:
            stream = as_bits(bits)
            if stream.size % self._stream.step_bits:
                raise ValueError(f"this code takes {self._stream.step_bits} bits a step, and "
                                 f"{stream.size} is not a multiple")
            return _whole_stream(StreamEncoder(self.name), stream)
        return _on_frames(self._frames.encode, as_bits(bits), self.k, self.n)

    def decode(self, llrs: ArrayLike) -> Bits:
        """Soft values of shape (n,) or (frames, n) to bits.

        They are floats or int8 in any scale: positive means 1, and zero is an erasure. An array
        of uint8 or bool is taken as hard decisions.
        """
        received = as_received(llrs)
        if not self._frames:
            return _whole_stream(StreamDecoder(self.name, aligned=True), received)
        by_type = {"f": self._frames.decode, "i": self._frames.decode_int8,
                   "u": self._frames.decode_hard}
        return _on_frames(by_type[received.dtype.kind], received, self.n, self.k)

    def decode_hard(self, decisions: ArrayLike) -> Bits:
        """Hard decisions (0, 1 or ERASED) of any numeric type to bits."""
        return self.decode(as_hard(decisions))


def is_code(name: str, frame_bits: int | None = None, mode: str = "streaming") -> bool:
    """Whether `Code` accepts these. GNU Radio Companion checks its blocks with it."""
    try:
        Code(name, frame_bits, mode=mode)
    except (ValueError, OSError):
        return False
    return True
