# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings in SigMF: a JSON description beside a file of samples."""

import json
import os
from dataclasses import dataclass
from typing import Any, Mapping

import numpy as np
from gnuradio import blocks, gr

META, DATA = ".sigmf-meta", ".sigmf-data"
NAMESPACE = "codelink"
LINK_FIELDS = {"baud": (int, float), "code": str, "frame_bits": int, "rolloff": (int, float)}
"""What a recording says of its link, so that it can be replayed with no options."""
MAX_META_BYTES = 16 << 20

_SAMPLE_BYTES = {"cf32_le": 8, "ci16_le": 4, "ci8": 2}


def _stem(path: str) -> str:
    for ending in (META, DATA, ".sigmf"):
        path = path.removesuffix(ending)
    return path


def is_recording(path: str) -> bool:
    return path.endswith((META, DATA)) or (
        not os.path.exists(path) and os.path.exists(_stem(path) + META))


@dataclass(frozen=True)
class Recording:
    data_path: str
    datatype: str
    sample_rate: float
    link: dict[str, Any]

    def blocks(self) -> list[Any]:
        """A chain that puts out complex samples."""
        size = _SAMPLE_BYTES[self.datatype]
        source = blocks.file_source(size, os.fsencode(self.data_path))
        if self.datatype == "ci16_le":
            return [source, blocks.interleaved_short_to_complex(True, False, 32768)]
        if self.datatype == "ci8":
            return [source, blocks.interleaved_char_to_complex(True, 128)]
        return [source]


def _field(description: Mapping[str, Any], path: str, key: str, kind: Any) -> Any:
    value = description.get(key)
    if not isinstance(value, kind) or isinstance(value, bool):
        raise ValueError(f"{path}: {key} is missing or of the wrong type")
    if isinstance(value, (int, float)) and not 0 < value < 1e12:
        raise ValueError(f"{path}: {key} must be above 0 and below 1e12, not {value}")
    return value


def read(path: str) -> Recording:
    meta, data = _stem(path) + META, _stem(path) + DATA
    with open(meta, "rb") as file:
        text = file.read(MAX_META_BYTES + 1)
    if len(text) > MAX_META_BYTES:
        raise ValueError(f"{meta} is longer than the limit of {MAX_META_BYTES >> 20} MiB")
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{meta} is not JSON: {error}") from None
    description = _field(document if isinstance(document, dict) else {}, meta, "global", dict)
    datatype = _field(description, meta, "core:datatype", str)
    if datatype not in _SAMPLE_BYTES or description.get("core:num_channels", 1) != 1:
        raise ValueError(f"{meta}: the samples must be one channel of "
                         f"{', '.join(_SAMPLE_BYTES)}, not {datatype}")
    captures = document.get("captures")
    if any(isinstance(capture, dict) and capture.get("core:header_bytes")
           for capture in (captures if isinstance(captures, list) else [])):
        raise ValueError(f"{meta}: data with core:header_bytes cannot be read")
    with open(data, "rb") as file:
        if len(file.read(8)) < _SAMPLE_BYTES[datatype]:
            raise ValueError(f"{data} holds no samples")
    link = {name: _field(description, meta, f"{NAMESPACE}:{name}", kind)
            for name, kind in LINK_FIELDS.items() if f"{NAMESPACE}:{name}" in description}
    return Recording(data, datatype, _field(description, meta, "core:sample_rate", (int, float)),
                     link)


class Recorder(gr.sync_block):
    """Writes complex samples. The description comes first, so a run that is cut off is valid.

    If writing fails, it ends the flowgraph and keeps the exception in `error`.
    """

    def __init__(self, path: str, sample_rate: float, frequency_hz: float | None,
                 link: Mapping[str, Any]) -> None:
        gr.sync_block.__init__(self, name="recorder", in_sig=[np.complex64], out_sig=None)
        self.error: OSError | None = None
        description = {
            "core:datatype": "cf32_le", "core:sample_rate": sample_rate, "core:version": "1.0.0",
            "core:recorder": "gr-codelink",
            "core:extensions": [{"name": NAMESPACE, "version": "1.0.0", "optional": True}],
            **{f"{NAMESPACE}:{name}": link[name] for name in LINK_FIELDS if link.get(name)},
        }
        capture: dict[str, float] = {"core:sample_start": 0}
        if frequency_hz:
            capture["core:frequency"] = frequency_hz
        self._file = open(_stem(path) + DATA, "wb")
        with open(_stem(path) + META, "w") as file:
            json.dump({"global": description, "captures": [capture], "annotations": []}, file,
                      indent=2)
            file.write("\n")

    def work(self, input_items: Any, output_items: Any) -> int:
        try:
            self._file.write(input_items[0].astype("<c8", copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            self.error = OSError(error.errno, error.strerror, self._file.name)
            return int(gr.WORK_DONE)
        return len(input_items[0])
