# SPDX-License-Identifier: GPL-3.0-or-later
"""A sweep over a setting: the arguments of one plan for each of its values."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from .._checks import unknown_name
from ..channel.impairments import FAULTS
from ..files.text import checked_name, excerpt
from ..phy.link import Link
from ..phy.link_file import load_link, parse_overrides
from ..phy.settings import SETTINGS
from .ranges import value_list

MAX_VALUES = 100
CONDITIONS = ("doppler_hz", "speed_kmh", "carrier_hz", "delay_spread_ns", "correlation", "channel")
_SHORT = {"doppler": "doppler_hz", "speed": "speed_kmh", "delay_spread": "delay_spread_ns"}


def _text(key: str, value: Any) -> str:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number and not isinstance(value, str | bool):
        raise ValueError(
            f"vary gives {key} the value {excerpt(value)}; allowed: a number or a name"
        )
    return f"{value:.10g}" if is_number else checked_name(key, str(value))


def variations(
    vary: Mapping[str, Any], links: Sequence[Link], arguments: Mapping[str, Any]
) -> list[dict[str, Any]]:
    """What each value changes in the arguments of `plan_of`."""
    if not isinstance(vary, Mapping) or len(vary) != 1:
        raise ValueError(
            f"vary is {excerpt(vary)}; allowed: one setting with its values, "
            "such as {'doppler_hz': '0:2000:500'}"
        )
    [(written, given)] = vary.items()
    key = str(written).strip().lower().replace("-", "_")
    key = _SHORT.get(key, key)
    # The link has a doppler_hz too, which its estimator is told.
    setting = key.removeprefix("link.")
    if key not in (*CONDITIONS, *FAULTS) and setting not in SETTINGS:
        raise unknown_name("setting", key[:50], [*CONDITIONS, *FAULTS, *SETTINGS])
    faults = arguments.get("impairments") or {}
    if key in faults or (key in CONDITIONS[:-1] and arguments.get(key) is not None):
        raise ValueError(f"{key} is both varied and given one value")

    def change(text: str, value: Any) -> dict[str, Any]:
        if key in CONDITIONS:
            return {key: value}
        if key in FAULTS:
            return {"impairments": {**faults, key: value}}
        overrides = parse_overrides([f"{setting}={text}"])
        return {
            "links": [load_link(link, **overrides) for link in links],
            "originals": (*arguments.get("originals", ()), *links),
        }

    values = {_text(key, value): value for value in value_list(key, given, MAX_VALUES, names=True)}
    return [{**change(text, value), "varied": f"{key}={text}"} for text, value in values.items()]
