# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the published tables and curves, using nothing of the product."""

import csv
import math

import numpy as np
import pytest
from scipy import sparse

from commands import ROOT

DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(
    not (DATA / "standards").exists(),
    reason=f"the standards' tables, matrices and curves are not part of the project: see {DATA}")


def table(path):
    lines = (DATA / "standards" / path).read_text().splitlines()
    return [line.split() for line in lines if line.strip() and not line.startswith("#")]


def from_ones(rows, columns):
    return sparse.csr_matrix((np.ones(len(rows), int), (rows, columns)))


def from_circulants(size, circulants):
    layer, block, shift = np.array(circulants).T[:, :, np.newaxis]
    within = np.arange(size)
    return from_ones((layer * size + within).ravel(),
                     (block * size + (within + shift) % size).ravel())


def from_shifts(size, lines):
    return from_circulants(size, [
        (layer, block, int(shift)) for layer, line in enumerate(lines)
        for block, entry in enumerate(line) for shift in entry.split("+") if int(shift) >= 0])


def dvbs2_matrix(path):
    (n, k, q), *groups = [list(map(int, line)) for line in table(path)]
    within, checks = np.arange(360), np.arange(n - k)
    rows = [(address + within * q) % (n - k) for line in groups for address in line]
    columns = [360 * group + within for group, line in enumerate(groups) for _ in line]
    return from_ones(np.concatenate([*rows, checks, checks[1:]]),
                     np.concatenate([*columns, k + checks, k + checks[:-1]]))


def write_alist(path, matrix):
    sides = [matrix.T.tolil().rows, matrix.tolil().rows]
    lines = [map(len, sides), [max(map(len, side)) for side in sides],
             *(map(len, side) for side in sides),
             *((index + 1 for index in each) for side in sides for each in side)]
    path.write_text("".join(" ".join(map(str, line)) + "\n" for line in lines))


def published_curve(name, decoder=""):
    """Maps Eb/N0 to the frame error rate and the errors counted."""
    with open(DATA / "curves.csv") as file:
        return {float(row["ebn0_db"]): (float(row["fer"]), int(row["frame_errors"]))
                for row in csv.DictReader(file)
                if row["code"] == name and row["decoder"].startswith(decoder)}


def received(code, bits, ebn0_db, random):
    """True log ratios from a Gaussian channel."""
    mean = np.float32(4 * code.rate * 10**(ebn0_db / 10))
    noise = random.standard_normal(bits.shape[:-1] + (code.n,), np.float32)
    return (2 * mean * code.encode(bits) - mean) + np.sqrt(2 * mean) * noise


def frame_errors(code, ebn0_db, frames, soft=False):
    random = np.random.default_rng(1)
    batch = max(16, 2**20 // code.n)
    errors = 0
    for done in range(0, frames, batch):
        bits = random.integers(0, 2, (min(batch, frames - done), code.k), np.uint8)
        llrs = received(code, bits, ebn0_db, random)
        decoded = code.decode_soft(llrs) > 0 if soft else code.decode(llrs)
        errors += np.count_nonzero((decoded != bits).any(axis=1))
    return errors


def assert_on_curve(code, curve, ebn0_db, errors=150, soft=False):
    """Within 3.5 standard deviations of the two counts."""
    rate, counted = curve[ebn0_db]
    frames = round(errors / rate)
    measured = frame_errors(code, ebn0_db, frames, soft) / frames
    deviation = math.sqrt((1 - rate) * (1 / errors + 1 / counted))
    assert abs(math.log(measured / rate)) < 3.5 * deviation, (measured, rate)
