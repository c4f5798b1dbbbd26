# SPDX-License-Identifier: GPL-3.0-or-later
"""K=7 decoders as blocks, from floats, beside gr-fec's extended decoder."""

from typing import Any, Callable

from gnuradio import blocks, codelink, fec, gr

from flowgraphs import cpu_seconds, recorded

CODE = "conv:171,133"
FRAME_BITS = 2048
BITS = 8192 * FRAME_BITS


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
    print("| Block | Mbit/s | Times gr-fec |\n|---|--:|--:|")
    with recorded(gr.sizeof_float, 2 * BITS, codelink.prbs_source(),
                  codelink.encoder(CODE, FRAME_BITS), codelink.mapper("bpsk"),
                  codelink.channel(2, 1, 3), blocks.complex_to_real()) as path:
        speeds = []
        for label, make in DECODERS.items():
            seconds = cpu_seconds(gr.sizeof_float, path, lambda: [make(), blocks.null_sink(1)])
            speeds.append(BITS / seconds / 1e6)
            print(f"| {label} | {speeds[-1]:.0f} | {speeds[-1] / speeds[0]:.1f} |", flush=True)
        seconds = cpu_seconds(gr.sizeof_float, path, lambda: [blocks.null_sink(gr.sizeof_float)])
        print(f"| no decoder | {BITS / seconds / 1e6:.0f} | |")


if __name__ == "__main__":
    main()
