# SPDX-License-Identifier: GPL-3.0-or-later
"""Results as text for a terminal."""

import math
from collections.abc import Iterable, Sequence

from .._checks import unknown_name
from .counts import Counts
from .points import Curve, Point, by_curve
from .series import Arrangement, Series, arranged
from .thresholds import decibel_text, gain, required_snr


def aligned(rows: Sequence[Sequence[str]], left: Iterable[int] = (0,)) -> str:
    """Columns flush right, except those in `left`."""
    flush_left = set(left)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if index in flush_left else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def rate_text(counts: Counts | None, metric: str, interval: bool = True) -> str:
    if counts is None:
        return "-"
    value, low, high = counts.rate(metric)
    if value == 0:
        return f"< {high:.1e}"
    return f"{value:.2e} ({low:.2e} to {high:.2e})" if interval else f"{value:.2e}"


def _series_text(series: Series, shown: Arrangement) -> str:
    curve, points = series.curve, series.placed
    shaped = any(point.shaping for point in points)
    parts = ["LDPC BER", "shaping BER"] if shaped else []
    repeated = any(point.transmissions for point in points)
    parts += ["sent a frame"] if repeated else []
    rows = [
        [
            f"{shown.quantity} {shown.unit}".strip(),
            "frames",
            "bad",
            "FER (95%)",
            "BER (95%)",
            *parts,
            "Mbit/s",
            "",
        ]
    ]
    for point in points:
        counts, goodput = point.counts, point.goodput_bps
        row = [shown.place_text(point.snr_db), str(counts.frames), str(counts.frame_errors)]
        row += [rate_text(counts, "fer"), rate_text(counts, "ber")]
        if shaped:
            row += [rate_text(part, "ber", interval=False) for part in (point.ldpc, point.shaping)]
        row += [f"{point.sent_per_frame:.3f}"] if repeated else []
        row.append("-" if goodput is None else f"{goodput / 1e6:.3f}")
        rows.append([*row, "" if point.complete else "unfinished"])
    return f"{curve.label} over {curve.conditions}\n{aligned(rows, left=(3, 4))}"


def points_text(points: Iterable[Point]) -> str:
    return series_text(arranged(list(by_curve(points).values())))


def series_text(shown: Arrangement) -> str:
    return "\n\n".join(_series_text(series, shown) for series in shown.series)


def _loose(name: str) -> list[str]:
    return name.replace(",", " ").lower().split()


def curve_index(curves: Sequence[Curve], name: str, labels: Sequence[str] = ()) -> int:
    """The one curve with this label, or else this name, or else this link."""
    labels = labels or [curve.label for curve in curves]
    for names in (labels, [curve.name for curve in curves], [curve.link for curve in curves]):
        matches = [index for index, own in enumerate(names) if _loose(own) == _loose(str(name))]
        if len(matches) > 1:
            choices = "; ".join(labels[index] for index in matches)
            raise ValueError(f"{name!r} names {len(matches)} curves; choose one of: {choices}")
        if matches:
            return matches[0]
    raise unknown_name("link", name, labels)


def targets_text(
    curves: Sequence[tuple[str, Sequence[Point]]],
    targets: Iterable[tuple[str, float]],
    baseline: int,
    quantity: str = "SNR",
) -> str:
    """For each target, the SNR that each labelled curve needs and its gain over the baseline."""
    tables = []
    for metric, target in targets:
        needed = [required_snr(points, metric, target) for _, points in curves]
        rows = [[f"{metric.upper()} {target:g}", f"{quantity} needed, dB (95%)", "gain, dB (95%)"]]
        for index, ((label, points), snr) in enumerate(zip(curves, needed, strict=True)):
            text = decibel_text(snr)
            if math.isnan(snr.value) and points[-1].counts.rate(metric).value > target:
                text = f"not reached by {points[-1].snr_db:g}"
            versus = decibel_text(gain(snr, needed[baseline]), "+")
            rows.append([label, text, "baseline" if index == baseline else versus])
        tables.append(aligned([row[: 3 if len(curves) > 1 else 2] for row in rows], left=range(3)))
    return "\n\n".join(tables)
