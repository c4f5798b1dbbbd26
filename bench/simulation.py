# SPDX-License-Identifier: GPL-3.0-or-later
"""The whole loop of `codelink sim`, and the time that `codelink analyze` takes."""

import os
import subprocess
import time
from typing import Any, Callable

from gnuradio import codelink

BITS = 10**9
ANALYSED = {"K=9": "conv:561,753", "K=15": "conv:46321,51271,70535,63667,73277,76513",
            "DVB-S2": "ldpc:dvbs2-64800-1/2"}


def best_seconds(work: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> None:
    yardstick = float(subprocess.check_output([os.environ["CODELINK_YARDSTICK"]]))
    print(f"| K=7 at 4 dB, with Y = {yardstick:.0f} | Mbit/s | Y | Times one thread |")
    print("|---|--:|--:|--:|")
    speeds = []
    for threads in (1, 2):
        speeds.append(BITS / 1e6 / best_seconds(
            lambda: codelink.simulate("conv:171,133", [4], bits=BITS, threads=threads)))
        print(f"| {threads} thread{'s' * (threads > 1)} | {speeds[-1]:.0f} "
              f"| {speeds[-1] / yardstick:.2f} | {speeds[-1] / speeds[0]:.2f} |", flush=True)
    print("\n| `codelink analyze` | Seconds, with Python's start |\n|---|--:|")
    for label, name in ANALYSED.items():
        seconds = best_seconds(lambda: subprocess.check_output(["codelink", "analyze", name]))
        print(f"| {label} | {seconds:.2f} |")


if __name__ == "__main__":
    main()
