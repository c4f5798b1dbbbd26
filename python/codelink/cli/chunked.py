# SPDX-License-Identifier: GPL-3.0-or-later
"""Encodes and decodes input that comes in chunks, as frames or as a stream.

The last frame may be shorter. Packed codewords are padded to a whole byte; the data must then be
whole bytes, which is how the decoder knows where the padding starts.
"""

import argparse
import math
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..bcjr import Bcjr
from ..code import BCJR_ALGORITHMS, Code, soft_stream_decoder
from ..streams import StreamDecoder, StreamEncoder
from ..values import Bits
from .bit_files import Chunks

MAX_TRACED_FRAMES = 16


def whole_units(chunks: Chunks, unit: int, reason: str) -> Iterator[NDArray[Any]]:
    count = 0
    for chunk in chunks:
        count += chunk.size
        yield chunk
    if count % unit:
        raise ValueError(f"{reason}, and {count} bits are not")


def _frames(chunks: Chunks, size: int, fit_last: Callable[[int], int]) -> Iterator[NDArray[Any]]:
    """Yields rows of `size`, then one of the length that `fit_last` makes of the rest."""
    held: NDArray[Any] = np.empty(0)
    for chunk in chunks:
        held = np.concatenate([held, chunk]) if held.size else chunk
        whole = held.size - held.size % size
        if whole:
            yield held[:whole].reshape(-1, size)
        held = held[whole:]
    if held.size and (last := fit_last(held.size)):
        yield held[np.newaxis, :last]


def _frame_code(options: argparse.Namespace, packed_codewords: bool, **settings: Any) -> Code:
    if options.differential or getattr(options, "align", False):
        raise ValueError("--differential and --align need --mode streaming")
    code = Code(options.code, options.frame_bits, mode=options.mode, **settings)
    if not packed_codewords or code.k % 8 == 0:
        return code
    if options.frame_bits:
        raise ValueError(f"packed codewords need --frame-bits to be a multiple of 8, not {code.k}")
    return Code(options.code, math.lcm(code.k, 8), mode=options.mode, **settings)


def encode_frames(options: argparse.Namespace, chunks: Chunks) -> Iterator[Bits]:
    code = _frame_code(options, options.output_format == "packed", algorithm="none")

    def fit_last(count: int) -> int:
        code.resize(k=count)
        return count

    return (code.encode(rows) for rows in _frames(chunks, code.k, fit_last))


def _fit_received(code: Code, count: int, padded: bool) -> int:
    if not padded:
        code.resize(n=count)
        return count
    for length in range(count, max(count - 8, -1), -1):
        try:
            if length == 0 or (_fit_received(code, length, False) and code.k % 8 == 0):
                return length
        except ValueError:
            continue
    raise ValueError(f"the last {count} bits are not a frame: is the input cut short, or "
                     "--code or --frame-bits wrong?")


class FrameDecoding:
    """Counts the frames as it decodes them, and keeps their traces if asked to."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self.total = 0
        self.invalid = 0
        self.traces: list[str] = []

    def decode(self, chunks: Chunks) -> Iterator[NDArray[Any]]:
        options = self._options
        packed = options.input_format == "packed"
        code = _frame_code(options, packed, algorithm=options.algorithm,
                           iterations=options.iterations)
        for rows in _frames(chunks, code.n, lambda count: _fit_received(code, count, packed)):
            self.total += len(rows)
            if options.trace and self.total > MAX_TRACED_FRAMES:
                raise ValueError(f"a trace is for a small example: {MAX_TRACED_FRAMES} frames")
            if options.trace:
                self.traces += [code.trace(row, soft=options.soft_output) for row in rows]
            decoded = code.decode_with_report(rows, soft=options.soft_output)
            self.invalid += np.count_nonzero(~decoded.valid)
            yield decoded.values


def encode_stream(options: argparse.Namespace, chunks: Chunks) -> Iterator[Bits]:
    Code(options.code, options.frame_bits, mode="streaming")  # refuses what a stream cannot take
    encoder = StreamEncoder(options.code, differential=options.differential)
    step = encoder.step_bits
    sent = 0
    for chunk in whole_units(chunks, step, f"the input must be whole steps of {step} bits"):
        coded = encoder.process(chunk)
        sent += coded.size
        yield coded
    if options.output_format == "packed":
        # Padding with more of the stream, so that it cannot mislead the decoder.
        yield encoder.process(np.zeros(8 * encoder.k, np.uint8))[:-sent % 8]


def _by_viterbi(options: argparse.Namespace, chunks: Chunks) -> Iterator[NDArray[Any]]:
    decoder = StreamDecoder(options.code, modulation=options.modulation,
                            differential=options.differential, aligned=not options.align)
    yield from map(decoder.process, chunks)
    yield decoder.flush()


def _by_bcjr(options: argparse.Namespace, chunks: Chunks) -> Iterator[NDArray[Any]]:
    if options.differential or options.align:
        raise ValueError("--differential and --align need the Viterbi decoder")
    decoder: Bcjr | None = None
    for chunk in chunks:
        decoder = decoder or soft_stream_decoder(options.code, options.algorithm, chunk)
        yield decoder.process(chunk).bits
    if decoder:
        yield decoder.flush().bits


def decode_stream(options: argparse.Namespace, chunks: Chunks) -> Iterator[NDArray[Any]]:
    Code(options.code, options.frame_bits, mode="streaming", algorithm=options.algorithm,
         iterations=options.iterations)
    if options.soft_output:
        results = _by_bcjr(options, chunks)
    elif options.algorithm in BCJR_ALGORITHMS:
        results = ((soft > 0).view(np.uint8) for soft in _by_bcjr(options, chunks))
    else:
        results = _by_viterbi(options, chunks)
    held: NDArray[Any] = np.empty(0, np.uint8)
    unit = 8 if options.input_format == "packed" else 1  # what is left over was padding
    for values in results:
        held = np.concatenate([held, values])
        whole, held = np.split(held, [held.size - held.size % unit])
        yield whole
