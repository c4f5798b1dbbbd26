# SPDX-License-Identifier: GPL-3.0-or-later
"""Times blocks in a flowgraph that reads a file."""

import contextlib
import os
import tempfile
import time
from typing import Any, Iterator, NamedTuple

from gnuradio import blocks, gr

SPELLS = 20
SPELL_SECONDS = 0.4


@contextlib.contextmanager
def recorded(item_bytes: int, items: int, *chain: Any) -> Iterator[str]:
    """The path of a file of what the chain puts out."""
    with tempfile.NamedTemporaryFile() as file:
        flowgraph = gr.top_block()
        sink = blocks.file_sink(item_bytes, file.name)
        flowgraph.connect(*chain, blocks.head(item_bytes, items), sink)
        flowgraph.run()
        sink.close()
        yield file.name


def _thread_seconds() -> dict[str, float]:
    """By thread name, which starts with that of its block."""
    seconds: dict[str, float] = {}
    for task in os.listdir("/proc/self/task"):
        with open(f"/proc/self/task/{task}/comm") as name:
            with open(f"/proc/self/task/{task}/schedstat") as times:
                seconds[f"{name.read()}{task}"] = int(times.read().split()[0]) / 1e9
    return seconds


class Speed(NamedTuple):
    """Millions of input items a CPU second."""

    all_threads: float
    own_threads: float  # without those of the file source and the null sink


def speed_of(item_bytes: int, path: str, chain: list[Any]) -> Speed:
    """The best of several spells, with the file repeating."""
    flowgraph = gr.top_block()
    source = blocks.file_source(item_bytes, path, True)
    flowgraph.connect(source, *chain)
    flowgraph.start()
    time.sleep(SPELL_SECONDS)
    speeds = []
    for _ in range(SPELLS):
        before, read = _thread_seconds(), source.nitems_written(0)
        time.sleep(SPELL_SECONDS)
        spent = {name: now - before[name] for name, now in _thread_seconds().items()}
        items = (source.nitems_written(0) - read) / 1e6
        speeds.append(Speed(items / sum(spent.values()), items / sum(
            seconds for name, seconds in spent.items()
            if not name.startswith(("file_source", "null_sink")))))
    flowgraph.stop()
    flowgraph.wait()
    return max(speeds)
