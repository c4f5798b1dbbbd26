# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frame error rates beside the published ones that the exact and turbo decoders should meet."""

import csv
import math
import sys
from pathlib import Path

import numpy as np
from gnuradio import codelink

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ERRORS = 100
MOST_BITS = 10**8  # a point; rarer errors are left out

Curve = list[tuple[float, float, int]]
"""Eb/N0, the frame error rate, and the errors counted."""


def our_code(row: dict[str, str]) -> codelink.Code | None:
    iterations = int(row["iterations"] or 0) or None
    if "SPA" in row["decoder"]:
        name = (f"ldpc:{DATA}/matrices/{row['matrix']}" if row["matrix"].endswith(".alist")
                else "ldpc:dvbs2-16200-3/4")
        flooding = "-flooding" if "FLOODING" in row["decoder"] else ""
        return codelink.Code(name, algorithm="sum-product" + flooding, iterations=iterations)
    if row["code"].startswith("RSC"):
        return codelink.Code("rsc:23,33", 1024, algorithm="max-log")
    if row["code"].startswith("Turbo") and "CCSDS" in row["code"]:
        return codelink.Code("turbo:ccsds-1784-1/3", algorithm="log-map", iterations=iterations)
    if row["code"].startswith("Turbo"):
        return codelink.Code("turbo:13,15,k=6144,f1=263,f2=480", iterations=iterations)
    return None


def simulate(code: codelink.Code, ebn0_db: float, frames: int) -> int:
    random = np.random.default_rng(1)
    mean = np.float32(4 * code.rate * 10**(ebn0_db / 10))
    batch = max(64, 2**20 // code.n)
    errors = 0
    for done in range(0, frames, batch):
        bits = random.integers(0, 2, (min(batch, frames - done), code.k), np.uint8)
        noise = random.standard_normal((len(bits), code.n), np.float32)
        llrs = 2 * mean * code.encode(bits) - mean + np.sqrt(2 * mean) * noise
        errors += np.count_nonzero((code.decode(llrs) != bits).any(axis=1))
    return errors


def compare(code: codelink.Code, curve: Curve) -> tuple[int, float, float]:
    """The points, and the widest gaps: in standard deviations of the two counts, and in dB."""
    deviations, decibels = [], []
    for (ebn0_db, rate, counted), (next_db, next_rate, _) in zip(curve, curve[1:]):
        frames = round(ERRORS / rate) if rate < 0.01 else round(3 * ERRORS / rate)
        if frames * code.k > MOST_BITS:
            break
        errors = simulate(code, ebn0_db, frames)
        excess = math.log(errors / frames / rate)
        deviations.append(excess / math.sqrt((1 - rate) * (1 / errors + 1 / counted)))
        decibels.append(excess * (next_db - ebn0_db) / math.log(rate / next_rate))
    return len(deviations), max(deviations, key=abs), max(decibels, key=abs)


def main() -> None:
    if not (DATA / "curves.csv").exists():
        print(f"No published curves: they are not in {DATA}", file=sys.stderr)
        return
    curves: dict[tuple[str, str], list[dict[str, str]]] = {}
    with open(DATA / "curves.csv") as file:
        for row in csv.DictReader(file):
            curves.setdefault((row["code"], row["decoder"]), []).append(row)
    print("| Published curve | Points | Widest gap, sigma | Widest gap, dB |\n|---|--:|--:|--:|")
    for (name, decoder), rows in curves.items():
        if code := our_code(rows[0]):
            points, deviations, decibels = compare(code, [
                (float(row["ebn0_db"]), float(row["fer"]), int(row["frame_errors"]))
                for row in rows])
            print(f"| {name}{', flooding' * ('FLOODING' in decoder)} | {points} "
                  f"| {deviations:+.1f} | {decibels:+.2f} |", flush=True)


if __name__ == "__main__":
    main()
