# SPDX-License-Identifier: GPL-3.0-or-later
"""Peak memory of the whole link against the length of its stream."""

import os
import subprocess


def peak_mebibytes(bits: int) -> float:
    process = subprocess.Popen(["codelink", "link", "--json", "--bits", str(bits)],
                               stdout=subprocess.DEVNULL)
    _, process.returncode, usage = os.wait4(process.pid, 0)
    if process.returncode:
        raise RuntimeError("the link failed")
    return usage.ru_maxrss / 1024


def main() -> None:
    print("| Bits through the link | Peak memory, MiB |\n|--:|--:|")
    for bits in (10**6, 10**7, 10**8):
        print(f"| {bits:,} | {peak_mebibytes(bits):.1f} |", flush=True)


if __name__ == "__main__":
    main()
