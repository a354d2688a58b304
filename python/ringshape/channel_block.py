# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading channel as a block."""

from . import _blocks
from ._checks import real_number, whole_number
from .delay_profile import DelayProfile, as_profile
from .link import Link


class fading_channel(_blocks.fading_channel):
    """Block: samples -> samples. It takes the arguments of Channel and gives the same samples."""

    def __init__(
        self,
        link: Link,
        profile: DelayProfile | str = "veh-a",
        snr_db: float = 20,
        doppler_hz: float = 815,
        continuous: bool = False,
        causal: bool = False,
        seed: int = 0,
    ) -> None:
        paths = as_profile(profile).paths()
        levels = real_number("snr_db", snr_db), real_number("doppler_hz", doppler_hz)
        seed = whole_number("seed", seed, 0, 2**64 - 1)
        super().__init__(link, paths, *levels, bool(continuous), bool(causal), seed)

    def set_snr_db(self, snr_db: float) -> None:
        super().set_snr_db(real_number("snr_db", snr_db))

    def set_doppler_hz(self, doppler_hz: float) -> None:
        super().set_doppler_hz(real_number("doppler_hz", doppler_hz))
