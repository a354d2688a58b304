# SPDX-License-Identifier: GPL-3.0-or-later
"""Labels that tell curves apart, also curves from several files."""

from collections.abc import Sequence

from .points import Curve


def _distinction(curve: Curve, namesakes: Sequence[Curve]) -> str:
    others = [other.saved("link") for other in namesakes]
    details = [
        f"{key}={value}"
        for key, value in curve.saved("link").items()
        if isinstance(value, int | float | str) and any(o.get(key, value) != value for o in others)
    ]
    for key in ("seed", "version"):
        if any(getattr(other, key) != getattr(curve, key) for other in namesakes):
            details.append(f"{key} {getattr(curve, key)}")
    return "".join(filter(str.isprintable, ", ".join(details)))[:80]


def common_conditions(curves: Sequence[Curve]) -> str:
    """The channel, if all curves share it."""
    return curves[0].conditions if len({curve.conditions for curve in curves}) == 1 else ""


def distinct_labels(curves: Sequence[Curve], sources: Sequence[str] = ()) -> list[str]:
    """Each curve's label, with as much more as it takes: its channel, its settings, its file."""
    shared = common_conditions(curves)
    labels = [
        curve.label if shared or not curve.conditions else f"{curve.label}, {curve.conditions}"
        for curve in curves
    ]
    distinctions = [
        _distinction(curve, [c for c, other in zip(curves, labels, strict=True) if other == label])
        for curve, label in zip(curves, labels, strict=True)
    ]
    for extras in (distinctions, sources or [f"curve {n + 1}" for n in range(len(curves))]):
        labels = [
            f"{label}, {extra}" if extra and labels.count(label) > 1 else label
            for label, extra in zip(labels, extras, strict=True)
        ]
    return labels
