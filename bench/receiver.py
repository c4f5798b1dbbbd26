# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiver throughput beside GNU Radio's stock chain: QPSK at 4 samples a symbol, in flowgraphs,
counting the CPU time of all threads."""

import math
import os
import tempfile
import time
from typing import Any, Callable

from gnuradio import analog, blocks, codelink, digital, gr
from gnuradio import filter as filters

SAMPLES = 8_000_000
OFFSET = 0.1  # symbol rates; within reach of both


def record(path: str, ebn0_db: float) -> None:
    flowgraph = gr.top_block()
    sink = blocks.file_sink(gr.sizeof_gr_complex, path)
    flowgraph.connect(codelink.prbs_source(), codelink.mapper("qpsk"), codelink.pulse_shaper(4),
                      codelink.channel(4, 1, ebn0_db, OFFSET, clock_ppm=20),
                      blocks.head(gr.sizeof_gr_complex, SAMPLES), sink)
    flowgraph.run()
    sink.close()


def stock_chain() -> list[Any]:
    taps = filters.firdes.root_raised_cosine(1, 4, 1, 0.35, 45)
    return [
        filters.freq_xlating_fir_filter_ccf(1, taps, 0, 4),
        analog.agc_cc(1e-3, 1, 1),
        digital.fll_band_edge_cc(4, 0.35, 45, 2 * math.pi / 1000),
        digital.symbol_sync_cc(digital.TED_GARDNER, 4, 0.01, 1, 1, 0.05, 1,
                               digital.constellation_qpsk().base()),
        digital.costas_loop_cc(0.01, 4),
        blocks.null_sink(gr.sizeof_gr_complex),
    ]


def our_chain() -> list[Any]:
    return [codelink.receiver("qpsk", 4, 1), blocks.null_sink(gr.sizeof_float)]


def megasamples_a_second(path: str, make_chain: Callable[[], list[Any]]) -> float:
    best = math.inf
    for _ in range(3):
        flowgraph = gr.top_block()
        flowgraph.connect(blocks.file_source(gr.sizeof_gr_complex, path), *make_chain())
        start = time.process_time()
        flowgraph.run()
        best = min(best, time.process_time() - start)
    return SAMPLES / best / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        signal, noise = os.path.join(folder, "signal"), os.path.join(folder, "noise")
        record(signal, 4)
        record(noise, -50)
        stock = megasamples_a_second(signal, stock_chain)

        def row(label: str, speed: float) -> None:
            print(f"| {label} | {speed:.1f} | {speed / stock:.1f} |", flush=True)

        print("| Receiver | Msample/s | Times stock |\n|---|--:|--:|")
        row("stock chain", stock)
        row("codelink, searching in noise", megasamples_a_second(noise, our_chain))
        for level in ("avx512", "avx2", "portable"):
            os.environ["CODELINK_SIMD"] = level
            try:
                row(f"codelink {codelink.simd_level()}", megasamples_a_second(signal, our_chain))
            except ValueError:
                print(f"| codelink {level} | not on this processor | |")


if __name__ == "__main__":
    main()
