# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's inner loop: random frames through a link and a channel."""

import copy
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _core
from .._checks import number_rows, whole_number
from ..channel.fading import channel_settings
from ..channel.impairments import core_settings
from ..phy.delay_profile import DelayProfile
from ..phy.link import Link, own_stages
from ..phy.stages import Samples

OwnChannel = Callable[[Samples, Link, float, np.random.Generator], ArrayLike]

# Enough to hide the cost of Python's calls: 32 frames on the presets' grid.
_GROUP_SAMPLES = 32 * 1920


class Trials(NamedTuple):
    """One entry for each frame."""

    plain_errors: NDArray[np.int32]
    shaping_errors: NDArray[np.int32]
    ok: NDArray[np.bool_]
    transmissions: NDArray[np.int32]


def _has_own_code(link: Link, channel: object) -> bool:
    return callable(channel) or bool(own_stages(link))


def group_frames(link: Link, channel: object) -> int:
    """A user's code always meets the same groups of frames, however a sweep is cut into jobs."""
    return max(1, _GROUP_SAMPLES // link.frame_samples) if _has_own_code(link, channel) else 1


def _for_group(thing: Any, seeds: list[int]) -> Any:
    """A copy that shares no random generator with other groups."""
    own = copy.copy(thing)
    for place, (name, value) in enumerate(sorted(getattr(own, "__dict__", {}).items())):
        if isinstance(value, np.random.Generator) and own is not thing:
            first_draw = copy.deepcopy(value).integers(2**63)
            setattr(own, name, np.random.default_rng([*seeds, place, first_draw]))
    return own


def _same_shape(what: str, found: NDArray[Any], expected: NDArray[Any]) -> NDArray[Any]:
    if found.shape != expected.shape:
        raise ValueError(f"{what} gives the shape {found.shape}; allowed: {expected.shape}")
    return found


def run_frames(
    link: Link,
    channel: DelayProfile | str | OwnChannel,
    *,
    snr_db: float,
    doppler_hz: float,
    seed: int,
    first_frame: int = 0,
    frames: int,
    perfect_csi: bool = False,
    correlation: float = 0.0,
    impairments: Mapping[str, Any] | None = None,
) -> Trials:
    """A frame's payload, fade, noise and impairments depend on the seed and its number alone."""
    first = whole_number("first_frame", first_frame, 0, 2**63)
    count = whole_number("frames", frames, 0, 10**8)
    settings = channel_settings(
        "awgn" if callable(channel) else channel,
        snr_db,
        doppler_hz,
        seed=seed,
        correlation=correlation,
    )
    faults = core_settings({**(impairments or {}), "seed": seed})
    trial = _core.Trial(link._compiled, settings, faults, bool(perfect_csi))
    if not _has_own_code(link, channel) or not count:
        return Trials(*trial.run(first, count))
    if (most := link.settings["transmissions"]) > 1:
        raise ValueError(f"transmissions is {most}; allowed with your own stage or channel: 1")

    def run_group(start: int) -> Trials:
        own = _for_group(link, [seed, start, 1])
        bits = trial.payloads(start, size)
        samples = number_rows(
            "what transmit gives", own.transmit(bits.copy()), link.frame_samples, np.complex64
        )
        samples = trial.amplify(start, samples) if impairments else samples
        if callable(channel):
            random = np.random.default_rng([seed, start])
            faded = _for_group(channel, [seed, start, 2])(samples, own, snr_db, random)
            faded = _same_shape(
                "the channel", np.asarray(faded), link._by_antenna(np.tile(samples, link.antennas))
            )
        else:
            faded, *known = trial.pass_channel(start, samples)
            faded = link._by_antenna(faded)
        if impairments:
            rows = link._side_by_side(
                "what the channel gives", faded, link.frame_samples, np.complex64
            )
            faded = link._by_antenna(trial.disturb(start, rows))
        result = own._receive_known(faded, *known) if perfect_csi else own.receive(faded)
        wrong = _same_shape("the receiver", np.asarray(result[0]), bits) != bits
        plain, shaping = (part.sum(axis=1) for part in np.hsplit(wrong, [link.plain_bits]))
        return Trials(plain, shaping, np.full(size, result[1], bool), np.ones(size, np.int32))

    size = group_frames(link, channel)
    skipped = first % size
    groups = map(run_group, range(first - skipped, first + count, size))
    return Trials(*(np.concatenate(c)[skipped:][:count] for c in zip(*groups, strict=True)))
