# SPDX-License-Identifier: GPL-3.0-or-later
"""Error counts and their 95% intervals, with the frame as the sample."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaincinv

_TAIL = 0.025


class Estimate(NamedTuple):
    """A value and its 95% interval. Where only bounds are known, the value is NaN."""

    value: float
    low: float
    high: float


def _gamma_quantile(mean: float, variance: float, probability: float) -> float:
    return float(gammaincinv(mean**2 / variance, probability)) * variance / mean


@dataclass(frozen=True)
class Counts:
    """Sums over frames. They are whole numbers, so the order of adding cannot matter."""

    frames: int = 0
    frame_errors: int = 0
    bits: int = 0
    bit_errors: int = 0
    squared_errors: int = 0  # the sum of the square of each frame's bit errors

    @classmethod
    def of_frames(cls, bit_errors: ArrayLike, bits_per_frame: int) -> "Counts":
        """The counts of frames with these numbers of wrong bits."""
        errors = np.asarray(bit_errors, dtype=np.int64).ravel()
        return cls(
            frames=errors.size,
            frame_errors=int(np.count_nonzero(errors)),
            bits=errors.size * int(bits_per_frame),
            bit_errors=int(errors.sum()),
            squared_errors=int(errors @ errors),
        )

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.frames + other.frames,
            self.frame_errors + other.frame_errors,
            self.bits + other.bits,
            self.bit_errors + other.bit_errors,
            self.squared_errors + other.squared_errors,
        )

    @property
    def fer(self) -> Estimate:
        """The frame error rate with its Clopper-Pearson interval."""
        wrong, right = float(self.frame_errors), float(self.frames - self.frame_errors)
        return Estimate(
            wrong / self.frames,
            float(betaincinv(wrong, right + 1, _TAIL)) if wrong else 0.0,
            float(betaincinv(wrong + 1, right, 1 - _TAIL)) if right else 1.0,
        )

    @property
    def ber(self) -> Estimate:
        """The bit error rate with a gamma interval for the sum of the frames' errors.

        The gamma distribution has the sum's mean and its variance between frames. As in the exact
        Poisson interval, the upper end allows for one more bad frame than was seen.
        """
        total, squares = self.bit_errors, self.squared_errors
        half_frame = self.bits / self.frames / 2
        if total == 0:
            return Estimate(0.0, 0.0, self.fer.high / 2)
        # Dividing by frames + 1 keeps the variance above 0 when all frames are alike.
        variance = (squares * (self.frames + 1) - total**2) / (self.frames + 1)
        # That frame is one of those that decide the variance: E[x^3] / E[x^2] wrong bits, for
        # gamma-distributed x. A few bad frames say little about this, so a share of a frame of
        # guesses is added.
        unseen = 2 * squares / total - total / self.frame_errors
        unseen = min(unseen + half_frame / (self.frame_errors + 1), max(unseen, half_frame))
        low = _gamma_quantile(total, variance, _TAIL)
        high = _gamma_quantile(total + unseen, variance + unseen**2, 1 - _TAIL)
        return Estimate(total / self.bits, low / self.bits, min(high / self.bits, 1.0))

    def rate(self, metric: str) -> Estimate:
        """`metric` is "ber" or "fer"."""
        return self.ber if metric == "ber" else self.fer
