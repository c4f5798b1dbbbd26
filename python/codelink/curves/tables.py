# SPDX-License-Identifier: GPL-3.0-or-later
"""Curves as text and as CSV."""

import csv
import io
import textwrap
from typing import Any, Sequence

from ..channels import level_key, level_title
from ..tables import aligned
from .curve import Curve

CSV_COLUMNS = ("bits", "bit_errors", "ber", "ber_low", "ber_high", "frames", "frame_errors", "fer",
               "fer_low", "fer_high", "frames_lost")


def _rate_cells(point: dict[str, Any], key: str, errors: int) -> list[str]:
    high = f"{point[key + '_high']:.1e}"
    if not errors:
        return [f"below {high}", ""]
    return [f"{point[key]:.2e}", f"{point[key + '_low']:.1e} to {high}"]


def _row(point: dict[str, Any], channel: str) -> dict[str, str]:
    ber, interval = _rate_cells(point, "ber", point["bit_errors"])
    row = {level_title(channel): f"{point[level_key(channel)]:g}", "Bits": f"{point['bits']:,}",
           "Errors": f"{point['bit_errors']:,}", "BER": ber, "95% interval": interval,
           "Wrong frames": f"{point['frame_errors']:,}",
           "FER": _rate_cells(point, "fer", point["frame_errors"])[0]}
    if point["frames_lost"]:
        row["Lost"] = f"{point['frames_lost']:,}"
    if "attenuation_db" in point:
        row["Attenuation, dB"] = f"{point['attenuation_db']:g}"
    if "loss_db" in point:
        row["Loss, dB"] = f"{point['loss_db']:z.2f} +- {point.get('loss_uncertainty_db', 0):.2f}"
    return row


def as_text(curves: Sequence[Curve]) -> str:
    sections = []
    for curve in curves:
        rows = [_row(point, curve.setup.channel) for point in curve.points()]
        titles = list(dict.fromkeys(title for row in rows for title in row))
        table = aligned([titles, *([row.get(title, "") for title in titles] for row in rows)])
        sections.append(f"{curve.label}; rate {curve.rate:.4g}\n"
                        + textwrap.indent(table or "no points", "  "))
    return "\n\n".join(sections)


def _as_text_cell(text: str) -> str:
    """A spreadsheet would run it as a formula."""
    return "'" + text if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def as_csv(curves: Sequence[Curve]) -> str:
    level = level_key(curves[0].setup.channel if curves else "gaussian")
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["curve", "code", level, *CSV_COLUMNS])
    writer.writerows([_as_text_cell(curve.label), _as_text_cell(curve.setup.code), point[level],
                      *(point[key] for key in CSV_COLUMNS)]
                     for curve in curves for point in curve.points())
    return text.getvalue()
