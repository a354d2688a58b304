# SPDX-License-Identifier: GPL-3.0-or-later
"""Which links the packet modem knows, and the number of each in the burst header."""

import functools
from collections.abc import Sequence
from typing import Any

from . import _core
from .link import Link

LinkChoice = str | Link | Sequence[str | Link]

# Part of the burst format: a number never changes and is never used again.
PRESET_IDS = {
    "qpsk-r12": 1,
    "qpsk-r58": 2,
    "qpsk-r34": 3,
    "qam16-r38": 4,
    "qam16-r58": 5,
    "rings-qpsk-15": 6,
    "rings-qpsk-23": 7,
    "rings-qam16-23": 8,
    "coded-1.25": 9,
    "coded-1.5": 10,
    "coded-2.5": 11,
    "coded-4.5": 12,
    "plain-1.25": 13,
    "plain-1.5": 14,
    "plain-2.5": 15,
    "plain-4.5": 16,
    "coded-1.25-mild": 17,
    "coded-1.5-mild": 18,
    "coded-2.5-mild": 19,
    "coded-4.5-fading": 20,
    "plain-1.25-mild": 21,
    "plain-1.5-mild": 22,
    "plain-2.5-mild": 23,
    "plain-4.5-fading": 24,
}
_CUSTOM_IDS = range(128, 256)

_GRID = ("resource_blocks", "subcarrier_spacing")
_RECEIVER_ONLY = ("receiver", "demapper", "iterations", "retries", "profile", "doppler_hz")


def _waveform(link: Link) -> dict[str, Any]:
    """The settings that both ends must agree on, besides the grid."""
    return {key: value for key, value in link.settings.items() if key not in _GRID + _RECEIVER_ONLY}


@functools.cache
def _preset(name: str) -> Link:
    # The paper's receivers assume one delay profile that starts exactly at zero.
    return Link.preset(name, receiver="iterative")


def _as_link(choice: object) -> Link:
    if isinstance(choice, Link):
        return choice
    if isinstance(choice, str):
        return _preset(choice)
    raise ValueError(f"link is {choice!r}; allowed: a preset's name, a Link, or a list of those")


def _preset_id(link: Link) -> int | None:
    """By what the link sends, whatever it is called."""
    waveform = _waveform(link)
    names = sorted(PRESET_IDS, key=lambda name: name != link.name)
    return next((PRESET_IDS[name] for name in names if _waveform(_preset(name)) == waveform), None)


def numbered_links(choice: LinkChoice) -> list[tuple[int, Link]]:
    """The given links first, then every other preset if they lie on the presets' grid."""
    is_list = isinstance(choice, Sequence) and not isinstance(choice, str | bytes)
    given = [_as_link(entry) for entry in (choice if is_list else [choice])]  # type: ignore[union-attr]
    if not 1 <= len(given) <= len(_CUSTOM_IDS):
        raise ValueError(f"link lists {len(given)} links; allowed: 1 to {len(_CUSTOM_IDS)}")
    custom_ids = iter(_CUSTOM_IDS)
    links: list[tuple[int, Link]] = []
    for link in given:
        if all(link is not known for _, known in links):
            links.append((_preset_id(link) or next(custom_ids), link))
    grid = [given[0].settings[key] for key in _GRID]
    for name, preset_id in PRESET_IDS.items():
        taken = any(preset_id == number or name == link.name for number, link in links)
        if not taken and [_preset(name).settings[key] for key in _GRID] == grid:
            links.append((preset_id, _preset(name)))
    return links


def core_links(choice: LinkChoice) -> tuple[list[_core.BurstLink], float]:
    """What the compiled modem takes, and its sample rate."""
    links = numbered_links(choice)
    compiled = [_core.BurstLink(number, link.name, link) for number, link in links]
    return compiled, links[0][1].sample_rate
