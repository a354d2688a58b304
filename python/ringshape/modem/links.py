# SPDX-License-Identifier: GPL-3.0-or-later
"""Which links the packet modem knows, and the number of each in the burst header."""

import functools
import os
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from .. import _core
from ..phy.link import Link, require_built_in
from ..phy.link_file import load_link
from ..phy.presets import PRESETS, preset_name
from ..phy.settings import DEFAULTS, SETTINGS

LinkChoice = str | os.PathLike[str] | Link | Sequence[str | os.PathLike[str] | Link]

DEFAULT_LINK = "coded-1.5"
PRESET_IDS = {name: place for place, name in enumerate(PRESETS, start=1)}
_CUSTOM_IDS = range(128, 256)
# Only release 1's. A user's own link keeps its id when a later preset comes to send the same.
_KNOWN_BY_SAMPLES = list(PRESETS)[:24]
GRID = ("resource_blocks", "subcarrier_spacing", "extended_prefix")
_SENT = [key for key, row in SETTINGS.items() if row.group != "Receiver" and key not in GRID]


@functools.cache
def _preset(name: str) -> Link:
    # The paper's receivers assume one delay profile that starts exactly at zero.
    return Link.preset(name, receiver="iterative")


def modem_link(choice: object) -> Link:
    if not isinstance(choice, str | os.PathLike | Link):
        raise ValueError(f"link is {choice!r}; allowed: a preset, a link file, a Link, or a list")
    name = preset_name(choice) if isinstance(choice, str) else None
    return _preset(name) if name else load_link(choice)


def listed_choices(choice: LinkChoice) -> Sequence[Any]:
    if isinstance(choice, Sequence) and not isinstance(choice, str | bytes):
        return choice
    return [choice]


def given_links(choice: LinkChoice) -> list[Link]:
    listed = listed_choices(choice)
    if not 1 <= len(listed) <= len(_CUSTOM_IDS):
        raise ValueError(f"link lists {len(listed)} links; allowed: 1 to {len(_CUSTOM_IDS)}")
    return list({id(link): link for link in map(modem_link, listed)}.values())


def _preset_by_settings(link: Link) -> str | None:
    own = link.settings
    names = [link.name] * (link.name in PRESETS) + _KNOWN_BY_SAMPLES
    return next(
        (name for name in names if _sent(own) == _sent(DEFAULTS | PRESETS[name].settings)), None
    )


def _sent(settings: dict[str, Any]) -> list[Any]:
    return [settings[key] for key in _SENT]


def _sends_as(link: Link, preset: str) -> bool:
    """Whether random payloads give the samples that they do with the preset on the same grid."""
    # Only a preset of about the same rate is worth building on a wide grid.
    growth = link.subcarriers / _preset(preset).subcarriers
    if abs(link.payload_bits / _preset(preset).payload_bits / growth - 1) > 0.2:
        return False
    try:
        other = Link.preset(preset, receiver="paper", **{key: link.settings[key] for key in GRID})
    except ValueError:  # its words do not fit this grid
        return False
    bits = np.random.default_rng(0).integers(0, 2, (4, link.payload_bits), np.uint8)
    return other.payload_bits == link.payload_bits and np.allclose(
        link._compiled.transmit(bits)[0], other.transmit(bits), atol=1e-5
    )


def numbered_links(choice: LinkChoice) -> list[tuple[int, str, Link]]:
    """Each id, name and link: the given ones, then the other presets if they share the grid.

    A link that sends what a preset sends, but by other settings, stands there twice: under the
    preset's id, which it is sent with, and under the custom id that release 1 gave it.
    """
    given = given_links(choice)
    custom_ids = iter(_CUSTOM_IDS)
    links = []
    for link in given:
        twin = _preset_by_settings(link)
        links.append((PRESET_IDS[twin] if twin else next(custom_ids), link.name, link))
    for place, (number, name, link) in enumerate(list(links)):
        taken = {other for other, _, _ in links}
        free = (preset for preset in _KNOWN_BY_SAMPLES if PRESET_IDS[preset] not in taken)
        if number in _CUSTOM_IDS and (twin := next((p for p in free if _sends_as(link, p)), None)):
            links[place] = (PRESET_IDS[twin], name, link)
            links.append((number, name, link))
            if all(twin != other.name for other in given):
                links.append((PRESET_IDS[twin], twin, link))
    if all(given[0].settings[key] == _preset(DEFAULT_LINK).settings[key] for key in GRID):
        for name, number in PRESET_IDS.items():
            if all(number != other and name != its_name for other, its_name, _ in links):
                links.append((number, name, _preset(name)))
    return links


def core_links(choice: LinkChoice, stages: Iterable[str]) -> tuple[list[_core.BurstLink], float]:
    """What the compiled modem takes, and its sample rate. It will run these stages."""
    links = numbered_links(choice)
    for _, _, link in links:
        require_built_in(link, stages, "the C++ modem", "use the link's own methods or simulate")
    return [_core.BurstLink(number, name, link._compiled) for number, name, link in links], links[
        0
    ][2].sample_rate


def name_among(links: LinkChoice, choice: LinkChoice) -> str:
    """The name under which a modem made with `links` knows the first link of `choice`."""
    wanted = given_links(choice)[0]
    known = sorted(numbered_links(links), key=lambda row: row[1] != wanted.name)
    for _, name, link in known:
        if _sent(link.settings) == _sent(wanted.settings):
            return name
    raise ValueError(
        f"link {wanted.name!r} has settings that this block was not made with; "
        "give both ends a list of all the links that you will choose from"
    )


def stream_link(link: Link) -> _core.BurstLink:
    """A link with its id in a frame stream, which both ends work out from the link alone."""
    if preset := _preset_by_settings(link):
        return _core.BurstLink(PRESET_IDS[preset], link.name, link._compiled)
    changed = [
        f"{key}={value}" for key in sorted(_SENT) if (value := link.settings[key]) != DEFAULTS[key]
    ]
    number = _CUSTOM_IDS[zlib.crc32(";".join(changed).encode()) % len(_CUSTOM_IDS)]
    return _core.BurstLink(number, link.name, link._compiled)


def stream_links(link: Link) -> list[_core.BurstLink]:
    """This link, then the other presets if they share its grid."""
    if any(link.settings[key] != DEFAULTS[key] for key in GRID):
        return [stream_link(link)]
    twin = _preset_by_settings(link)
    # Names must differ too, so a preset gives way to a changed link that still has its name.
    others = (name for name in PRESETS if name not in (link.name, twin))
    return [stream_link(link), *(stream_link(_preset(name)) for name in others)]
