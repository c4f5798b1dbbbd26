# SPDX-License-Identifier: GPL-3.0-or-later
"""K=7 decoders as blocks, from floats, beside gr-fec's extended decoder."""

from typing import Any, Callable

from gnuradio import blocks, codelink, fec, gr

from flowgraphs import recorded, speed_of

CODE = "conv:171,133"
FRAME_BITS = 2048
CODED_BITS = codelink.Code(CODE, FRAME_BITS).n


def in_gr_fec(definition: Any) -> Any:
    return fec.extended_decoder(definition, None)


DECODERS: dict[str, Callable[[], Any]] = {
    "gr-fec": lambda: in_gr_fec(
        fec.cc_decoder.make(FRAME_BITS, 7, 2, [79, 109], 0, -1, fec.CC_TERMINATED, False)),
    "Frame Decoder": lambda: codelink.decoder(CODE, FRAME_BITS),
    "Stream Decoder": lambda: codelink.stream_decoder(CODE, "bpsk"),
    "our definition in gr-fec's block": lambda: in_gr_fec(codelink.fec_decoder(CODE, FRAME_BITS)),
}


def main() -> None:
    print("| Block | Mbit/s, all threads | Times gr-fec | Mbit/s, its own threads | Times gr-fec |"
          "\n|---|--:|--:|--:|--:|")
    with recorded(gr.sizeof_float, 512 * CODED_BITS, codelink.prbs_source(),
                  codelink.encoder(CODE, FRAME_BITS), codelink.mapper("bpsk"),
                  codelink.channel(2, 1, 3), blocks.complex_to_real()) as path:
        speeds = []
        for label, make in DECODERS.items():
            speeds.append(speed_of(gr.sizeof_float, path, [make(), blocks.null_sink(1)]))
            cells = (f"{ours * FRAME_BITS / CODED_BITS:.0f} | {ours / theirs:.1f}"
                     for ours, theirs in zip(speeds[-1], speeds[0]))
            print(f"| {label} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
