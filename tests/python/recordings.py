# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a satellite pass with NumPy, SciPy and libfec, using nothing of the product."""

import ctypes

import numpy as np
from scipy import signal

RATE = 48000


def reed_solomon_frame(data, depth, dual):
    libfec = ctypes.CDLL("libfec.so.0")
    columns = []
    for word in range(depth):
        part = data[word::depth]
        parity = ctypes.create_string_buffer(32)
        (libfec.encode_rs_ccsds if dual else libfec.encode_rs_8)(part, parity, 223 - len(part))
        columns.append(np.frombuffer(part + parity.raw, "u1"))
    return np.stack(columns, axis=1).tobytes()


def frame_bits(frame):
    """Scrambled as CCSDS does, behind its sync word."""
    scrambler = signal.max_len_seq(8, length=8 * len(frame), taps=[7, 5, 3])[0].astype("u1")
    bits = np.unpackbits(np.frombuffer(b"\x1a\xcf\xfc\x1d" + frame, "u1"))
    bits[32:] ^= scrambler
    return bits


def convolve(bits):
    differential = np.cumsum(bits) % 2
    first = np.convolve(differential, [1, 1, 1, 1, 0, 0, 1])[:bits.size] % 2
    second = np.convolve(differential, [1, 0, 1, 1, 0, 1, 1])[:bits.size] % 2
    return np.stack([first, 1 - second], axis=1).ravel()


def make_pass(frames, baud, carrier, doppler_rate, esn0_db, qpsk=False, coded=True, seed=1):
    """Each frame is a burst of square pulses with a phase of its own, under a slow fade."""
    random = np.random.default_rng(seed)
    bursts = []
    for frame in frames:
        bits = np.concatenate([random.integers(0, 2, 64), frame_bits(frame),
                               random.integers(0, 2, 16)])
        levels = 2.0 * (convolve(bits) if coded else bits) - 1
        symbols = levels.view(complex) / np.sqrt(2) if qpsk else levels
        bursts += [np.zeros(random.integers(500, 3000)),
                   symbols * np.exp(2j * np.pi * random.random())]
    symbols = np.concatenate(bursts)
    fine = np.arange(int(symbols.size / baud / 1.0003 * RATE) * 8) / (8 * RATE)
    baseband = signal.resample_poly(symbols[(fine * baud * 1.0003).astype(int)], 1, 8)
    time = np.arange(baseband.size) / RATE
    fade = 1 + 0.25 * np.sin(2 * np.pi * 0.7 * time)
    noise = random.normal(0, np.sqrt(RATE / baud / 10**(esn0_db / 10) / 2), (time.size, 2))
    turning = np.exp(2j * np.pi * (carrier + doppler_rate / 2 * time) * time)
    return 0.05 * (baseband * fade * turning + noise.view(complex)[:, 0])


def as_audio(samples):
    """Real and 16-bit, with the noise of negative frequencies left out."""
    spectrum = np.fft.fft(samples)
    spectrum[samples.size // 2:] = 0
    return np.round(32767 * np.fft.ifft(spectrum).real).astype("i2")
