# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a sweep's results file up to date, and picks a sweep up from one."""

import json
import os
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..files.atomic import check_writable, holds_data, is_stream, write_atomically
from ..files.overwriting import inputs_protected
from ..files.text import excerpt, tidy_text
from ..phy.settings import DEFAULTS
from .plan import Plan
from .points import Curve, Point, by_curve
from .result_file import format_points, read_points
from .sweep import Sweep

_SAVE_SECONDS = 1.0


def _flat_settings(curve: Curve) -> dict[str, Any]:
    try:
        settings = dict(json.loads(tidy_text(curve.settings)))
        for group, defaults in (("link", DEFAULTS), ("channel", {})):
            settings |= {f"{group} {k}": v for k, v in (defaults | settings.pop(group)).items()}
        settings |= settings.pop("impairments", {})
    except (ValueError, TypeError, KeyError, RecursionError):
        raise ValueError(f"the settings of {curve.label!r} are missing or damaged") from None
    return settings


def _differences(saved: Curve, planned: Curve) -> list[str]:
    old, new = _flat_settings(saved), _flat_settings(planned)
    return [
        f"{key} was {excerpt(old.get(key))} and is now {excerpt(new.get(key))}"
        for key in new | old
        if old.get(key) != new.get(key)
    ]


def _check_point(point: Point, plan: Plan, bits: int) -> None:
    counts, rule = point.counts, plan.stopping
    enough = counts.frame_errors >= (rule.errors or rule.frames + 1)
    finished = counts.frames == rule.frames or (enough and counts.frames >= rule.min_frames)
    if (
        point.snr_db not in plan.snr_db
        or counts.frames > rule.frames
        or counts.bits != counts.frames * bits
        or point.complete != finished
        or not (point.ldpc or point.shaping)
    ):
        raise ValueError(f"the row of {point.curve.label!r} at {point.snr_db:g} dB has been edited")


def _resumed(saved: list[Point], plan: Plan) -> list[Point]:
    points: list[Point] = []
    differences: dict[str, None] = {}
    for curve, own in by_curve(saved).items():
        found = [(_differences(curve, planned), planned) for planned in plan.curves]
        different, planned = min(
            found,
            key=lambda pair: (
                pair[1].link != curve.link,
                len(pair[0]),
                pair[1].label != curve.label,
            ),
        )
        differences.update(dict.fromkeys(different))
        points += [replace(point, curve=planned) for point in own]
    if differences:
        raise ValueError("it was made with other settings: " + "; ".join(differences))
    for point in points:
        _check_point(point, plan, plan.counted_bits(plan.links[plan.curves.index(point.curve)]))
    if len({(point.curve, point.snr_db) for point in points}) < len(points):
        raise ValueError("it holds a point twice")
    return points


def points_to_resume(saved: list[Point], *plans: Plan) -> list[Point]:
    """The saved points, if these plans would have made them."""
    by_value: dict[str, list[Point]] = {plan.varied: [] for plan in plans}
    for point in saved:
        if point.curve.varied not in by_value:
            was = excerpt(point.curve.varied or None)
            raise ValueError(f"it was made with other settings: vary had {was}")
        by_value[point.curve.varied].append(point)
    return [point for plan in plans for point in _resumed(by_value[plan.varied], plan)]


class Saver:
    """Nothing is written until there is a count, so a run that cannot start costs no old file."""

    def __init__(
        self, path: str | os.PathLike[str], plans: Sequence[Plan], resume: bool, overwrite: bool
    ) -> None:
        check_writable(path)
        self._path = path
        self._due = 0.0
        self._ours = resume or overwrite
        self.saved: list[Point] = []
        self._check_free()
        if resume and holds_data(path):
            with inputs_protected():  # the one file that is meant to be read and replaced
                found = read_points(path, exact=True)
            try:
                self.saved = points_to_resume(found, *plans)
            except ValueError as error:
                raise ValueError(f"cannot resume {os.fspath(path)}: {error}") from None
        self._written = self.saved

    def _check_free(self) -> None:
        if not self._ours and holds_data(self._path):
            raise ValueError(
                f"{os.fspath(self._path)} exists; choose another name, --resume or --overwrite"
            )

    def save(self, sweep: Sweep) -> None:
        points = sweep.points()
        if points != self._written:
            self._check_free()
            write_atomically(self._path, format_points(points))
            self._ours, self._written = True, points

    def on_step(self, sweep: Sweep) -> None:
        start = time.monotonic()
        if start >= self._due and not is_stream(self._path):
            self.save(sweep)
            if self._written:
                # However large the file or slow the disk, saving takes a twentieth of the time.
                self._due = start + max(_SAVE_SECONDS, 20 * (time.monotonic() - start))
