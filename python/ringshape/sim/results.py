# SPDX-License-Identifier: GPL-3.0-or-later
"""The table that a sweep returns."""

import os
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._checks import unknown_name
from ..files.atomic import holds_data, write_atomically
from . import thresholds
from .counts import Estimate
from .labels import distinct_labels
from .plots import plot_curves
from .points import Point, by_curve
from .result_file import COLUMNS, format_points, read_points, row_of
from .series import arranged
from .summary import curve_index, points_text


class Results:
    """One row for each link and SNR, with the columns of the CSV file.

    `results["ber"]` is a column as an array and `results[0]` a row as a dict. Iterating gives the
    rows, so `pandas.DataFrame(results)` works.
    """

    def __init__(self, points: Iterable[Point]) -> None:
        self._points = tuple(points)

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Results":
        return cls(read_points(path))

    def write(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        if not overwrite and holds_data(path):
            raise ValueError(f"{os.fspath(path)} exists; choose another name, or overwrite it")
        write_atomically(path, format_points(self._points))

    def plot(
        self,
        path: str | os.PathLike[str],
        show: Iterable[str] = ("ber", "fer"),
        *,
        axis: str | None = None,
        bounds: bool = False,
    ) -> None:
        """Draws a PNG, SVG or PDF. `show` picks panels: ber, fer, ldpc, shaping, goodput.

        `axis` is snr, ebn0 or varied. `bounds` adds the outage and finite-length bounds.
        """
        plot_curves(
            arranged(list(by_curve(self._points).values()), axis), path, show, bounds=bounds
        )

    def required_snr(
        self, link: str, *, ber: float | None = None, fer: float | None = None
    ) -> Estimate:
        """The SNR in dB at which a link reaches the one error rate given: (value, low, high)."""
        targets = [(name, rate) for name, rate in (("ber", ber), ("fer", fer)) if rate is not None]
        if len(targets) != 1:
            raise ValueError(f"ber is {ber!r} and fer is {fer!r}; give exactly one")
        metric, target = targets[0]
        curves = by_curve(self._points)
        points = list(curves.values())[
            curve_index(list(curves), link, distinct_labels(list(curves)))
        ]
        return thresholds.required_snr(points, metric, thresholds.checked_rate(metric, target))

    def gain(
        self, link: str, baseline: str, *, ber: float | None = None, fer: float | None = None
    ) -> Estimate:
        """How many dB less than the baseline the link needs: (value, low, high)."""
        return thresholds.gain(*(self.required_snr(n, ber=ber, fer=fer) for n in (link, baseline)))

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return map(row_of, self._points)

    def __getitem__(self, key: int | str) -> Any:
        if not isinstance(key, str):
            return row_of(self._points[key])
        if key not in COLUMNS:
            raise unknown_name("column", key, COLUMNS)
        return np.array([np.nan if row[key] is None else row[key] for row in self])

    def __repr__(self) -> str:
        return points_text(self._points)
