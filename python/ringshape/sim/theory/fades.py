# SPDX-License-Identifier: GPL-3.0-or-later
"""How the gains of a frame's data elements are spread, draw by draw."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from ... import _core
from ...channel.fading import channel_settings
from ...channel.impairments import core_settings
from ...phy.delay_profile import DelayProfile
from ...phy.link import Link
from .equivocation import Reals

_STEP_DB = 0.5
_GAINS_DB = np.arange(-60, 20, _STEP_DB)
_CURVE_DB = np.arange(-30, 56, 2.0)
_BATCH_SAMPLES = 2**18
_MOST_SAMPLES = 2**27
_LEAST_FRAMES = 2000

OfSnr = Callable[[Reals], Reals]  # a function of the SNR in dB


class Fades(NamedTuple):
    gains_db: Reals
    shares: Reals  # [frames, gains]; each frame's sum to 1

    def means(self, quantity: OfSnr, snr_db: float) -> Reals:
        """Each frame's mean over its elements."""
        return self.shares @ quantity(self.gains_db + snr_db)

    def outage_snr_db(self, rate: OfSnr, needed: float, share: float) -> float:
        """Where this share of the frames has less than the rate needed."""
        return snr_where(
            lambda snr_db: float(np.quantile(self.means(rate, snr_db), share)) - needed
        )


def snr_where(excess: Callable[[float], float]) -> float:
    """The zero of a rising function of the SNR in dB; infinite if it has none."""
    return float(brentq(excess, -40, 100, xtol=1e-4)) if excess(100) > 0 else np.inf


def interpolated(rate: OfSnr) -> OfSnr:
    """A quick stand-in for a rate that is slow to compute."""
    curve = CubicSpline(_CURVE_DB, rate(_CURVE_DB))
    return lambda snr_db: np.asarray(curve(np.clip(snr_db, _CURVE_DB[0], _CURVE_DB[-1])))


def _histograms(values: Reals, grid: Reals) -> Reals:
    """Of each row. A value is shared between its two neighbours on the even grid."""
    place = np.clip((values - grid[0]) / (grid[1] - grid[0]), 0, len(grid) - 1.001)
    below = place.astype(np.intp)
    cells = (below + len(grid) * np.arange(len(values))[:, None]).ravel()
    upper, size = (place - below).ravel(), len(values) * len(grid)
    counts = np.bincount(cells, 1 - upper, size) + np.bincount(cells + 1, upper, size)
    return counts.reshape(len(values), -1) / values.shape[1]


def draw_fades(
    link: Link,
    profile: DelayProfile,
    doppler_hz: float,
    seed: int,
    frames: int = 40_000,
    correlation: float = 0.0,
) -> Fades:
    """The very fades that a sweep with this seed meets; fewer on a wide grid.

    The gains are summed over the antennas. They include what a pilot boost takes, but no
    interference between carriers.
    """
    frames = min(frames, max(_LEAST_FRAMES, _MOST_SAMPLES // link.frame_samples))
    frames = frames if profile.paths() else 1
    settings = channel_settings(profile, np.inf, doppler_hz, seed=seed, correlation=correlation)
    trial = _core.Trial(link._compiled, settings, core_settings({}), True)
    size = max(1, _BATCH_SAMPLES // link.frame_samples)
    shares = []
    for first in range(0, frames, size):
        silence = np.zeros((min(size, frames - first), link.frame_samples), np.complex64)
        response = trial.pass_channel(first, silence)[1].reshape(-1, link.grid_elements)
        losses = link._compiled.equalise(response, response, np.abs(response) ** 2)[1]
        gains = (1 / losses).reshape(len(silence), link.antennas, -1).sum(axis=1)
        shares.append(_histograms(10 * np.log10(gains), _GAINS_DB))
    return Fades(_GAINS_DB, np.concatenate(shares))
