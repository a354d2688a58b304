# SPDX-License-Identifier: GPL-3.0-or-later
"""Between the link's sample rate and that of a radio or a recording."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pmt
from gnuradio import filter as gr_filter
from gnuradio import gr
from numpy.typing import NDArray

from ..files.sample_types import Samples
from .drivers import LENGTH_TAG

# Closer than this, two rates differ by less than two good crystals, which the receiver tracks.
SAME_RATE = 2e-6
MAX_RATIO = 64
MIN_RATE_OVER_BANDWIDTH = 1.05
CARRIER_OFFSET_HZ = 75e3
# Where the next channel starts, in half bandwidths from the centre: 1.42 MHz for the presets.
CHANNEL_EDGE = 1.42 / 1.08
# All the images together stay 75 dB under the signal.
SENDING_DB = 85
# What aliases of a neighbour 60 dB up stays 40 dB under the signal.
RECEIVING_DB = 100
# Filter phases for each sample of the link. Linear interpolation between n of them leaves
# images 40 log10(2 n) dB down.
PHASES = 256
FULL_SCALE = 0.999


@dataclass(frozen=True)
class Rates:
    """A link's rate and occupied bandwidth, and the rate at the endpoint."""

    link: float
    bandwidth: float
    endpoint: float

    def __post_init__(self) -> None:
        low, high = self.lowest, self.link * MAX_RATIO
        if not low <= self.endpoint <= high:
            raise ValueError(
                f"the sample rate is {self.endpoint / 1e6:g} MS/s; allowed for a link "
                f"{self.bandwidth / 1e6:g} MHz wide: {low / 1e6:g} to {high / 1e6:g} MS/s"
            )

    @classmethod
    def of(cls, link: Any, endpoint: float | None) -> "Rates":
        bandwidth = link.sample_rate * link.subcarriers / link.fft_size
        return cls(link.sample_rate, bandwidth, endpoint or link.sample_rate)

    @property
    def lowest(self) -> float:
        """Of the rates that carry the link."""
        return self.bandwidth * MIN_RATE_OVER_BANDWIDTH

    @property
    def differ(self) -> bool:
        return abs(self.endpoint / self.link - 1) > SAME_RATE

    @property
    def note(self) -> str:
        return f", resampled for the link's {self.link / 1e6:g} MS/s" if self.differ else ""

    def low_pass(self, filter_rate: float, attenuation_db: float) -> NDArray[np.float32]:
        """Kaiser's design: flat over the signal, and closed where its first image begins."""
        from scipy.signal import firwin, kaiserord

        edge = self.bandwidth / 2
        skirt = min(CHANNEL_EDGE * edge, self.link / 2)
        stopband = min(self.link - skirt, self.endpoint - edge)
        # Room for a carrier offset, unless that would make the filter long.
        passband = min(edge + CARRIER_OFFSET_HZ, max(edge, stopband - 0.3 * edge))
        count, beta = kaiserord(attenuation_db, (stopband - passband) / (filter_rate / 2))
        cutoff = (passband + stopband) / filter_rate  # of the Nyquist rate
        return np.asarray(firwin(count | 1, cutoff, window=("kaiser", beta)), np.float32)

    @property
    def flush_samples(self) -> int:
        """Endpoint samples that push a recording's last sample through `stream_resampler`."""
        if not self.differ:
            return 0
        in_filter = len(self.low_pass(2 * self.endpoint, RECEIVING_DB)) / 2
        held_back = 2 * PHASES * self.endpoint / self.link  # it writes in multiples of these
        return int(in_filter + held_back)


def stream_resampler(rates: Rates) -> Any:
    """The block that brings a received stream to the link's rate."""
    ratio = rates.link / rates.endpoint
    arms = math.ceil(PHASES * min(ratio, 1))
    taps = arms * rates.low_pass(arms * rates.endpoint, RECEIVING_DB)
    return gr_filter.pfb_arb_resampler_ccf(ratio, taps.tolist(), arms)


def _simple_ratio(ratio: float) -> Fraction:
    for largest in (10**2, 10**3, 10**4, 10**5):
        fraction = Fraction(ratio).limit_denominator(largest)
        if abs(fraction / ratio - 1) <= SAME_RATE:
            break
    return fraction


class BurstResampler(gr.basic_block):
    """Brings length-tagged bursts to the endpoint's rate, each on its own, and tags them anew.

    A stream resampler would hold each burst's tail until the next burst comes, and leave the
    length tag with the old length and the end-of-burst tag short of the end.
    """

    def __init__(self, rates: Rates) -> None:
        from scipy.signal import upfirdn

        super().__init__("burst_resampler", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        ratio = _simple_ratio(rates.endpoint / rates.link)
        taps = ratio.numerator * rates.low_pass(ratio.numerator * rates.link, SENDING_DB)
        self._filter = lambda part: upfirdn(taps, part, ratio.numerator, ratio.denominator)
        self._pieces: list[Samples] = []
        self._awaited = 0
        self._unsent: Samples = np.empty(0, np.complex64)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._unsent) else 1]

    def general_work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        if not len(self._unsent):
            self._collect(input_items[0])
        count = min(len(self._unsent), len(output_items[0]))
        output_items[0][:count], self._unsent = self._unsent[:count], self._unsent[count:]
        if count and not len(self._unsent):
            self._tag(count - 1, "tx_eob", pmt.PMT_T)
        return count

    def _collect(self, samples: Samples) -> None:
        if not self._pieces:
            (tag,) = self.get_tags_in_window(0, 0, 1, pmt.intern(LENGTH_TAG))
            self._awaited = pmt.to_long(tag.value)
        piece = samples[: self._awaited].copy()
        self.consume(0, len(piece))
        self._pieces.append(piece)
        self._awaited -= len(piece)
        if self._awaited == 0:
            burst, self._pieces = np.concatenate(self._pieces), []
            # I and Q apart, or SciPy would make the taps complex too.
            pairs = np.stack([self._filter(burst.real), self._filter(burst.imag)], axis=1)
            # Between the old samples the waveform can rise above them. Clipping would splatter.
            pairs *= FULL_SCALE / max(pairs.max(), -pairs.min(), FULL_SCALE)
            self._unsent = pairs.view(np.complex64).ravel()
            self._tag(0, "tx_sob", pmt.PMT_T)
            self._tag(0, LENGTH_TAG, pmt.from_long(len(self._unsent)))

    def _tag(self, offset: int, key: str, value: Any) -> None:
        self.add_item_tag(0, self.nitems_written(0) + offset, pmt.intern(key), value)
