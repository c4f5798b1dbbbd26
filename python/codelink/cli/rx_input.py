# SPDX-License-Identifier: GPL-3.0-or-later
"""Where `codelink rx` gets its samples: a Pluto, a SigMF recording or a WAV file."""

import argparse
import os
import time
from typing import Any, Callable

from gnuradio import blocks, gr

from .. import Code, sigmf
from . import radio_options
from .running import run_to_end


def _open_wav(path: str) -> Any:
    with open(path, "rb"):  # for the system's own words, if it cannot be read
        pass
    logs = gr.logging()
    level = logs.default_level()
    logs.set_default_level(gr.log_levels.off)  # the block would log the failure as well
    try:
        source = blocks.wavfile_source(os.fsencode(path), False)
    except RuntimeError:
        raise ValueError(f"{path} is not a WAV file, or holds no samples") from None
    finally:
        logs.set_default_level(level)
    if source.channels() > 2:
        raise ValueError(f"{path} has {source.channels()} channels; a recording has one (audio) "
                         "or two (I and Q)")
    return source


def _check_recorded_code(name: str, frame_bits: int | None) -> None:
    """A recording must not make this program open a file of its choosing."""
    try:
        Code(name, frame_bits, algorithm="none", open_files=False)
    except ValueError as error:
        raise ValueError(f"the recording's code, {name!r}, cannot be used: {error}; give it with "
                         "--code") from None


class Input:
    """A flowgraph that ends in `samples`. It fills in the options that a recording states."""

    def __init__(self, options: argparse.Namespace) -> None:
        radio = radio_options.radio_settings(options)
        if bool(radio) == bool(options.file):
            raise ValueError("give either a recording, or a Pluto with --radio")
        if not radio and (options.record or options.seconds):
            raise ValueError("--record and --seconds are for a Pluto")
        self._options = options
        self.flowgraph = gr.top_block("codelink rx")
        self.real = False
        self.radio: Any = None
        self.sample_rate: float
        self.samples: Any
        if radio:
            self.sample_rate = (options.baud or radio_options.DEFAULT_BAUD) * (
                options.samples_per_symbol)
            self.samples = self.radio = radio.source(self.sample_rate, transmitter_off=True)
        elif sigmf.is_recording(options.file):
            self._use_sigmf(sigmf.read(options.file))
        else:
            self._use_wav(_open_wav(options.file))

    def _use_sigmf(self, recording: sigmf.Recording) -> None:
        chain = recording.blocks()
        if len(chain) > 1:
            self.flowgraph.connect(*chain)
        self.samples = chain[-1]
        self.sample_rate = recording.sample_rate
        for name, value in recording.link.items():
            if getattr(self._options, name) is not None:
                continue
            if name == "code":
                _check_recorded_code(value, recording.link.get("frame_bits"))
            setattr(self._options, name, value)

    def _use_wav(self, source: Any) -> None:
        self.sample_rate = source.sample_rate()
        self.real = source.channels() == 1
        self.samples = source if self.real else blocks.float_to_complex()
        for port in range(0 if self.real else 2):
            self.flowgraph.connect((source, port), (self.samples, port))

    def run(self, writer: Any, progress: Callable[[], str] | None = None,
            is_over: Callable[[], bool] = lambda: False) -> bool:
        """Raises what `writer` or the recorder failed with. False if Ctrl-C ended the run."""
        options = self._options
        writers = [writer]
        if options.record:
            writers.append(sigmf.Recorder(options.record, self.sample_rate, options.frequency,
                                          vars(options)))
            self.flowgraph.connect(self.samples, writers[-1])
        deadline = time.monotonic() + (options.seconds or float("inf"))
        completed = run_to_end(self.flowgraph, progress, lambda: (
            is_over() or time.monotonic() > deadline or any(each.error for each in writers)))
        for each in writers:
            if each.error:
                raise each.error
        return completed
