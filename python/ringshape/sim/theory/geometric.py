# SPDX-License-Identifier: GPL-3.0-or-later
"""Geometric shaping: the points with the highest bit-wise rate in the frames that decide."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from ...phy.link import Link
from .equivocation import Points, Reals, equivocation
from .fades import Fades, OfSnr, interpolated

_DESIGN_STEP_DB = 3.0
_CODE_GAP_DB = 0.7  # about what the LDPC code needs beyond the bit-wise rate
_DECIMALS = 4
_SEARCH_NODES = 7
_SEARCH_STEPS = 300


class Design(NamedTuple):
    """The SNRs that the elements of a barely decodable frame have, and their shares."""

    snrs: Reals
    shares: Reals


def _mirrored(free: NDArray[Any]) -> NDArray[Any]:
    """All points from those whose signs are positive. The signs are a label's first bits."""
    if np.iscomplexobj(free):
        return np.concatenate([free, free.conj(), -free.conj(), -free])
    return np.concatenate([free, -free])


def _normalised(free: NDArray[Any]) -> NDArray[Any]:
    return free / np.sqrt(np.mean(np.abs(free) ** 2) * (1 if np.iscomplexobj(free) else 2))


def _doubt(free: NDArray[Any], design: Design, nodes: int) -> tuple[Reals, Points]:
    """Each label bit's equivocation, and the gradient of their sum."""
    points = _mirrored(free)
    uniform = np.full(len(points), 1 / len(points))
    found = [
        equivocation(points, uniform, snr, nodes=nodes, senders=len(free), with_gradient=True)
        for snr in design.snrs
    ]
    by_image = (design.shares @ [each.gradient for each in found]).reshape(-1, len(free))
    if np.iscomplexobj(free):
        gradient = by_image[0] + by_image[1].conj() - by_image[2].conj() - by_image[3]
    else:
        gradient = (by_image[0] - by_image[1]).real
    return design.shares @ [each.bits for each in found], gradient


def _descend(start: NDArray[Any], design: Design) -> NDArray[Any]:
    def cost(coordinates: Reals) -> tuple[float, Reals]:
        unit = _normalised(coordinates.view(start.dtype))
        bits, gradient = _doubt(unit, design, _SEARCH_NODES)
        along, slope = unit.view(float), np.ascontiguousarray(gradient).view(float)
        # The mean energy is fixed, so only the part across the points counts.
        slope = slope - along * (along @ slope) / (along @ along)
        return bits.sum(), slope * np.sqrt((along @ along) / (coordinates @ coordinates))

    options = {"maxiter": _SEARCH_STEPS, "ftol": 1e-8}
    found = minimize(
        cost, _normalised(start).view(float), jac=True, method="L-BFGS-B", options=options
    )
    return _normalised(found.x.view(start.dtype))


def _rate_curve(free: NDArray[Any]) -> OfSnr:
    per_symbol = 1 if np.iscomplexobj(free) else 2

    def rate(snr_db: float) -> float:
        alone = Design(np.array([10 ** (snr_db / 10)]), np.ones(1))
        return float(per_symbol * (1 - _doubt(free, alone, 12)[0]).sum())

    return interpolated(np.vectorize(rate))


def _design(free: NDArray[Any], fades: Fades, rate: float, outage: float) -> Design:
    curve = _rate_curve(free)
    snr_db = fades.outage_snr_db(curve, rate, outage)
    rates = fades.means(curve, snr_db)
    low, high = np.quantile(rates, [outage / 2, min(outage * 3 / 2, 1)])
    shares = fades.shares[(rates >= low) & (rates <= high)].mean(axis=0)
    # Neighbouring gains are merged at their mean, which saves time.
    groups = ((fades.gains_db - fades.gains_db[0] + _DESIGN_STEP_DB / 2) // _DESIGN_STEP_DB).astype(
        int
    )
    merged = np.bincount(groups, shares).astype(float)
    kept = merged > 0.005
    gains_db = np.bincount(groups, shares * fades.gains_db)[kept] / merged[kept]
    return Design(10 ** ((gains_db + snr_db + _CODE_GAP_DB) / 10), merged[kept])


def _quadrant(real: Reals, imaginary: Reals) -> Points:
    """The product of two axes, whose label bits take turns as in TS 38.211."""
    bits = len(real).bit_length() - 1
    product = np.add.outer(real, 1j * imaginary).reshape([2] * 2 * bits)
    return product.transpose(np.arange(2 * bits).reshape(2, bits).T.ravel()).ravel()


def _on_circles(amplitudes: Reals) -> Points:
    """Gray APSK with Rayleigh's radii. From a square the search does not find its way here."""
    steps = (np.argsort(np.argsort(amplitudes)) + 0.5) / len(amplitudes)
    polar = _quadrant(np.sqrt(-np.log(1 - steps)), steps * np.pi / 2)
    return polar.real * np.exp(1j * polar.imag)


def _surest_bits_first(quadrant: Points, design: Design) -> Points:
    """The interleaver gives a label's first bits to the systematic bits."""
    order = np.argsort(_doubt(quadrant, design, _SEARCH_NODES)[0][2:].round(4), kind="stable")
    return quadrant.reshape([2] * len(order)).transpose(order).ravel()


def _qam_amplitudes(order: int) -> Reals:
    """Of one axis, in the order of their labels."""
    [(axis, _)] = Link(qam=order)._compiled.positions()
    return np.array([point.real for point, *_ in axis[: len(axis) // 2]])


def _best_points(
    amplitudes: Reals, fades: Fades, rate: float, outage: float, dimensions: int
) -> NDArray[Any]:
    """An axis' amplitudes in one dimension, and a quadrant's points in two."""
    axis = amplitudes
    for _ in range(2):
        design = _design(axis, fades, rate, outage)
        axis = _descend(axis, design)
    if dimensions == 1:
        return axis
    square = _quadrant(axis, axis)
    # A product of two axes is a saddle point, so the search needs a push to leave it.
    push = 0.02 * np.random.default_rng(0).standard_normal(2 * len(square)).view(complex)
    found = [_descend(start + push, design) for start in (square, _on_circles(amplitudes))]
    best = min(found, key=lambda quadrant: _doubt(quadrant, design, 16)[0].sum())
    return _surest_bits_first(best, design)


class Warped(NamedTuple):
    link: Link
    # Where the bit-wise rate falls short in the given share of the frames.
    uniform_snr_db: float
    snr_db: float


def warp(link: Link, fades: Fades, outage: float, dimensions: int | None = None) -> Warped:
    """The link with the best points that a local search finds, as many as it had."""
    settings = link.settings
    order = len(settings["points"]) or settings["qam"]
    if settings["rings"] != "none":
        raise ValueError(f"rings is {settings['rings']}; allowed: none, for equally likely points")
    if order not in (16, 64, 256, 1024):
        raise ValueError(f"the link has {order} points; allowed: 16, 64, 256, 1024")
    dimensions = dimensions or (2 if order < 1024 else 1)
    amplitudes, rate = _qam_amplitudes(order), link.payload_bits / link.data_elements
    best = _best_points(amplitudes, fades, rate, outage, dimensions)
    before, after = (
        fades.outage_snr_db(_rate_curve(free), rate, outage) for free in (amplitudes, best)
    )
    points = _mirrored(best if dimensions == 2 else _quadrant(best, best))
    return Warped(link.replace(qam=order, points=points.round(_DECIMALS)), before, after)
