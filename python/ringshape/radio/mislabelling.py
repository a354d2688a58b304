# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the sample type or rate with which a file decodes, after its own gave nothing."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..files.sample_types import SAMPLE_TYPES, SampleType
from ..modem.bursts import BurstReceiver
from .mixing import oscillator
from .resampling import Rates
from .sample_files import SampleReader

PROBE_SAMPLES = 2**17
COMMON_RATES = (2.4e6, 2.5e6, 3e6, 3.2e6, 100e6 / 26, 4e6, 5e6, 6e6, 7.68e6, 8e6, 10e6, 20e6)


@dataclass(frozen=True)
class _Probe:
    """The start of a file, whose signal lies `offset` Hz from its centre."""

    reader: SampleReader
    links: Sequence[Any]
    offset: float

    def score(self, kind: SampleType, rates: Rates) -> tuple[int, float]:
        """Good packets, then SNR: a wrong type can keep enough of the signs to decode a few."""
        samples = kind.decode(self.reader.first_bytes(PROBE_SAMPLES * kind.size))
        with np.errstate(all="ignore"):
            if self.offset:
                samples = samples * oscillator(-self.offset, rates.endpoint, len(samples))
            if rates.differ and len(samples):
                from scipy.signal import resample_poly

                ratio = Fraction(rates.link / rates.endpoint).limit_denominator(5000)
                samples = resample_poly(samples, ratio.numerator, ratio.denominator)
        receiver = BurstReceiver(list(self.links), antennas=1)
        packets = (*receiver.receive(samples), *receiver.flush())
        snrs = [packet.snr_db for packet in packets if packet.crc_ok]
        return len(snrs), max(snrs, default=0.0)


def _other_type(probe: _Probe, rates: Rates) -> str:
    scores = {name: probe.score(kind, rates) for name, kind in SAMPLE_TYPES.items()}
    best, used = max(scores, key=scores.__getitem__), probe.reader.sample_type.name
    if scores[best][0] == 0 or best == used:
        return ""
    return (
        f"wrong sample type: it was read as {used}, but packets decode as {best}; "
        f"give --sample-type {best}"
    )


def _other_rate(probe: _Probe, rates: Rates) -> str:
    for rate in (rates.link, *COMMON_RATES):
        with contextlib.suppress(ValueError):  # a rate that this link does not fit in
            other = replace(rates, endpoint=rate)
            if other != rates and probe.score(probe.reader.sample_type, other)[0]:
                return (
                    f"wrong sample rate: it was read at {rates.endpoint / 1e6:.7g} MS/s, but "
                    f"packets decode at {rate / 1e6:.7g}; give --sample-rate {rate / 1e6:.7g}M"
                )
    return ""


def mislabelling(reader: SampleReader, links: Sequence[Any], rates: Rates, offset: float) -> str:
    """Tries every sample type, then the common rates, on the start of the file."""
    if not reader.first_bytes(1):
        return ""
    probe = _Probe(reader, links, offset)
    return _other_type(probe, rates) or _other_rate(probe, rates)
