# SPDX-License-Identifier: GPL-3.0-or-later
"""Times blocks in a flowgraph that reads a file, counting the CPU time of all threads."""

import contextlib
import math
import tempfile
import time
from typing import Any, Callable, Iterator

from gnuradio import blocks, gr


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


def cpu_seconds(item_bytes: int, path: str, make_chain: Callable[[], list[Any]]) -> float:
    """The best of five runs."""
    best = math.inf
    for _ in range(5):
        flowgraph = gr.top_block()
        flowgraph.connect(blocks.file_source(item_bytes, path), *make_chain())
        start = time.process_time()
        flowgraph.run()
        best = min(best, time.process_time() - start)
    return best
