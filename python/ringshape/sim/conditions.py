# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel that a user's arguments name."""

import math
import os

from .._checks import real_number
from ..phy.delay_profile import DEFAULT_DOPPLER_HZ, DelayProfile
from ..phy.profile_file import load_profile
from .trials import OwnChannel

ChannelLike = DelayProfile | str | os.PathLike[str] | OwnChannel

DEFAULT_DELAY_SPREAD_NS = 100.0


def doppler_of(speed_kmh: float, carrier_hz: float) -> float:
    """The largest shift: speed times carrier over the speed of light."""
    if not 0 <= real_number("speed_kmh", speed_kmh) < math.inf:
        raise ValueError(f"the speed is {speed_kmh!r} km/h; allowed: 0 or more")
    if not 1e4 <= real_number("carrier_hz", carrier_hz) <= 1e12:
        raise ValueError(f"the carrier is {carrier_hz!r} Hz; allowed: 1e4 to 1e12, such as 3.5e9")
    return speed_kmh / 3.6 * carrier_hz / 299_792_458


def chosen_channel(
    channel: ChannelLike, spread_ns: float | None
) -> tuple[DelayProfile | OwnChannel, float | None]:
    if isinstance(channel, DelayProfile) or callable(channel):
        if spread_ns is not None:
            raise ValueError("this channel has fixed delays, so it takes no delay spread")
        return channel, None
    profile = load_profile(channel, spread_ns)
    if spread_ns is not None:
        return profile, real_number("delay_spread_ns", spread_ns)
    is_tdl = profile.name.startswith("tdl-") and not os.path.exists(channel)
    return profile, DEFAULT_DELAY_SPREAD_NS if is_tdl else None


def chosen_doppler(
    profile: DelayProfile | OwnChannel,
    hertz: float | None,
    speed_kmh: float | None,
    carrier_hz: float | None,
) -> float:
    if speed_kmh is not None or carrier_hz is not None:
        if speed_kmh is None or carrier_hz is None or hertz is not None:
            raise ValueError("give the Doppler shift either in Hz or as both speed and carrier")
        hertz = doppler_of(speed_kmh, carrier_hz)
    if callable(profile) or not profile.paths():
        if hertz:
            channel = (
                "your own channel sets its own"
                if callable(profile)
                else "awgn has no paths to shift"
            )
            raise ValueError(f"the Doppler shift is {hertz!r} Hz, but {channel}")
        return 0.0
    return DEFAULT_DOPPLER_HZ if hertz is None else hertz


def built_in_channel(
    channel: str, delay_spread_ns: float | None, doppler_hz: float | None
) -> tuple[DelayProfile, float]:
    """The profile and the Doppler shift of a command's options."""
    profile = load_profile(channel, delay_spread_ns)
    return profile, chosen_doppler(profile, doppler_hz, None, None)
