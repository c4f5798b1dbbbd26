# SPDX-License-Identifier: GPL-3.0-or-later
"""Time and memory as frames and streams grow tenfold."""

import json
import os
import subprocess
import sys
import tempfile
import time
from typing import Any

import numpy as np
from gnuradio import codelink

DECODERS: dict[str, tuple[list[str], int, dict[str, Any]]] = {
    "Viterbi K=7": (["conv:171,133"] * 3, 2048, {}),
    "BCJR, 8 states": (["rsc:13,15"] * 3, 2048, {"algorithm": "max-log"}),
    "Turbo, 6 iterations": (["turbo:13,15"] * 3, 6144, {"iterations": 6, "early_stop": False}),
    "LDPC, 10 iterations": (["ldpc:ar4ja-1024-1/2", "ldpc:ar4ja-16384-1/2"], 0,
                            {"iterations": 10, "early_stop": False}),
}
FRAMES = 16


def resident_mebibytes() -> float:
    with open("/proc/self/statm") as file:
        return int(file.read().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def time_frames(name: str, frame_bits: int, settings: dict[str, Any]) -> str:
    sender = codelink.Code(name, frame_bits or None, algorithm="none")
    soft = np.random.default_rng(1).standard_normal((FRAMES, sender.n), np.float32)
    soft *= 0.7
    soft -= 1
    before = resident_mebibytes()
    code = codelink.Code(name, frame_bits or None, **settings)
    best = np.inf
    for _ in range(10):
        start = time.process_time()
        code.decode(soft)
        best = min(best, time.process_time() - start)
    return f"{code.k:,} | {best / FRAMES / code.k * 1e9:.2f} | {resident_mebibytes() - before:.1f}"


def time_command(*arguments: str) -> tuple[float, float]:
    """CPU seconds, and the peak memory in MiB."""
    process = subprocess.Popen(["codelink", *arguments], stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError(f"codelink {arguments[0]} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def time_alist(columns: int = 64800) -> str:
    """A random (3,6) matrix has no structure to help its encoder."""
    random = np.random.default_rng(1)
    by_column = np.stack([random.permutation(columns) // 6 + part * columns // 6
                          for part in range(3)], axis=1)
    by_row = np.argsort(by_column.ravel(), kind="stable").reshape(-1, 6) // 3
    lines = [[columns, len(by_row)], [3, 6], [3] * columns, [6] * len(by_row), *by_column + 1,
             *by_row + 1]
    with tempfile.NamedTemporaryFile("w") as file:
        file.writelines(" ".join(map(str, line)) + "\n" for line in lines)
        file.flush()
        seconds, mebibytes = time_command("encode", "--code", f"ldpc:{file.name}", "1")
    return f"{columns:,} | {seconds:.2f} | {mebibytes:.0f}"


def main() -> None:
    print("| Decoder | Bits a frame | ns a bit | MiB |\n|---|--:|--:|--:|")
    for label, (names, usual, settings) in DECODERS.items():
        for power, name in enumerate(names):
            # In a process of its own, whose memory holds nothing from the row before.
            row = subprocess.check_output(
                [sys.executable, __file__, json.dumps([name, usual * 10**power, settings])])
            print(f"| {label} | {row.decode().strip()} |", flush=True)
    print("\n| Bits through the link | ns a bit | Peak memory, MiB |\n|--:|--:|--:|")
    start_up = time_command("link", "--json", "--bits", "1")[0]
    for bits in (10**7, 10**8):
        seconds, mebibytes = time_command("link", "--json", "--bits", str(bits))
        print(f"| {bits:,} | {(seconds - start_up) / bits * 1e9:.0f} | {mebibytes:.1f} |",
              flush=True)
    print("\n| Columns of a random alist | Seconds, with Python's start | Peak memory, MiB |"
          f"\n|--:|--:|--:|\n| {time_alist()} |")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(time_frames(*json.loads(sys.argv[1])))
    else:
        main()
