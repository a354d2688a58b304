# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading channel on NumPy arrays."""

import threading
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._checks import number_rows, real_number, whole_number
from .._resumable import Resumable
from ..phy.delay_profile import DEFAULT_DOPPLER_HZ, DelayProfile, as_profile
from ..phy.link import Link, checked_link


def channel_settings(
    profile: DelayProfile | str,
    snr_db: float,
    doppler_hz: float,
    continuous: bool = False,
    causal: bool = False,
    seed: int = 0,
    correlation: float = 0.0,
    antenna: int = 0,
) -> _core.ChannelSettings:
    return _core.ChannelSettings(
        as_profile(profile).paths(),
        real_number("doppler_hz", doppler_hz),
        real_number("snr_db", snr_db),
        bool(continuous),
        bool(causal),
        whole_number("seed", seed, 0, 2**64 - 1),
        antenna,
        real_number("correlation", correlation),
    )


class _Antennas(list[_core.Channel]):
    """One channel for each."""

    def progress(self) -> list[Any]:
        return [channel.progress() for channel in self]

    def resume(self, progress: Any) -> None:
        # Release 1 had one antenna, and pickled its progress alone.
        for channel, own in zip(
            self, progress if isinstance(progress, list) else [progress], strict=True
        ):
            channel.resume(own)


class Channel(Resumable):
    """Multipath with Doppler, then white noise, on a link's samples.

    Each frame gets a new draw unless `continuous`. A frame's fade and noise depend on the seed
    and on how many frames went before. `causal` delays the output by `latency` samples, and in
    return takes any number of samples, frame-aligned or not.

    Each of the link's antennas has its own noise. `correlation`, from 0 to 1, is that of the fades
    at neighbouring antennas.
    """

    def __init__(
        self,
        link: Link,
        profile: DelayProfile | str = "veh-a",
        snr_db: float = 20,
        doppler_hz: float = DEFAULT_DOPPLER_HZ,
        continuous: bool = False,
        causal: bool = False,
        seed: int = 0,
        correlation: float = 0.0,
    ) -> None:
        self._link = checked_link(link)
        self._arguments = {"profile": profile, "snr_db": snr_db, "doppler_hz": doppler_hz}
        self._arguments |= {"continuous": continuous, "causal": causal, "seed": seed}
        self._arguments["correlation"] = correlation
        self._build()

    def _build(self) -> None:
        self._lock = threading.Lock()
        self._core = _Antennas(
            _core.Channel(
                self._link._compiled, channel_settings(**self._arguments, antenna=antenna)
            )
            for antenna in range(self._link.antennas)
        )

    def __getstate__(self) -> tuple[dict[str, Any], Any]:
        with self._lock:
            return super().__getstate__()

    @property
    def latency(self) -> int:
        return int(self._core[0].latency())

    def apply(self, samples: ArrayLike) -> NDArray[np.complex64]:
        """The next samples of the stream, as frames or flat; the result has the same shape.

        With several antennas it has one more axis, before the last.
        """
        array = np.atleast_1d(samples)
        array = number_rows("samples", array, array.shape[-1], np.complex64)
        with self._lock:
            faded = [channel.apply(array).reshape(array.shape) for channel in self._core]
        return faded[0] if len(faded) == 1 else np.stack(faded, axis=-2)

    def seek(self, frame: int) -> None:
        """Moves to the start of a frame, with silence before it."""
        with self._lock:
            for channel in self._core:
                channel.seek(whole_number("frame", frame, 0, 2**63))

    def set_snr_db(self, snr_db: float) -> None:
        with self._lock:
            for channel in self._core:
                channel.set_snr_db(real_number("snr_db", snr_db))
            self._arguments["snr_db"] = snr_db

    def set_doppler_hz(self, doppler_hz: float) -> None:
        """Takes effect at the next frame."""
        with self._lock:
            for channel in self._core:
                channel.set_doppler_hz(real_number("doppler_hz", doppler_hz))
            self._arguments["doppler_hz"] = doppler_hz
