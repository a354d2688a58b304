# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a link: their names, kinds and defaults. The core checks their ranges."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from . import _core
from ._checks import real_number, unknown_name, whole_number
from .delay_profile import as_profile

KINDS: dict[str, type | str] = {
    "resource_blocks": int,
    "subcarrier_spacing": float,
    "pilots": str,
    "additional_positions": int,
    "cdm_groups": int,
    "pilot_boost_db": float,
    "n_id": int,
    "qam": int,
    "rings": str,
    "inner_points": "points",
    "outer_points": "points",
    "word_length": int,
    "word_weight": int,
    "shaped_share": float,
    "power": str,
    "payload_bits": int,
    "payload_rate": float,
    "code_rate": float,
    "crc": str,
    "base_graph": int,
    "scramble": bool,
    "receiver": str,
    "demapper": str,
    "iterations": int,
    "retries": int,
    "profile": "profile",
    "doppler_hz": float,
}
DEFAULTS: dict[str, Any] = {name: getattr(_core.LinkSettings(), name) for name in KINDS}
DEFAULTS["profile"] = None

# Three ways to say how much a frame carries.
_SIZES = ("payload_bits", "payload_rate", "code_rate")


def _point(name: str, value: Any) -> list[float]:
    if isinstance(value, numbers.Complex) and not isinstance(value, bool):
        return [real_number(name, value.real), real_number(name, value.imag)]
    if isinstance(value, Sequence) and not isinstance(value, str) and len(value) == 2:
        return [real_number(f"a coordinate in {name}", part) for part in value]
    raise ValueError(f"{name} holds {value!r}; allowed: a complex number or [real, imaginary]")


def _plain_value(name: str, value: Any) -> Any:
    """`value` in the one form that is compared, stored and written as JSON."""
    kind = KINDS[name]
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None and DEFAULTS[name] is None:
        return None
    if kind is int:
        return whole_number(name, value)
    if kind is float:
        return real_number(name, value)
    if kind == "profile":
        fields = vars(as_profile(value)).items()
        return {key: list(item) if isinstance(item, tuple) else item for key, item in fields}
    if kind == "points" and isinstance(value, Sequence) and not isinstance(value, str):
        return [_point(name, point) for point in value]
    if kind is bool and isinstance(value, int) and value in (0, 1):
        return bool(value)
    if kind is str and isinstance(value, str) and value.isprintable():
        return value.strip().lower()
    allowed = {bool: "true or false", str: "a name", "points": "a list of points"}[kind]
    raise ValueError(f"{name} is {value!r}; allowed: {allowed}")


def override(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting, checked for its kind. A new size replaces the old, however it was given."""
    for name in changes:
        if name not in KINDS:
            raise unknown_name("setting", name, KINDS)
    sizes = [name for name in _SIZES if changes.get(name) is not None]
    if len(sizes) > 1:
        given = " and ".join(f"{name} is {changes[name]}" for name in sizes)
        raise ValueError(f"{given}; allowed: one of {', '.join(_SIZES)}")
    merged = {**DEFAULTS, **base, **(dict.fromkeys(_SIZES) if sizes else {}), **changes}
    return {name: _plain_value(name, value) for name, value in merged.items()}


def to_core(settings: Mapping[str, Any]) -> _core.LinkSettings:
    compiled = _core.LinkSettings()
    for name, value in settings.items():
        if KINDS[name] == "points":
            value = [complex(*point) for point in value]
        elif name == "profile":
            # Told that there is no multipath, the estimator assumes one path.
            value = [] if value is None else as_profile(value).paths() or [_core.Path(0, 0, True)]
        setattr(compiled, name, value)
    return compiled
