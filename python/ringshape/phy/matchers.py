# SPDX-License-Identifier: GPL-3.0-or-later
"""Distribution matchers on NumPy arrays."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._checks import bit_rows, flat_rows, real_number, whole_number


def _energies(rings: int) -> NDArray[np.float64]:
    return (2.0 * np.arange(rings) + 1) ** 2


class _Arrays:
    _arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def encode(self: Any, bits: ArrayLike) -> NDArray[np.uint8]:
        """[..., bits] to [..., length]."""
        rows = bit_rows("bits", bits, self.bits)
        return np.reshape(self._encode(flat_rows(rows)), (*rows.shape[:-1], self.length))

    def decode(self: Any, words: ArrayLike) -> NDArray[np.uint8]:
        """[..., length] to [..., bits]. A word that is not in use is a ValueError."""
        rows = bit_rows("words", words, self.length, self.rings)
        return np.reshape(self._decode(flat_rows(rows)), (*rows.shape[:-1], self.bits))

    @property
    def rate_loss(self: Any) -> float:
        """Bits an amplitude under the entropy of Maxwell-Boltzmann amplitudes of equal energy."""
        from scipy.optimize import brentq
        from scipy.special import entr, softmax

        energies = _energies(self.rings)
        mean = energies @ self.ring_probabilities
        steepness = brentq(lambda nu: softmax(-nu * energies) @ energies - mean, -10, 10)
        return float(
            entr(softmax(-steepness * energies)).sum() / np.log(2) - self.bits / self.length
        )


class ShapingCode(_core.ShapingCode, _Arrays):
    """An enumerative matcher: words of `length` rings whose weights sum to `weight` at most.

    Ring r weighs r (r + 1) / 2, so with two rings the weight is the number of ones. The code uses
    the 2 ** bits lightest words, indexed in numeric order.
    """

    def __init__(self, length: int, weight: int, rings: int = 2) -> None:
        self._arguments = length, weight, rings
        super().__init__(
            whole_number("length", length),
            whole_number("weight", weight),
            whole_number("rings", rings),
        )

    @property
    def size(self) -> int:
        """How many words keep the bound, in use or not."""
        return int(self._size)


class ConstantComposition(_core.ConstantComposition, _Arrays):
    """A constant-composition matcher: every word holds ring r `composition[r]` times.

    Of all such words it uses the numerically first 2 ** bits.
    """

    def __init__(self, composition: Iterable[int]) -> None:
        counts = [whole_number("a ring's count", count) for count in composition]
        self._arguments = (counts,)
        super().__init__(counts)

    @classmethod
    def maxwell_boltzmann(cls, length: int, rate: float, rings: int) -> "ConstantComposition":
        """The one that `rings="ccdm"` takes for `rate` bits an amplitude."""
        length, rings = whole_number("length", length, 2, 4096), whole_number("rings", rings, 2, 16)
        if not 0 < real_number("rate", rate) <= np.log2(rings):
            raise ValueError(f"rate is {rate!r}; allowed: above 0, up to {np.log2(rings):g}")
        bits = max(1, int(rate * length + 1e-6))
        return cls(_core.maxwell_boltzmann(_energies(rings).tolist(), length, bits))
