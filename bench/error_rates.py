# SPDX-License-Identifier: GPL-3.0-or-later
"""What speed costs in dB: the fast decoder against the exact one, and the Receiver against ideal
synchronisation. Both for the K=7 code."""

import math
from typing import Any, Callable

import numpy as np
from gnuradio import blocks, codelink, gr

STEP_DB = 0.2  # to find the slope of the curve


def loss_db(ber: float, ideal: Callable[[float], float], ebn0_db: float) -> tuple[float, float]:
    """The ideal BER, and how much lower its Eb/N0 would have to be to give `ber`."""
    here = ideal(ebn0_db)
    return here, STEP_DB * math.log(ber / here) / math.log(ideal(ebn0_db - STEP_DB) / here)


def frame_ber(algorithm: str, ebn0_db: float, batches: int) -> float:
    """The same data and noise on every call."""
    code = codelink.Code("conv:171,133", 2048, algorithm=algorithm)
    random = np.random.default_rng(1)
    deviation = np.float32(math.sqrt(10**(-ebn0_db / 10) / (2 * code.rate)))
    errors = 0
    for _ in range(batches):
        bits = random.integers(0, 2, (512, code.k), dtype=np.uint8)
        noise = random.standard_normal((512, code.n), dtype=np.float32)
        errors += np.count_nonzero(code.decode(code.encode(bits) - np.float32(0.5)
                                               + deviation / 2 * noise) != bits)
    return errors / (batches * 512 * code.k)


def link_ber(modulation: str, ebn0_db: float, bits: int, ideal: bool) -> float:
    bit_rate = codelink.bits_per_symbol(modulation) / 2
    path: list[Any] = [codelink.channel(1, bit_rate, ebn0_db), codelink.demapper(modulation)]
    if not ideal:
        path = [codelink.pulse_shaper(4), codelink.channel(4, bit_rate, ebn0_db, 1.25, 0, 1, 50),
                codelink.receiver(modulation, 4, 1)]
    counter = codelink.ber_counter(max_bits=bits)
    flowgraph = gr.top_block()
    flowgraph.connect(codelink.prbs_source(), blocks.head(1, 2 * bits),
                      codelink.stream_encoder("ccsds"), codelink.mapper(modulation), *path,
                      codelink.stream_decoder("ccsds", modulation), counter)
    flowgraph.run()
    return float(counter.status()["ber"])


def main() -> None:
    print("| Eb/N0, dB | Bits | Fast decoder | Reference | Loss, dB |\n|--:|--:|--:|--:|--:|")
    for ebn0_db, batches in ((3, 20), (4, 100)):
        fast = frame_ber("viterbi", ebn0_db, batches)
        exact, loss = loss_db(fast, lambda db: frame_ber("reference", db, batches), ebn0_db)
        print(f"| {ebn0_db} | {batches * 2**20:.1e} | {fast:.2e} | {exact:.2e} | {loss:z.3f} |",
              flush=True)

    print("\n| Modulation | Eb/N0, dB | Bits | Receiver | Ideal | Loss, dB |\n"
          "|---|--:|--:|--:|--:|--:|")
    for modulation in ("qpsk", "bpsk"):
        for ebn0_db, bits in ((3, 3 * 10**7), (4, 10**8)):
            ber = link_ber(modulation, ebn0_db, bits, ideal=False)
            ideal, loss = loss_db(ber, lambda db: link_ber(modulation, db, 4 * bits, True), ebn0_db)
            print(f"| {modulation.upper()} | {ebn0_db} | {bits:.0e} | {ber:.2e} | {ideal:.2e} "
                  f"| {loss:z.2f} |", flush=True)


if __name__ == "__main__":
    main()
