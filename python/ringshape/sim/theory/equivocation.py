# SPDX-License-Identifier: GPL-3.0-or-later
"""What a symbol in Gaussian noise leaves in doubt, by Gauss-Hermite quadrature."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Points = NDArray[np.complex128]

_BATCH_TERMS = 2**18  # stays in the processor's cache


class Equivocation(NamedTuple):
    symbol: float  # H(X | Y), in bits
    bits: Reals  # H(B | Y) for each bit B of the label, first bit first
    gradient: Points  # of the sum of `bits`, by each point's real and imaginary part


@functools.cache
def _rule(nodes: int) -> tuple[Reals, Reals]:
    noise, weights = np.polynomial.hermite.hermgauss(nodes)  # type: ignore[no-untyped-call]
    return noise, weights / weights.sum()


def equivocation(
    points: NDArray[Any],
    prior: Reals,
    snr: float,
    *,
    nodes: int = 16,
    senders: int | None = None,
    with_gradient: bool = False,
) -> Equivocation:
    """Of points in the order of their labels, in complex noise of variance 1 / snr.

    Where symmetry makes the first `senders` points stand for all, only those are sent.
    """
    count = len(points)
    is_axis = not np.iscomplexobj(points)
    # The likelihood is a product over the two axes, so the sum over points is a matrix product.
    (u, u_weights), (v, v_weights) = (
        _rule(4 * nodes if is_axis else nodes),
        _rule(1 if is_axis else nodes),
    )
    weights = np.outer(u_weights, v_weights) / np.log(2)
    labels = np.arange(count)[:, None] >> np.arange(count.bit_length() - 1)[::-1] & 1
    width = labels.shape[1] + 1
    sent = np.flatnonzero(prior[:senders])
    chances = prior / prior[sent].sum()
    symbol, bits, gradient = 0.0, np.zeros(width - 1), np.zeros(count, complex)
    for batch in np.array_split(
        sent, min(len(sent), -(-len(sent) * count * width * len(u) // _BATCH_TERMS))
    ):
        gaps = (points[batch, None] - points)[:, None] * np.sqrt(snr)
        x, y = gaps.real + u[:, None], gaps.imag + v[:, None]
        # The floor keeps every product a normal number.
        along_x, along_y = (np.exp(-np.minimum(axis**2, 300)) for axis in (x, y))
        # By sender: all points, then those that agree with it in each bit.
        subsets = np.ones((len(batch), width, count)) * prior
        subsets[:, 1:] *= labels[batch, :, None] == labels.T
        terms = (subsets[:, :, None] * along_x[:, None]).reshape(len(batch), -1, count)
        sums = (terms @ along_y.transpose(0, 2, 1)).reshape(len(batch), width, len(u), len(v))
        mass = chances[batch, None, None, None] * weights
        logs = (mass * np.log(sums)).sum(axis=(0, 2, 3))
        own = np.log(prior[batch, None, None, None]) - u[:, None] ** 2 - v**2
        symbol += logs[0] - (mass * own).sum()
        bits += logs[0] - logs[1:]
        if with_gradient:
            slopes = -mass / sums
            slopes[:, 0] *= 1 - width
            slopes = slopes.reshape(len(batch), -1, len(v))
            by_x = (slopes @ along_y * terms).reshape(len(batch), width, len(u), count).sum(axis=1)
            by_y = slopes.transpose(0, 2, 1) @ terms * along_y
            by_gap = -2 * np.sqrt(snr) * ((by_x * x).sum(axis=1) + 1j * (by_y * y).sum(axis=1))
            gradient[batch] += by_gap.sum(axis=1)
            gradient -= by_gap.sum(axis=0)
    return Equivocation(symbol, bits, gradient)
