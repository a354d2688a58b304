# SPDX-License-Identifier: GPL-3.0-or-later
"""The comparison of shapings as a table and as a figure."""

import math
import os
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..phy.link import Link
from .comparison import PLAIN, SCHEMES, Entry, Limit
from .figures import figure_file, line_style
from .plots import legend_entries
from .thresholds import gain

COLUMNS = (
    *("channel", "payload_bits", "bit_s_hz", "scheme", "snr_db", "snr_low_db", "snr_high_db"),
    *("gain_db", "gain_low_db", "gain_high_db", "peak_db", "receiver_us"),
)
_TITLES = {"awgn": "AWGN", "veh-a": "Veh-A at 815 Hz"}
_BOUNDS = {
    "outage_db": ("capacity, or outage bound", {"color": "0.45", "linestyle": "-"}),
    "finite_length_db": ("finite-length bound", {"color": "0.45", "linestyle": "--"}),
}


def _efficiency(link: Link) -> float:
    """In bit/s/Hz, with pilots and prefixes counted."""
    return link.payload_bits * link.fft_size / link.frame_samples / link.subcarriers


def rows_of(found: Entry | Limit, earlier: Sequence[Entry | Limit]) -> list[list[Any]]:
    """Under COLUMNS. Gains are over the plain QAM that was measured last."""
    start = [found.channel, found.link.payload_bits, round(_efficiency(found.link), 3)]
    rows: list[tuple[str, list[float]]]
    if isinstance(found, Limit):
        rows = [(name, [getattr(found, key)]) for key, (name, _) in _BOUNDS.items()]
    else:
        plain = [e for e in (*earlier, found) if isinstance(e, Entry) and e.scheme == PLAIN][-1]
        gained = [math.nan] * 3 if plain is found else gain(found.snr_db, plain.snr_db)
        rows = [(found.scheme, [*found.snr_db, *gained, found.peak_db, round(found.microseconds)])]
    return [
        [
            *start,
            name,
            *(round(v, 2) if math.isfinite(v) else None for v in (values + [math.nan] * 7)[:8]),
        ]
        for name, values in rows
    ]


def lines_of(rows: Sequence[Sequence[Any]], with_header: bool) -> str:
    """For a terminal. The widths are fixed, since the rows come one by one."""

    def estimate(cells: Sequence[Any], sign: str) -> str:
        value, low, high = cells
        if value is None:
            return "" if low is None else f"above {low:g}"
        return f"{value:{sign}.2f}" + (
            "" if low is None or high is None else f" +- {max((high - low) / 2, 0.01):.2f}"
        )

    lines = [
        ["channel", "bits", "scheme", "SNR, dB", "gain, dB", "peak, dB", "us a frame"]
    ] * with_header
    for channel, bits, _, scheme, *values, peak_db, microseconds in rows:
        needed, gained = estimate(values[:3], ""), estimate(values[3:], "+")
        lines.append(
            [
                channel,
                bits,
                scheme,
                needed,
                gained,
                f"{peak_db:.1f}" if peak_db else "",
                microseconds or "",
            ]
        )
    return "\n".join(
        "{:7}  {:>4}  {:25}  {:14}  {:14}  {:>8}  {:>10}".format(*line).rstrip() for line in lines
    )


def _draw_channel(whole: Any, close_up: Any, limits: list[Limit], entries: list[Entry]) -> None:
    origins = {limit.link.payload_bits: limit.outage_db for limit in limits}

    def draw(links: list[Link], snrs_db: Any, **style: Any) -> None:
        x = [_efficiency(link) for link in links]
        value, low, high = np.transpose(snrs_db)
        for axes, origin in (
            (whole, 0),
            (close_up, np.array([origins[k.payload_bits] for k in links])),
        ):
            axes.plot(x, value - origin, **style)
            axes.vlines(
                x,
                low - origin,
                np.where(np.isnan(value), low, high) - origin,
                style["color"],
                linewidth=0.8,
            )
        whole.plot(
            x, np.where(np.isnan(value), low, np.nan), "^", color=style["color"], fillstyle="none"
        )

    for key, (_, style) in _BOUNDS.items():
        draw(
            [limit.link for limit in limits],
            [[getattr(limit, key)] * 3 for limit in limits],
            linewidth=0.9,
            **style,
        )
    for index, scheme in enumerate(SCHEMES):
        if own := [entry for entry in entries if entry.scheme == scheme]:
            draw(
                [entry.link for entry in own], [entry.snr_db for entry in own], **line_style(index)
            )
    plain = [e.snr_db.value - origins[e.link.payload_bits] for e in entries if e.scheme == PLAIN]
    close_up.set_ylim(-0.1, np.nanmax([*plain, 1]) + 0.5)


def draw_comparison(path: str | os.PathLike[str], found: Sequence[Entry | Limit]) -> None:
    from matplotlib.lines import Line2D

    channels = list(dict.fromkeys(row.channel for row in found))
    with figure_file(path, (4.3 * len(channels), 5.6)) as (figure, legend):
        panels = figure.subplots(2, len(channels), sharex=True, squeeze=False)
        for channel, (whole, close_up) in zip(channels, panels.T, strict=True):
            own = [row for row in found if row.channel == channel]
            limits = [row for row in own if isinstance(row, Limit)]
            _draw_channel(whole, close_up, limits, [row for row in own if isinstance(row, Entry)])
            whole.set(title=_TITLES[channel], ylabel="SNR for a frame error rate of 1e-2 (dB)")
            close_up.set(
                xlabel="spectral efficiency (bit/s/Hz)",
                ylabel="the same, over the lowest bound (dB)",
            )
        legend += legend_entries(SCHEMES, with_bound=False)
        legend += [
            (Line2D([], [], linewidth=0.9, **style), name) for name, style in _BOUNDS.values()
        ]
        if any(isinstance(row, Entry) and math.isnan(row.snr_db.value) for row in found):
            legend.append(
                (
                    Line2D([], [], color="0.3", marker="^", linestyle="", fillstyle="none"),
                    "needs more",
                )
            )
