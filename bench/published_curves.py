# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frame error rates beside the published ones that the exact and turbo decoders should meet."""

import csv
import math
import sys
from pathlib import Path
from typing import Any

from gnuradio import codelink

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ERRORS = 500
MOST_BITS = 10**8  # a point
LEAST_ERRORS = 50  # expected in those bits; rarer errors are left out

Curve = list[tuple[float, float, int]]
"""Eb/N0, the frame error rate, and the errors counted."""


def our_code(row: dict[str, str]) -> tuple[str, dict[str, Any]] | None:
    settings: dict[str, Any] = {"iterations": int(row["iterations"] or 0) or None}
    if "SPA" in row["decoder"]:
        name = (f"ldpc:{DATA}/matrices/{row['matrix']}" if row["matrix"].endswith(".alist")
                else "ldpc:dvbs2-16200-3/4")
        flooding = "-flooding" if "FLOODING" in row["decoder"] else ""
        return name, {"algorithm": "sum-product" + flooding, **settings}
    if row["code"].startswith("RSC"):
        return "rsc:23,33", {"frame_bits": 1024, "algorithm": "max-log"}
    if row["code"].startswith("Turbo") and "CCSDS" in row["code"]:
        return "turbo:ccsds-1784-1/3", {"algorithm": "log-map", **settings}
    if row["code"].startswith("Turbo"):
        return "turbo:13,15,k=6144,f1=263,f2=480", settings
    return None


def compare(name: str, settings: dict[str, Any], curve: Curve) -> tuple[int, float, float]:
    """The points, and the widest gaps: in standard deviations of the two counts, and in dB."""
    deviations, decibels = [], []
    k = codelink.Code(name, **settings).k
    for (ebn0_db, rate, counted), (next_db, next_rate, _) in zip(curve, curve[1:]):
        if rate * MOST_BITS / k < LEAST_ERRORS:
            break
        if rate > 0.9:  # too flat to read a gap from
            continue
        point, = codelink.simulate(name, [ebn0_db], frame_errors=ERRORS, bits=MOST_BITS,
                                   **settings).points
        excess = math.log(point["fer"] / rate)
        deviations.append(
            excess / math.sqrt((1 - rate) * (1 / point["frame_errors"] + 1 / counted)))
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
            points, deviations, decibels = compare(*code, [
                (float(row["ebn0_db"]), float(row["fer"]), int(row["frame_errors"]))
                for row in rows])
            print(f"| {name}{', flooding' * ('FLOODING' in decoder)} | {points} "
                  f"| {deviations:+.1f} | {decibels:+.2f} |", flush=True)


if __name__ == "__main__":
    main()
