# SPDX-License-Identifier: GPL-3.0-or-later
"""Gathers the curves of several result files."""

from collections.abc import Iterable

from .points import Point, by_curve


def _continues(curve: list[Point], more: list[Point]) -> bool:
    first, second = curve[0].curve, more[0].curve
    return (
        first == second
        and all(first.saved(group) == second.saved(group) for group in ("link", "channel"))
        and {point.snr_db for point in curve}.isdisjoint(point.snr_db for point in more)
    )


def joined_curves(
    files: Iterable[tuple[str, list[Point]]], max_curves: int
) -> tuple[list[list[Point]], list[str]]:
    """The curves, and each one's first file. The same link at further SNRs extends its curve."""
    curves: list[list[Point]] = []
    sources: list[str] = []
    for source, points in files:
        for more in by_curve(points).values():
            if curve := next((curve for curve in curves if _continues(curve, more)), None):
                curve[:] = sorted(curve + more, key=lambda point: point.snr_db)
            elif len(curves) == max_curves:
                raise ValueError(f"with {source} there are too many curves; allowed: {max_curves}")
            else:
                curves.append(more)
                sources.append(source)
    return curves, sources
