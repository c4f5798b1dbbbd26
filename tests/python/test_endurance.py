# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs, and blocks that are pestered while they run."""

import ctypes
import os
import random
import threading
import time
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, codelink, gr

BAUD, RATE = 40_000, 160_000
PERIOD = 10 * RATE  # samples; a fault opens each
PERIODS = 60


class HeapFigures(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in (
        "arena ordblks smblks hblks hblkhd usmblks fsmblks uordblks fordblks keepcost".split())]


MALLINFO = ctypes.CFUNCTYPE(HeapFigures)(("mallinfo2", ctypes.CDLL(None)))


def allocated_kilobytes():
    """What is in use now. The resident size also holds the allocator's high-water marks."""
    heap = MALLINFO()
    return (heap.uordblks + heap.hblkhd) // 1024


def resident_kilobytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") // 1024


class Faults(gr.basic_block):
    """Hands the second second of each period to the next of `faults`, and looks at 5 s and 9 s."""

    def __init__(self, faults, look=lambda: None):
        gr.basic_block.__init__(self, "faults", [np.complex64], [np.complex64])
        self.faults, self.look = faults, look

    def general_work(self, input_items, output_items):
        period, place = divmod(self.nitems_read(0), PERIOD)
        second, within = divmod(place, RATE)
        count = min(len(input_items[0]), len(output_items[0]), RATE - within)
        samples = input_items[0][:count]
        if second == 1:
            fault = self.faults[period % len(self.faults)]
            samples = fault(samples, within + np.arange(count))
        if second in (5, 9) and not within:
            self.look()
        output_items[0][:len(samples)] = samples
        self.consume_each(count)
        return len(samples)


def fade(samples, index):
    return samples * np.cos(np.pi * index / RATE)**7  # through zero, and back upside down


def drop(samples, index):
    return samples[index >= 100_001]


def poison(samples, index):
    return np.where(index < 50_000, np.array([np.nan, np.inf, 1e38])[index % 3], samples)


def nothing(samples, _):
    return samples


def stream_link():
    counter = codelink.ber_counter()
    return ([codelink.prbs_source(), codelink.stream_encoder("ccsds"), codelink.mapper("qpsk"),
             codelink.pulse_shaper(4)],
            [codelink.receiver("qpsk", RATE, BAUD), codelink.stream_decoder("ccsds", "qpsk"),
             counter])


def packet_link():
    return ([codelink.packet_transmitter("ldpc:wifi-1944-1/2", "qpsk", 4, test_bytes=239)],
            [codelink.packet_receiver(RATE, BAUD, "ldpc:wifi-1944-1/2")])


@pytest.mark.parametrize("make", [stream_link, packet_link])
def test_ten_minutes_of_fades_drops_and_nans(make):
    """As fast as it will go, or in real time if CODELINK_REAL_TIME is set."""
    sender, receiver = make()
    looks = []

    def look():
        status = receiver[-1].status()
        looks.append((status["bits"], status["bit_errors"], status.get("slips", 0),
                      allocated_kilobytes(), resident_kilobytes()))

    fades, breaks = Faults([fade, nothing, nothing]), Faults([nothing, drop, poison], look)
    pace = [blocks.throttle(8, RATE)] if os.environ.get("CODELINK_REAL_TIME") else []
    flowgraph = gr.top_block()
    flowgraph.connect(*sender, blocks.head(8, (PERIODS * PERIOD) + RATE), *pace, fades,
                      codelink.channel(RATE, BAUD, 9, 10e3, 20, clock_ppm=30), breaks, *receiver)
    flowgraph.run()

    after_fault, when_calm = np.array(looks).reshape(PERIODS, 2, 5).transpose(1, 2, 0)
    bits, errors, slips = (when_calm - after_fault)[:3]
    assert bits.min() > 2.5 * BAUD and not errors.any() and not slips.any()
    assert np.diff(after_fault[1] + after_fault[2], prepend=0).all(), "each fault must do harm"
    allocated, resident = when_calm[3:, -10:].min(axis=1) - when_calm[3:, 5:15].min(axis=1)
    assert allocated < 1000 and resident < 8000  # NumPy's caches fill by a few hundred


def test_setters_from_other_threads():
    up, down = codelink.upconverter(4, 1, real=True), codelink.downconverter(4, 1, real=True)
    hiss, channel = codelink.real_channel(4, 1, 20), codelink.channel(4, 1, 20)
    receiver, demapper = codelink.receiver("qpsk", 4, 1), codelink.demapper("qpsk")
    decoder, counter = codelink.stream_decoder("ccsds", "qpsk"), codelink.ber_counter()
    flips, erasures = codelink.symmetric_channel(0), codelink.erasure_channel(0)
    detector = codelink.gaussian_detector([[-1], [1]], 1)
    sender = codelink.packet_transmitter(samples_per_symbol=4, test_bytes=500)
    hearer = codelink.packet_receiver(4, 1)
    flowgraph = gr.top_block()
    flowgraph.connect(codelink.prbs_source(), codelink.stream_encoder("ccsds"), flips,
                      codelink.mapper("qpsk"), codelink.pulse_shaper(4), up, hiss, down, channel,
                      receiver, decoder, counter)
    flowgraph.connect((receiver, 1), demapper, detector, erasures, blocks.null_sink(1))
    flowgraph.connect(sender, hearer)
    # Each setter, with a value that leaves the link clean and then one that need not.
    settings = {
        up.set_carrier_hz: (1, 0.9), up.set_mismatch_hz: (0, 0.1), up.set_phase_rad: (0, 2),
        down.set_carrier_hz: (1, 1.1), hiss.set_ebn0_db: (20, 0), channel.set_ebn0_db: (20, 0),
        channel.set_offset_hz: (0, 0.3), channel.set_drift_hz_per_s: (0, 1e-9),
        channel.set_phase_rad: (0, 1), channel.set_clock_ppm: (0, 900),
        receiver.set_carrier_correction: (True, False), demapper.set_noise_power: (1, 0.01),
        flips.set_probability: (0, 0.5), erasures.set_probability: (0, 0.5),
        detector.set_noise_variance: (1, 9), sender.set_modulation: ("qpsk", "16qam")}
    readers = [receiver.status, decoder.status, counter.status, counter.reset, sender.status,
               hearer.status, hearer.reset]
    calls, deadline = [], time.monotonic() + 120

    def pester(seed):
        choose = random.Random(seed).choice
        while time.monotonic() < deadline and (counter.nitems_read(0) < 1e6 or len(calls) < 3000):
            setter = choose(list(settings))
            setter(choose(settings[setter]))
            calls.append(choose(readers)())

    flowgraph.start()
    try:
        threads = [threading.Thread(target=pester, args=[seed]) for seed in range(4)]
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
        assert len(calls) >= 3000
        for setter, (clean, _) in settings.items():
            setter(clean)
        for reporter in (counter, hearer) * 2:  # the first round lets the turmoil drain
            reporter.reset()
            while reporter.status()["bits"] < 500_000:
                assert time.monotonic() < deadline
                time.sleep(0.01)
        assert counter.status()["bit_errors"] == hearer.status()["frame_errors"] == 0
    finally:
        flowgraph.stop()
        flowgraph.wait()
