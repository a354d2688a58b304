# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the curves of several result files."""

from collections.abc import Iterable

from .points import Curve, Point, by_curve
from .variation import MAX_VALUES


def _continues(curve: list[Point], more: list[Point]) -> bool:
    first, second = curve[0].curve, more[0].curve
    return all(first.saved(group) == second.saved(group) for group in ("link", "channel")) and {
        point.snr_db for point in curve
    }.isdisjoint(point.snr_db for point in more)


def joined_curves(
    files: Iterable[tuple[str, list[Point]]], max_curves: int
) -> tuple[list[list[Point]], list[str]]:
    """The curves, and each one's first file. The same link at further SNRs extends its curve."""
    curves: list[list[Point]] = []
    sources: list[str] = []
    namesakes: dict[Curve, list[list[Point]]] = {}
    for source, points in files:
        for described, more in by_curve(points).items():
            alike = namesakes.setdefault(described, [])
            if curve := next((curve for curve in alike if _continues(curve, more)), None):
                curve[:] = sorted(curve + more, key=lambda point: point.snr_db)
            # The values of a varied setting are curves here, but may be drawn as one.
            elif len(curves) >= max_curves * (MAX_VALUES if described.varied else 1):
                raise ValueError(f"with {source} there are too many curves; allowed: {max_curves}")
            else:
                alike.append(more)
                curves.append(more)
                sources.append(source)
    return curves, sources
