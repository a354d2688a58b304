# SPDX-License-Identifier: GPL-3.0-or-later
"""Every kind of shaping side by side: the links, and what each needs and costs."""

import math
import time
import warnings
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..channel.fading import Channel
from ..phy.delay_profile import DEFAULT_DOPPLER_HZ, DelayProfile
from ..phy.link import Link
from .advice import TARGET_FER
from .counts import Estimate
from .paper.papr import symbol_peaks_db
from .quality.papr import level_exceeded
from .search import MOST_SNR_DB, needed_snr
from .theory.bounds import Bounds
from .theory.fades import draw_fades
from .theory.geometric import warp

PLAIN, PAPER, CODED, CCDM, WARPED = SCHEMES = (
    "plain QAM",
    "the paper's rings",
    "coded rings",
    "constant composition",
    "geometric shaping",
)
RATES = (1.5, 2.5, 4.5, 6.5)
_TUNING_SEED = 100
_SUFFIXES = {("awgn", 1.5): "-mild", ("awgn", 2.5): "-mild", ("veh-a", 4.5): "-fading"}


class Entry(NamedTuple):
    channel: str
    scheme: str
    link: Link
    snr_db: Estimate
    peak_db: float  # what one OFDM symbol in a thousand exceeds
    microseconds: float  # of the receiver, for a frame 1 dB over `snr_db`


class Limit(NamedTuple):
    channel: str
    link: Link
    outage_db: float
    finite_length_db: float


def _tuned_pair(channel: str, rate: float) -> tuple[Link, Link]:
    """Plain QAM and coded rings."""
    if (channel, rate) == ("veh-a", 6.5):
        plain = Link.preset("plain-4.5-fading", payload_rate=rate, qam=1024).replace("1024-QAM")
        return plain, plain.replace(
            rings="coded", word_length=30, word_weight=300, shaped_share=0.52
        )
    suffix = _SUFFIXES.get((channel, rate), "")
    return Link.preset(f"plain-{rate}{suffix}"), Link.preset(f"coded-{rate}{suffix}")


def _constant_composition(channel: str, rate: float, coded: Link) -> Link:
    """The preset, or else coded rings with only the matcher changed."""
    if channel == "awgn" and f"ccdm-{rate}" in Link.presets():
        return Link.preset(f"ccdm-{rate}")
    matcher_rate = coded.shaping_bits / coded.ring_choices
    return coded.replace(rings="ccdm", word_length=960, matcher_rate=matcher_rate)


def _geometric(channel: str, rate: float, plain: Link) -> Link:
    if channel == "veh-a" and f"warped-{rate}" in Link.presets():
        return Link.preset(f"warped-{rate}")
    fades = draw_fades(plain, DelayProfile.named(channel), _doppler_hz(channel), _TUNING_SEED)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*share the point")  # the search merged them
        return warp(plain, fades, TARGET_FER).link


def _doppler_hz(channel: str) -> float:
    return 0 if channel == "awgn" else DEFAULT_DOPPLER_HZ


def rivals(channel: str, rate: float) -> dict[str, Link]:
    """By scheme. All have the same payload, pilots, CRC and receiver."""
    plain, coded = _tuned_pair(channel, rate)
    # On 16-QAM, the largest that the paper has, 6.5 bits do not fit.
    paper = {PAPER: plain.replace(rings="pinwheel", qam=4 if rate < 2 else 16)} if rate < 6 else {}
    return {
        PLAIN: plain,
        **paper,
        CODED: coded,
        CCDM: _constant_composition(channel, rate, coded),
        WARPED: _geometric(channel, rate, plain),
    }


def receiver_microseconds(
    link: Link, channel: str, doppler_hz: float, snr_db: float, frames: int, seed: int
) -> float:
    bits = np.random.default_rng(seed).integers(0, 2, (frames, link.payload_bits), np.uint8)
    samples = Channel(link, channel, snr_db, doppler_hz, seed=seed).apply(link.transmit(bits))
    start = time.thread_time()
    link.receive(samples)
    return (time.thread_time() - start) / frames * 1e6


def compare(
    channels: Sequence[str], rates: Sequence[float], errors: int, seed: int, jobs: int | None
) -> Iterator[Entry | Limit]:
    """The links of a channel meet the same fades, and so do its bounds."""
    frames = min(10 * errors, 4000)
    for channel in channels:
        for rate in rates:
            links = rivals(channel, rate)
            plain = links[PLAIN]
            fades = draw_fades(plain, DelayProfile.named(channel), _doppler_hz(channel), seed)
            bounds = Bounds(fades, plain.data_elements, plain.payload_bits)
            yield Limit(
                channel,
                plain,
                bounds.outage_snr_db(TARGET_FER),
                bounds.finite_length_snr_db(TARGET_FER),
            )
            for scheme, link in links.items():
                snr = needed_snr(link, TARGET_FER, errors, jobs, channel=channel, seed=seed)
                working_db = MOST_SNR_DB if math.isnan(snr.value) else snr.value + 1
                peak = level_exceeded(symbol_peaks_db(link, frames, seed), 1e-3)
                yield Entry(
                    channel,
                    scheme,
                    link,
                    snr,
                    peak.value,
                    receiver_microseconds(
                        link, channel, _doppler_hz(channel), working_db, frames, seed
                    ),
                )
