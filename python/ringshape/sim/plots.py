# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates and goodput against SNR, Eb/N0 or a setting."""

import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .._checks import unknown_name, whole_number
from .figures import figure_file, line_style
from .labels import common_conditions, distinct_labels
from .points import Point
from .series import Arrangement

MAX_CURVES = 64
PANEL_INCHES = (3.7, 3.1)

# Each panel's axis title, the counts that it shows and their rate.
_RATE_PANELS = {
    "ber": ("bit error rate", "counts", "ber"),
    "fer": ("frame error rate", "counts", "fer"),
    "ldpc": ("error rate of the LDPC bits", "ldpc", "ber"),
    "shaping": ("error rate of the shaping bits", "shaping", "ber"),
}
PANELS = (*_RATE_PANELS, "goodput")
_BOUND = {"marker": "v", "linestyle": "none", "markerfacecolor": "white", "markersize": 6}


def checked_panels(show: str | Iterable[str]) -> list[str]:
    names = show.lower().split(",") if isinstance(show, str) else show
    panels = list(dict.fromkeys(str(name).strip() for name in names))
    for panel in panels or [""]:
        if panel not in PANELS:
            raise unknown_name("panel", panel, PANELS)
    return panels


def draw_rates(axes: Any, points: Sequence[Point], panel: str, style: dict[str, Any]) -> bool:
    """One curve with its intervals. Returns whether it has a point that is only a bound."""
    from matplotlib.collections import LineCollection

    title, part, metric = _RATE_PANELS[panel]
    axes.set(xlabel="SNR (dB)", ylabel=title, yscale="log")
    known = [(p.snr_db, *getattr(p, part).rate(metric)) for p in points if getattr(p, part)]
    if not known:
        return False
    snr, value, low, high = np.array(known).T
    seen = value > 0
    axes.plot(snr, np.where(seen, value, np.nan), **style)
    # The interval of one or two bad frames spans decades; it may leave the panel, not stretch it.
    bars = [[(x, a), (x, b)] for x, a, b in zip(snr[seen], low[seen], high[seen], strict=True)]
    axes.add_collection(LineCollection(bars, colors=style["color"], linewidths=0.8), autolim=False)
    for ends in (np.maximum(low, value / 4), high):
        axes.update_datalim(np.column_stack([snr, ends])[seen])
    axes.plot(snr[~seen], high[~seen], color=style["color"], **_BOUND)
    return not seen.all()


def _draw_goodput(axes: Any, points: Sequence[Point], style: dict[str, Any]) -> None:
    axes.set(ylabel="goodput (Mbit/s)")
    if all(point.curve.bit_rate for point in points):
        snr = [point.snr_db for point in points]
        megabits = np.array([(p.curve.bit_rate or 0) / p.sent_per_frame for p in points]) / 1e6
        value, high, low = (1 - np.array([p.counts.fer for p in points]).T) * megabits
        axes.plot(snr, value, **style)
        axes.vlines(snr, low, high, color=style["color"], linewidth=0.8)


def _draw_limits(axes: Any, shown: Arrangement) -> list[tuple[Any, str]]:
    """Once for each payload, and within the panel that the curves need."""
    from .theory.bounds import bound_lines

    floor, _ = axes.set_ylim(axes.get_ylim())
    drawn = set()
    entries = []
    for index, series in enumerate(shown.series):
        places, lines = bound_lines(series, floor, along_snr=bool(shown.unit))
        if (key := np.array([places, *lines.values()]).tobytes()) not in drawn:
            drawn.add(key)
            for (name, rates), dashes in zip(lines.items(), ("-", "--"), strict=True):
                style = {"color": line_style(index)["color"], "linestyle": dashes, "alpha": 0.5}
                [line] = axes.plot(places, rates, linewidth=0.9, zorder=1, **style)
                entries.append((line, name))
    return entries


def legend_entries(labels: Sequence[str], with_bound: bool) -> list[tuple[Any, str]]:
    from matplotlib.lines import Line2D

    entries = [(Line2D([], [], **line_style(index)), label) for index, label in enumerate(labels)]
    if with_bound:
        entries.append((Line2D([], [], color="0.3", **_BOUND), "no error: upper bound"))
    return entries


def require_room(shown: Arrangement) -> None:
    whole_number("the number of curves in a plot", len(shown.series), 1, MAX_CURVES)


def plot_curves(
    shown: Arrangement,
    path: str | os.PathLike[str],
    show: str | Iterable[str],
    sources: Sequence[str] = (),
    title: str | None = None,
    bounds: bool = False,
) -> None:
    """`sources` names each curve's file, for curves that nothing else tells apart."""
    panels = checked_panels(show)
    panels += ["fer"] if bounds and "fer" not in panels else []
    require_room(shown)
    curves = [series.placed for series in shown.series]
    described = [series.curve for series in shown.series]
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    rows = math.ceil(len(panels) / columns)
    size = (max(columns * PANEL_INCHES[0], 4.6), rows * PANEL_INCHES[1])
    title = common_conditions(described) if title is None else title
    with figure_file(path, size, title) as (figure, legend):
        with_bound, limits = False, []
        for place, panel in enumerate(panels, start=1):
            axes = figure.add_subplot(rows, columns, place)
            for index, points in enumerate(curves):
                if panel == "goodput":
                    _draw_goodput(axes, points, line_style(index))
                else:
                    with_bound |= draw_rates(axes, points, panel, line_style(index))
            if not axes.lines:
                axes.text(0.5, 0.5, "not in these results", ha="center", transform=axes.transAxes)
            if bounds and panel == "fer":
                limits = _draw_limits(axes, shown)
            axes.set_xlabel(
                f"{shown.quantity} ({shown.unit})".removesuffix(" ()"), parse_math=False
            )
            if shown.names:
                axes.set_xticks(range(len(shown.names)), shown.names, parse_math=False)
        legend += legend_entries(distinct_labels(described, sources), with_bound) + limits
