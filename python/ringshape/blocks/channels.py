# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading channel and the radio impairments as blocks."""

import threading
from typing import Any

from .. import _blocks
from .._checks import real_number
from ..channel.fading import channel_settings
from ..channel.impairments import core_settings, plain_settings
from ..phy.delay_profile import DEFAULT_DOPPLER_HZ, DelayProfile
from ..phy.link import Link, checked_link


class fading_channel(_blocks.fading_channel):
    """Block: samples -> samples for each antenna. It takes the arguments of Channel."""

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
        settings = channel_settings(
            profile, snr_db, doppler_hz, continuous, causal, seed, correlation
        )
        super().__init__(checked_link(link)._compiled, settings)

    def set_snr_db(self, snr_db: float) -> None:
        super().set_snr_db(real_number("snr_db", snr_db))

    def set_doppler_hz(self, doppler_hz: float) -> None:
        super().set_doppler_hz(real_number("doppler_hz", doppler_hz))


class impairments(_blocks.impairments):
    """Block: samples -> samples, with the settings of `Impairments`, changeable as it runs."""

    def __init__(self, sample_rate: float, **settings: Any) -> None:
        super().__init__(real_number("sample_rate", sample_rate), core_settings(settings))
        self._settings = plain_settings(settings)
        self._lock = threading.Lock()

    def set(self, **settings: Any) -> None:
        """Changes these settings together; if one is refused, none."""
        with self._lock:
            changed = plain_settings(self._settings | settings)
            self._set(core_settings(changed))
            self._settings = changed

    def set_delay_samples(self, delay_samples: float) -> None:
        self.set(delay_samples=delay_samples)

    def set_clock_offset_ppm(self, clock_offset_ppm: float) -> None:
        self.set(clock_offset_ppm=clock_offset_ppm)

    def set_carrier_offset_hz(self, carrier_offset_hz: float) -> None:
        self.set(carrier_offset_hz=carrier_offset_hz)

    def set_iq_gain_db(self, iq_gain_db: float) -> None:
        self.set(iq_gain_db=iq_gain_db)

    def set_iq_phase_deg(self, iq_phase_deg: float) -> None:
        self.set(iq_phase_deg=iq_phase_deg)

    def set_dc(self, dc: complex) -> None:
        self.set(dc=dc)

    def set_level_db(self, level_db: float) -> None:
        self.set(level_db=level_db)
