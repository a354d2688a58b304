# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem on NumPy arrays: packets to bursts, and an unaligned stream to packets."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._checks import real_number, sample_stream, whole_number
from .._resumable import Resumable
from ..phy.link import RECEIVER, TRANSMITTER
from ..phy.stages import Samples
from .links import DEFAULT_LINK, LinkChoice, core_links, given_links

SEQUENCE_PERIOD = 2**16
MAX_ANTENNAS = 4
MAX_THREADS = 64


class Packet(NamedTuple):
    data: bytes  # the best guess if the CRC failed
    crc_ok: bool
    link: str
    sequence: int
    sample: int  # the burst's first, counted from the start of the stream
    time: float  # the same in seconds
    snr_db: float
    carrier_offset_hz: float
    clock_offset_ppm: float
    level_db: float  # against full scale
    frames: int
    failed_frames: int


def packet_bytes(data: object) -> bytes:
    try:
        view = memoryview(data)  # type: ignore[arg-type]
    except TypeError:
        view = None
    if view is None or view.itemsize != 1:
        kind = getattr(data, "dtype", type(data).__name__)
        raise ValueError(f"data is of type {kind}; allowed: bytes, or an array of uint8")
    return view.tobytes()


def link_name(link: object) -> str:
    if link is not None and not isinstance(link, str):
        raise ValueError(f"link is {link!r}; allowed: the name of one of the modem's links")
    return link or ""


def sequence_number(sequence: int | None) -> int | None:
    return None if sequence is None else whole_number("sequence", sequence, 0, SEQUENCE_PERIOD - 1)


def antennas_of(link: LinkChoice, antennas: int | None) -> int:
    """As given, or else as many as the first link has."""
    if antennas is None:
        return int(given_links(link)[0].antennas)
    return whole_number("antennas", antennas, 1, MAX_ANTENNAS)


def receiver_options(
    antennas: int, soft_memory_mb: float, threads: int | None = None, live: bool | None = None
) -> _core.ReceiverOptions:
    if live not in (None, False, True):
        raise ValueError(f"live is {live!r}; allowed: True, False or None")
    return _core.ReceiverOptions(
        antennas,
        real_number("soft_memory_mb", soft_memory_mb),
        0 if threads is None else whole_number("threads", threads, 1, MAX_THREADS),
        None if live is None else bool(live),
    )


def unit_energy_gain(link: LinkChoice = DEFAULT_LINK, backoff_db: float = 12.0) -> float:
    """The factor that brings bursts to the level at which a channel's `snr_db` holds.

    There an occupied resource element has unit energy, so noise of the amplitude
    10 ** (-snr_db / 20) / unit_energy_gain() gives bursts as they are sent that SNR.
    """
    first = given_links(link)[0]
    occupancy = first.subcarriers / first.fft_size
    return float(occupancy**0.5 * 10 ** (real_number("backoff_db", backoff_db) / 20))


def burst_shaping(
    lead_in_s: float, channel_filter: bool, peak_db: float | None
) -> _core.BurstShaping:
    if channel_filter not in (False, True):
        raise ValueError(f"channel_filter is {channel_filter!r}; allowed: True or False")
    peak = None if peak_db is None else real_number("peak_db", peak_db)
    return _core.BurstShaping(real_number("lead_in_s", lead_in_s), bool(channel_filter), peak)


class BurstTransmitter(Resumable):
    """Makes bursts (see docs/burst-format.md), numbered from 0.

    `link` is a preset's name, a link file, a Link, or a list of those on one grid; the first is
    the default. The signal's RMS lies `backoff_db` under full scale. docs/modem.md explains the
    other arguments.
    """

    def __init__(
        self,
        link: LinkChoice = DEFAULT_LINK,
        backoff_db: float = 12.0,
        *,
        lead_in_s: float = 0.0,
        channel_filter: bool = True,
        peak_db: float | None = None,
    ) -> None:
        shaping = lead_in_s, channel_filter, peak_db
        self._arguments = {"link": given_links(link), "backoff_db": backoff_db, "shaping": shaping}
        self._build()

    def _build(self) -> None:
        links, self.sample_rate = core_links(self._arguments["link"], TRANSMITTER)
        backoff_db = real_number("backoff_db", self._arguments["backoff_db"])
        self._core = _core.BurstTransmitter(
            links, backoff_db, burst_shaping(*self._arguments["shaping"])
        )

    def transmit(
        self, data: bytes, link: str | None = None, *, sequence: int | None = None
    ) -> Samples:
        """One packet of up to 65,535 bytes as one burst, on the link of this name.

        To repeat a burst for a receiver that combines, give it the `sequence` that it had.
        """
        return self._core.transmit(packet_bytes(data), link_name(link), sequence_number(sequence))

    @property
    def clipped_samples(self) -> int:
        """How many samples so far had to be limited to stay under full scale."""
        return int(self._core.progress()[1])


class BurstReceiver:
    """Finds and decodes the bursts in a stream, which may come in pieces of any size.

    It knows the links in `link`, as a BurstTransmitter takes them, and on the presets' grid
    every preset. With `soft_memory_mb` it keeps failed frames, and combines them with those of a
    burst that repeats theirs. By default it takes the `threads` that the sample rate needs; the
    packets are the same for any number.
    """

    def __init__(
        self,
        link: LinkChoice = DEFAULT_LINK,
        antennas: int | None = None,
        soft_memory_mb: float = 0.0,
        threads: int | None = None,
    ) -> None:
        self._links, self._options = given_links(link), (soft_memory_mb, threads)
        self.antennas = antennas_of(self._links, antennas)
        links, self.sample_rate = core_links(self._links, RECEIVER)
        self._modem = _core.BurstReceiver(links, receiver_options(self.antennas, *self._options), 1)

    def receive(self, samples: ArrayLike) -> list[Packet]:
        """The packets that these samples complete, also those whose CRC failed.

        With several antennas the samples are [antennas, samples].
        """
        shape = np.shape(samples)
        if self.antennas > 1 and (len(shape) != 2 or shape[0] != self.antennas):
            raise ValueError(f"samples has the shape {shape}; allowed: ({self.antennas}, any)")
        return [Packet(*fields) for fields in self._modem.receive(sample_stream(samples), False)]

    def flush(self) -> list[Packet]:
        """The stream ends, or has a gap: the packets that can still be decoded."""
        return [Packet(*fields) for fields in self._modem.receive(np.empty(0, np.complex64), True)]

    def counters(self) -> dict[str, float]:
        """Totals and levels by name (see docs/modem.md)."""
        return self._modem.counters()

    def __reduce__(self) -> tuple[Any, ...]:
        if self.counters()["samples"]:
            raise TypeError("a BurstReceiver holds a stream; copy it before its first samples")
        return type(self), (self._links, self.antennas, *self._options)
