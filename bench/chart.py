# SPDX-License-Identifier: GPL-3.0-or-later
"""chart.py TABLES PICTURE draws our speeds beside the peers', from the benchmarks' tables."""

import sys
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

# A title, the table, and the leading cells of our row and of each peer's.
JOBS = [
    ("Viterbi K=7", "viterbi", "K=7 | ", ["codelink avx", "gr-fec", "libfec", "gr-trellis"]),
    ("Viterbi K=9", "viterbi", "K=9 | ", ["codelink avx", "libfec", "gr-trellis"]),
    ("Viterbi K=7, in a flowgraph", "in_flowgraph", "", ["Frame Decoder", "gr-fec"]),
    ("BCJR, 8 states", "bcjr", "8 states, max-log | ", ["codelink avx", "gr-trellis"]),
    ("Turbo, LTE", "bcjr", "Turbo, max-log | ", ["codelink avx", "gr-trellis"]),
    ("LDPC, WiMAX", "ldpc", "WiMAX, up to 50 | ", ["codelink", "gr-fec", "IT++"]),
    ("Receiver, Msample/s", "receiver", "", ["codelink avx", "stock chain"]),
]


def speed_in(table: Path, code: str, decoder: str) -> float | None:
    """Of the first row that starts so, and that this processor could run."""
    lines = table.read_text().splitlines() if table.exists() else []
    rests = [line[2 + len(code):] for line in lines if line.startswith(f"| {code}{decoder}")]
    return next((float(rest.split("|")[1]) for rest in rests if "not on" not in rest), None)


def draw_job(axes: Any, top: float, title: str, speeds: dict[str, float]) -> None:
    axes.annotate(title, (0, top), (-165, 0), xycoords=("axes fraction", "data"),
                  textcoords="offset points", va="center", weight="bold")
    for row, (label, speed) in enumerate(speeds.items()):
        bars = axes.barh(top + row, speed, color="#999999" if row else "#0072b2")
        axes.bar_label(bars, [f"{label if row else 'codelink'}: {speed:g}"], padding=4)


def main(tables: Path, picture: str) -> None:
    figure = Figure(figsize=(9, 5.6))
    axes = figure.add_axes((0.27, 0.1, 0.7, 0.88), xscale="log", xlim=(0.1, 9000), yticks=[],
                           xlabel="Information Mbit/s on one core, on a logarithmic scale")
    top = 0.0
    for title, table, code, decoders in JOBS:
        speeds = {name: speed_in(tables / f"{table}.md", code, name) for name in decoders}
        if all(speeds.values()):
            draw_job(axes, top, title, {name: speed or 0 for name, speed in speeds.items()})
            top += len(speeds) + 0.7
    axes.invert_yaxis()
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(picture, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])
