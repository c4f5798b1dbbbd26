# SPDX-License-Identifier: GPL-3.0-or-later
"""`codelink encode` and `codelink decode`.

Input is cut into frames, of which the last may be shorter. Packed codewords are padded to a whole
byte; the data must then be whole bytes, which is how the decoder knows where the padding starts.
"""

import argparse
import sys
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ..code import MODES, Code
from ..streams import StreamDecoder, StreamEncoder
from ..values import ERASED, Bits
from . import options as shared
from .bit_files import BIT_FORMATS, SOFT_FORMATS, Chunks, read_values, write_values

INVALID_FRAMES = 1

ENCODE_EXAMPLES = """\
  codelink encode --code conv:5,7 --mode truncated 1001010
  codelink encode --code ccsds@3/4 --input-format packed --output-format packed photo.jpg -o sent"""

DECODE_EXAMPLES = """\
  codelink decode --code conv:5,7 --mode truncated '0??101'
  codelink decode --code conv:5,7 0.9 1.2 -0.8 0.3 1.1 0.7
  codelink decode --code ccsds@3/4 --input-format packed --output-format packed sent -o photo.jpg"""


def _not_empty(chunks: Chunks) -> Iterator[NDArray[Any]]:
    count = 0
    for chunk in chunks:
        count += chunk.size
        yield chunk
    if not count:
        raise ValueError("the input is empty")


def _whole_units(chunks: Chunks, unit: int, reason: str) -> Iterator[NDArray[Any]]:
    count = 0
    for chunk in chunks:
        count += chunk.size
        yield chunk
    if count % unit:
        raise ValueError(f"{reason}, and {count} bits are not")


def _frames(chunks: Chunks, size: int,
            fit_last: Callable[[int], int]) -> Iterator[NDArray[Any]]:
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


def _frame_code(options: argparse.Namespace, packed_codewords: bool) -> Code:
    if options.differential or getattr(options, "align", False):
        raise ValueError("--differential and --align need --mode streaming")
    code = Code(options.code, options.frame_bits, mode=options.mode,
                algorithm=getattr(options, "algorithm", None),
                iterations=getattr(options, "iterations", None))
    if packed_codewords and code.k % 8:
        raise ValueError(f"packed codewords need --frame-bits to be a multiple of 8, not {code.k}")
    return code


def _encode_frames(options: argparse.Namespace, chunks: Chunks) -> Iterator[Bits]:
    code = _frame_code(options, options.output_format == "packed")

    def fit_last(count: int) -> int:
        code.resize(k=count)
        return count

    return (code.encode(rows) for rows in _frames(chunks, code.k, fit_last))


class _FrameCount:
    total = 0
    invalid = 0


def _decode_frames(options: argparse.Namespace, chunks: Chunks,
                   count: _FrameCount) -> Iterator[NDArray[Any]]:
    packed = options.input_format == "packed"
    code = _frame_code(options, packed)

    def fit_last(length: int) -> int:
        code.resize(n=length)
        return length

    def fit_padded(padded: int) -> int:
        for length in range(padded, padded - 8, -1):
            try:
                if length == 0 or (fit_last(length) and code.k % 8 == 0):
                    return length
            except ValueError:
                continue
        raise ValueError(f"the last {padded} bits are not a frame: is the input cut short, or "
                         "--code or --frame-bits wrong?")

    for rows in _frames(chunks, code.n, fit_padded if packed else fit_last):
        decoded = code.decode_with_report(rows, soft=options.soft_output)
        count.total += decoded.valid.size
        count.invalid += np.count_nonzero(~decoded.valid)
        yield decoded.values


def _encode_stream(options: argparse.Namespace, chunks: Chunks) -> Iterator[Bits]:
    Code(options.code, options.frame_bits, mode="streaming")  # refuses what a stream cannot take
    encoder = StreamEncoder(options.code, differential=options.differential)
    step = encoder.step_bits
    sent = 0
    for chunk in _whole_units(chunks, step, f"the input must be whole steps of {step} bits"):
        coded = encoder.process(chunk)
        sent += coded.size
        yield coded
    if options.output_format == "packed":
        # Padding with more of the stream, so that it cannot mislead the decoder.
        yield encoder.process(np.zeros(8 * encoder.k, np.uint8))[:-sent % 8]


def _decode_stream(options: argparse.Namespace, chunks: Chunks) -> Iterator[Bits]:
    Code(options.code, options.frame_bits, mode="streaming", algorithm=options.algorithm,
         iterations=options.iterations)
    decoder = StreamDecoder(options.code, modulation=options.modulation,
                            differential=options.differential, aligned=not options.align)
    decoded = 0
    for chunk in chunks:
        bits = decoder.process(chunk)
        decoded += bits.size
        yield bits
    bits = decoder.flush()
    padding = (decoded + bits.size) % 8 if options.input_format == "packed" else 0
    yield bits[:bits.size - padding]


def _write(options: argparse.Namespace, results: Chunks) -> None:
    if options.input_format == "text":
        results = list(results)  # it is all in memory: find any fault before writing
    write_values(results, options.output_format, options.output)


def _without_erasures(chunks: Chunks) -> Iterator[Bits]:
    for hard in chunks:
        if (hard == ERASED).any():
            raise ValueError("an erasure (?) cannot be encoded")
        yield hard


def _encode(options: argparse.Namespace) -> int:
    chunks: Chunks = _not_empty(read_values(options.input, options.input_format, "hard"))
    if options.input_format == "text":
        chunks = _without_erasures(chunks)
    if options.output_format == "packed":
        chunks = _whole_units(chunks, 8, "for packed codewords the data must be whole bytes")
    convert = _encode_stream if options.mode == "streaming" else _encode_frames
    _write(options, convert(options, chunks))
    return 0


def _decode(options: argparse.Namespace) -> int:
    options.soft_output = options.soft_output or options.output_format == "float32"
    if options.soft_output and options.output_format not in ("text", "float32"):
        raise ValueError("soft output is text or float32")
    chunks = _not_empty(read_values(options.input, options.input_format,
                                    "soft" if options.soft else "any"))
    count = _FrameCount()
    results: Chunks = (_decode_stream(options, chunks) if options.mode == "streaming"
                       else _decode_frames(options, chunks, count))
    if options.output_format == "packed":
        results = _whole_units(results, 8, "packed output must be whole bytes")
    _write(options, results)
    if count.invalid:
        print(f"codelink decode: {count.invalid:,} of {count.total:,} frames failed their checks",
              file=sys.stderr)
    return INVALID_FRAMES if count.invalid else 0


def _add_shared(parser: shared.Parser, input_formats: tuple[str, ...],
                output_formats: tuple[str, ...]) -> None:
    add = parser.add_argument
    add("input", nargs="*", help="typed values, or a file (default: standard input)")
    shared.add_code(parser, None)
    shared.add_differential(parser)
    add("--mode", choices=MODES, default="terminated", help="(default: %(default)s)")
    shared.add_frame_bits(parser, "information bits a frame; the last may be shorter")
    add("--input-format", choices=input_formats, default="text",
        help="packed is 8 bits a byte, first bit highest; unpacked is one (default: text)")
    add("--output-format", choices=output_formats, default="text", help="(default: text)")
    add("-o", "--output", metavar="FILE", help="(default: standard output)")


def add_commands(commands: Any) -> None:
    _add_shared(shared.add_command(commands, "encode", "Encode bits.", ENCODE_EXAMPLES, _encode),
                BIT_FORMATS, BIT_FORMATS)
    parser = shared.add_command(
        commands, "decode",
        "Decode bits (? is an erasure) or soft values (positive means 1).", DECODE_EXAMPLES,
        _decode)
    _add_shared(parser, BIT_FORMATS + SOFT_FORMATS, BIT_FORMATS + ("float32",))
    parser.add_argument("--soft", action="store_true",
                        help="take text as soft values even if it holds only 0 and 1")
    parser.add_argument("--soft-output", action="store_true",
                        help="write each bit's a-posteriori value; float32 output implies it")
    shared.add_decoder_settings(parser)
    parser.add_argument("--align", action="store_true",
                        help="find a stream's alignment, and the rotation of its --modulation")
    shared.add_modulation(parser, "bpsk")
