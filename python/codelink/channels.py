# SPDX-License-Identifier: GPL-3.0-or-later
"""The memoryless channels, by name."""

from typing import Any

from .codelink_python import ChannelKind

CHANNELS = ("gaussian", "symmetric", "erasure")
_SHORT_NAMES = dict(zip(("awgn", "bsc", "bec"), CHANNELS))


def channel_name(name: str) -> str:
    plain = _SHORT_NAMES.get(str(name).lower(), str(name).lower())
    if plain not in CHANNELS:
        raise ValueError(f"the channel is gaussian, symmetric or erasure, not {name!r}")
    return plain


def channel_kind(name: str, hard: bool = False) -> Any:
    plain = channel_name(name)
    return getattr(ChannelKind, "hard" if hard and plain == "gaussian" else plain)


def level_key(channel: str) -> str:
    return "ebn0_db" if channel == "gaussian" else "probability"


def level_title(channel: str) -> str:
    return {"gaussian": "Eb/N0, dB", "symmetric": "Chance of a flip",
            "erasure": "Chance of an erasure"}[channel]
