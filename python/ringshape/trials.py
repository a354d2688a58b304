# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's inner loop: random frames through a link and a channel."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._checks import real_number, whole_number
from .delay_profile import DelayProfile, as_profile
from .link import Link


class Trials(NamedTuple):
    """One entry for each frame."""

    plain_errors: NDArray[np.int32]
    shaping_errors: NDArray[np.int32]
    ok: NDArray[np.bool_]


def run_frames(
    link: Link,
    profile: DelayProfile | str,
    *,
    snr_db: float,
    doppler_hz: float,
    seed: int,
    first_frame: int = 0,
    frames: int,
    perfect_csi: bool = False,
) -> Trials:
    """A frame's payload, fade and noise depend on the seed and its number alone."""
    return Trials(
        *_core.run_frames(
            link,
            as_profile(profile).paths(),
            real_number("doppler_hz", doppler_hz),
            real_number("snr_db", snr_db),
            whole_number("seed", seed, 0, 2**64 - 1),
            whole_number("first_frame", first_frame, 0, 2**63),
            whole_number("frames", frames, 0, 10**8),
            bool(perfect_csi),
        )
    )
