# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that `codelink rx` finds in a real pass, as noise is added."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.io import wavfile

PASS = Path(__file__).resolve().parents[2] / "shared/data/recordings/by701.wav"
COMMAND = ("codelink rx --modulation bpsk --baud 9600 --carrier 12000 --code ccsds --differential "
           "--sync 1ACFFC1D --descramble ccsds --frame-bytes 146 --reed-solomon conventional")
SEEDS = 6


def frames_in(path: str) -> int:
    return len(subprocess.run([*COMMAND.split(), path], capture_output=True).stdout.split())


def main() -> None:
    if not PASS.exists():
        print(f"No real pass: it is not at {PASS}", file=sys.stderr)
        return
    rate, samples = wavfile.read(PASS)
    clean = samples / 2**17
    print("| Signal to added noise | Frames of 27 |\n|--:|--:|")
    print(f"| none added | {frames_in(str(PASS))} |")
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        for ratio_db in (3, 0, -2):
            deviation = np.sqrt(np.mean(clean**2) / 10**(ratio_db / 10))
            counts = []
            for seed in range(SEEDS):
                noise = np.random.default_rng(seed).normal(0, deviation, clean.size)
                wavfile.write(file.name, rate, (clean + noise).astype("f4"))
                counts.append(frames_in(file.name))
            print(f"| {ratio_db} dB | {min(counts)} to {max(counts)} |", flush=True)


if __name__ == "__main__":
    main()
