# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame error rates that a link with a Gaussian input and a known channel would have."""

import functools
import json
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from ...phy.delay_profile import DelayProfile
from ...phy.link import Link
from ...phy.settings import SETTINGS
from ..points import Point
from ..series import Series
from .equivocation import Reals
from .fades import Fades, draw_fades, snr_where


def capacity(snr_db: Reals) -> Reals:
    return np.log2(1 + 10 ** (snr_db / 10))


def _dispersion(snr_db: Reals) -> Reals:
    return np.asarray((1 - (1 + 10 ** (snr_db / 10)) ** -2) / np.log(2) ** 2)


class Bounds(NamedTuple):
    """For `bits` in `elements` data elements. No bit is charged for a CRC."""

    fades: Fades
    elements: int
    bits: float

    def outage(self, snr_db: float) -> float:
        """The share of frames whose capacity is under their payload: the limit of long codes."""
        return float(np.mean(self.elements * self.fades.means(capacity, snr_db) < self.bits))

    def finite_length(self, snr_db: float) -> float:
        """The normal approximation of Polyanskiy, Poor and Verdú, averaged over the fades."""
        mean = self.elements * self.fades.means(capacity, snr_db) + np.log2(self.elements) / 2
        variance = self.elements * self.fades.means(_dispersion, snr_db)
        return float(np.mean(ndtr((self.bits - mean) / np.sqrt(variance))))

    def outage_snr_db(self, fer: float) -> float:
        return self.fades.outage_snr_db(capacity, self.bits / self.elements, fer)

    def finite_length_snr_db(self, fer: float) -> float:
        return snr_where(lambda snr_db: fer - self.finite_length(snr_db))


@functools.lru_cache(4)
def _grid_and_fades(
    grid: tuple[tuple[str, object], ...],
    profile: DelayProfile,
    doppler_hz: float,
    seed: int,
    correlation: float,
) -> tuple[Fades, int]:
    link = Link("grid", **dict(grid))
    return draw_fades(link, profile, doppler_hz, seed, correlation=correlation), link.data_elements


def bounds_of(point: Point) -> Bounds:
    """Over the fades of the point's own seed. Its impairments are left out."""
    if point.transmissions:
        raise ValueError(
            f"{point.curve.label!r} sends frames again; bounds are for one transmission"
        )
    curve, bits = point.curve, point.counts.bits / point.counts.frames
    link, channel = curve.saved("link"), curve.saved("channel")
    try:
        keys = ["antennas", *(key for key, row in SETTINGS.items() if row.group == "Grid")]
        grid = tuple((key, link[key]) for key in keys)
        correlation = json.loads(curve.settings).get("correlation", 0.0)
        profile = DelayProfile(**channel)
        return Bounds(
            *_grid_and_fades(grid, profile, curve.doppler_hz or 0, curve.seed or 0, correlation),
            bits,
        )
    except (KeyError, TypeError, json.JSONDecodeError):
        raise ValueError(
            f"{curve.label!r} has no bounds: they need a built-in channel, and the column settings"
        ) from None


def bound_lines(series: Series, floor: float, along_snr: bool) -> tuple[Reals, dict[str, Reals]]:
    """Places on the axis, and by its name each bound's rates there. `floor` ends the lines."""
    first = bounds_of(series.points[0])
    if along_snr:
        start_db = min(first.outage_snr_db(0.9), series.points[0].snr_db) - 0.1
        snrs = np.linspace(
            start_db, min(first.finite_length_snr_db(floor / 2), series.points[-1].snr_db), 100
        )
        places = snrs + series.places[0] - series.points[0].snr_db
        cases = [(first, snr_db) for snr_db in snrs]
    else:
        places = np.array(series.places)
        cases = [(bounds_of(point), point.snr_db) for point in series.points]
    rates = np.array([(own.outage(snr_db), own.finite_length(snr_db)) for own, snr_db in cases]).T
    frames = np.array([len(own.fades.shares) for own, _ in cases])
    # A few deep fades tell no rate. Without fading, outage is a cliff at the capacity.
    rates = np.where((frames > 1) & (rates * frames < 10), np.nan, np.maximum(rates, floor / 100))
    sizes = {f", {own.bits:g} bits in {own.elements} elements" for own, _ in cases}
    payload = sizes.pop() if len(sizes) == 1 else ""
    return places, {f"outage{payload}": rates[0], f"finite length{payload}": rates[1]}
