# SPDX-License-Identifier: GPL-3.0-or-later
"""Achievable rates, in bits a symbol: of a constellation, and from a link's LLRs."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import entr

from ... import _core
from ..._checks import bit_rows, llr_rows, whole_number
from ...channel.fading import Channel
from ...phy.delay_profile import DelayProfile
from ...phy.link import Link, checked_link
from ...phy.point_table import point_pairs
from ..counts import Estimate
from .bounds import capacity
from .equivocation import Points, Reals, equivocation
from .fades import draw_fades, interpolated

RATE_COLUMNS = ("capacity", "mutual_information", "bitwise", "measured", "margin", "per_coded_bit")
_BATCH_SAMPLES = 2**18


class Rates(NamedTuple):
    """Each has the shape of the SNRs."""

    mutual_information: Reals  # I(X; Y): what any decoder can reach
    bitwise: Reals  # H(X) less each label bit's H(B | Y): the BICM capacity or GMI


class MeasuredRates(NamedTuple):
    """Each with its 95% interval."""

    bitwise: Estimate  # bits a data element
    per_coded_bit: Estimate  # 1 - H(B | L): with equally likely bits, their mutual information


class _Part(NamedTuple):
    """An independent part of a symbol: all of it, or an axis, whose points are then real."""

    points: NDArray[Any]
    prior: Reals
    per_symbol: float


def _factors(points: Points, prior: Reals, per_symbol: float) -> list[_Part]:
    if not points.imag.any():
        return [_Part(points.real, prior, per_symbol)]
    if np.ptp(prior) > 1e-12 or not (real_bits := _core.real_bits(points.tolist())):
        return [_Part(points, prior, per_symbol)]
    labels = np.arange(len(points))
    axes = points[labels & ~real_bits == 0].real, points[labels & real_bits == 0].imag
    return [_Part(axis, np.full(len(axis), 1 / len(axis)), per_symbol) for axis in axes]


def _parts_of_link(link: Link) -> list[_Part]:
    parts = []
    for rows, per_symbol in link._compiled.positions():
        points, _, _, prior = map(np.array, zip(*rows, strict=True))
        parts += _factors(points, prior, per_symbol)
    return parts


def _parts_of_table(table: Any, probabilities: ArrayLike | None) -> list[_Part]:
    points = np.array([complex(*pair) for pair in point_pairs("points", table)], complex)
    _core.real_bits(points.tolist())  # refuses what is no table
    prior = np.ones(len(points)) if probabilities is None else np.asarray(probabilities, float)
    if (
        prior.shape != points.shape
        or not (prior >= 0).all()
        or not 0 < prior @ abs(points) < np.inf
    ):
        raise ValueError(
            f"probabilities is {np.array2string(prior, threshold=4)}; allowed: {len(points)} "
            "numbers from 0, which give the points some energy"
        )
    prior = prior / prior.sum()
    return _factors(points / np.sqrt(prior @ np.abs(points) ** 2), prior, 1)


def information_rates(
    constellation: Link | ArrayLike, snr_db: ArrayLike, probabilities: ArrayLike | None = None
) -> Rates:
    """The rates in white Gaussian noise with a known channel.

    Args:
        constellation: A Link, with its own probabilities; or a table in any form that the setting
            `points` takes, which is brought to unit mean energy. On the paper's rings the ring
            counts as one more label bit.
        snr_db: Es/N0: a number or an array.
        probabilities: Of a table's points (default: all equal).
    """
    if not isinstance(constellation, Link):
        parts = _parts_of_table(constellation, probabilities)
    elif probabilities is None:
        parts = _parts_of_link(constellation)
    else:
        raise ValueError("a Link has its own probabilities; give them only with a table")
    snrs = np.asarray(snr_db)
    if snrs.dtype.kind not in "iuf" or not (np.abs(snrs) <= 200).all():
        raise ValueError(f"snr_db is {snr_db!r}; allowed: numbers from -200 to 200")
    rates = np.zeros((2, snrs.size))
    for column, snr in enumerate(10 ** (snrs.ravel() / 10)):
        for points, prior, per_symbol in parts:
            doubt = equivocation(points, prior, snr)
            entropy = entr(prior).sum() / np.log(2)
            rates[:, column] += per_symbol * (entropy - np.array([doubt.symbol, doubt.bits.sum()]))
    return Rates(*np.maximum(rates, 0).reshape(2, *snrs.shape))


def _mean(samples: Reals) -> Estimate:
    mean, margin = samples.mean(), 1.96 * samples.std(ddof=1) / np.sqrt(len(samples))
    return Estimate(float(mean), float(mean - margin), float(mean + margin))


def _doubts(link: Link, llr: ArrayLike, codeword: ArrayLike) -> Reals:
    """Each frame's sum of -log2 P(bit sent), by the LLRs."""
    values, bits = llr_rows(llr, link.coded_bits), bit_rows("codeword", codeword, link.coded_bits)
    if values.shape != bits.shape:
        raise ValueError(f"the shapes are {values.shape} and {bits.shape}; allowed: the same")
    nats = np.logaddexp(0, np.where(bits, values, -values)).sum(axis=-1, dtype=float)
    return np.ravel(nats / np.log(2))


def _measured(link: Link, doubts: Iterable[Reals]) -> MeasuredRates:
    by_frame = np.concatenate(list(doubts))
    whole_number("the number of frames", len(by_frame), 2)
    # A matcher's labels hold only its payload, which counts the rate loss in.
    labels = link.message_bits - link.plain_bits
    entropy = link.coded_bits - labels + (link.shaping_bits if labels else 0)
    return MeasuredRates(
        _mean((entropy - by_frame) / link.data_elements), _mean(1 - by_frame / link.coded_bits)
    )


def rates_from_llrs(link: Link, llr: ArrayLike, codeword: ArrayLike) -> MeasuredRates:
    """From [frames, coded_bits] of what `demap` gave, and of what `encode_ldpc` gave.

    LLRs that are too sure or too shy lower the rates. The paper's shaping bits are left out.
    """
    return _measured(link, [_doubts(checked_link(link), llr, codeword)])


def _measure(
    link: Link, profile: DelayProfile, snr_db: float, doppler_hz: float, frames: int, seed: int
) -> MeasuredRates:
    """With random payloads, and the channel estimated from the pilots."""
    channel = Channel(link, profile, snr_db, doppler_hz, seed=seed)
    random, size = np.random.default_rng(seed), max(1, _BATCH_SAMPLES // link.frame_samples)

    def doubts(count: int) -> Reals:
        plain, shaping = link.split(random.integers(0, 2, (count, link.payload_bits), np.uint8))
        rings = link.encode_shaping(shaping)
        codeword = link.encode_ldpc(plain, rings)
        grid = link.demodulate(channel.apply(link.modulate(link.map(codeword, rings))))
        return _doubts(
            link,
            link.demap(*link.combine(*link.equalise(grid, *link.estimate(grid)[:2]))),
            codeword,
        )

    return _measured(link, (doubts(min(size, frames - first)) for first in range(0, frames, size)))


def rate_rows(
    link: Link,
    profile: DelayProfile,
    doppler_hz: float,
    snrs: Iterable[float],
    frames: int,
    seed: int,
) -> Iterator[list[float]]:
    """RATE_COLUMNS for each SNR. Theory and measurement meet the same fades."""
    fades = draw_fades(link, profile, doppler_hz, seed, frames)
    curves = interpolated(lambda snr_db: np.transpose(information_rates(link, snr_db)))
    for snr_db in snrs:
        bitwise, per_bit = _measure(link, profile, snr_db, doppler_hz, frames, seed)
        theory = [fades.means(capacity, snr_db).mean(), *fades.means(curves, snr_db).mean(axis=0)]
        yield [*theory, bitwise.value, bitwise.high - bitwise.value, per_bit.value]
