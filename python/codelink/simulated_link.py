# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole link over the simulated channel, as a flowgraph."""

import math
from dataclasses import dataclass
from typing import Any

from gnuradio import blocks, gr

from . import codelink_python as core
from .streams import code_rate

# Sent beyond those to be counted, so that the count ends before the signal does.
SPARE_BITS = 1 << 15


@dataclass(frozen=True)
class LinkSettings:
    code: str
    modulation: str
    baud: float
    samples_per_symbol: float
    rolloff: float
    carrier: float
    offset: float
    drift: float
    clock_ppm: float
    ebn0: float
    differential: bool
    carrier_correction: bool
    frame_bits: int
    seed: int

    @property
    def sample_rate(self) -> float:
        return self.baud * self.samples_per_symbol

    @property
    def bit_rate(self) -> float:
        return self.baud * core.bits_per_symbol(self.modulation) * code_rate(self.code)


def needs_quarter_turns(code: str, modulation: str, differential: bool) -> bool:
    """Without parity the decoder cannot see QPSK's rotation, and leaves it to the next block."""
    needed = core.bits_per_symbol(modulation) == 2 and code_rate(code) == 1
    if needed and differential:
        raise ValueError("differential coding undoes only a half turn; uncoded QPSK also has "
                         "quarter turns")
    return needed


def _throttle(sample_rate: float) -> Any:
    throttle = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
    # It sleeps through each chunk, and cannot be stopped meanwhile.
    throttle.set_max_noutput_items(math.ceil(min(sample_rate / 20, 1e6)))
    return throttle


class SimulatedLink(gr.top_block):
    """Counts `bits` bits, or runs for ever if that is 0. `paced` holds it to real time."""

    def __init__(self, settings: LinkSettings, bits: int, paced: bool) -> None:
        super().__init__("codelink link")
        self.settings = settings
        rate = settings.sample_rate
        self.receiver = core.receiver(
            settings.modulation, rate, settings.baud, settings.carrier, rolloff=settings.rolloff,
            carrier_correction=settings.carrier_correction)
        self.channel = core.channel(
            rate, settings.bit_rate, settings.ebn0, settings.carrier + settings.offset,
            settings.drift, clock_ppm=settings.clock_ppm, seed=settings.seed)
        self.decoder = core.stream_decoder(settings.code, settings.modulation,
                                           settings.differential)
        self.counter = core.ber_counter(
            frame_bits=settings.frame_bits, max_bits=bits,
            quarter_turns=needs_quarter_turns(settings.code, settings.modulation,
                                              settings.differential))
        self._at_reset = self.decoder.status()
        self.connect(
            core.prbs_source(),
            *([blocks.head(gr.sizeof_char, bits + SPARE_BITS)] if bits else []),
            core.stream_encoder(settings.code, settings.differential),
            core.mapper(settings.modulation),
            core.pulse_shaper(settings.samples_per_symbol, rolloff=settings.rolloff),
            *([_throttle(rate)] if paced else []),
            self.channel, self.receiver, self.decoder, self.counter)

    def set_offset(self, offset: float) -> None:
        self.channel.set_offset_hz(self.settings.carrier + offset)

    def reset_counts(self) -> None:
        self.counter.reset()
        self._at_reset = self.decoder.status()

    def status(self) -> dict[str, Any]:
        status = {**self.receiver.status(), **self.decoder.status(), **self.counter.status()}
        for key in ("channel_bits", "channel_errors"):
            status[key] -= self._at_reset[key]
        compared = status["channel_bits"]
        status["channel_ber"] = status["channel_errors"] / compared if compared else math.nan
        return status
