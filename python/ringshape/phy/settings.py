# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of a link: the core's table, and Python's values in and out of it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .. import _core
from .._checks import real_number, unknown_name, whole_number
from .delay_profile import as_profile
from .point_table import point_pairs


class Setting(NamedTuple):
    """One row of link_settings.def."""

    name: str
    kind: str  # int, float, bool, name, points or profile
    range: tuple[float, float] | None
    numbers: list[float]  # the only ones allowed, if there are any
    names: list[tuple[str, str]]  # the same, each with its meaning
    group: str
    label: str
    help: str


SETTINGS = {row[0]: Setting(*row) for row in _core.settings_table()}
DEFAULTS: dict[str, Any] = {
    name: None if row.kind == "profile" else getattr(_core.LinkSettings(), name)
    for name, row in SETTINGS.items()
}

# Three ways to say how much a frame carries.
_SIZES = ("payload_bits", "payload_rate", "code_rate")


def _plain_value(name: str, value: Any) -> Any:
    """`value` in the one form that is compared, stored and written as JSON."""
    kind = SETTINGS[name].kind
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None and DEFAULTS[name] is None:
        return None
    if kind == "int":
        return whole_number(name, value)
    if kind == "float":
        return real_number(name, value)
    if kind == "profile":
        fields = vars(as_profile(value)).items()
        return {key: list(item) if isinstance(item, tuple) else item for key, item in fields}
    if kind == "points":
        return [] if value is None else point_pairs(name, value)
    if kind == "bool" and isinstance(value, int) and value in (0, 1):
        return bool(value)
    if kind == "name" and isinstance(value, str) and value.isprintable():
        return value.strip().lower()
    allowed = {"bool": "true or false", "name": "a name"}[kind]
    raise ValueError(f"{name} is {value!r}; allowed: {allowed}")


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A new size replaces the old, however it was given, and a new QAM replaces a table."""
    base = {**base, "points": []} if "qam" in changes else base
    is_resized = any(changes.get(name) is not None for name in _SIZES)
    return {**base, **(dict.fromkeys(_SIZES) if is_resized else {}), **changes}


def completed(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting, checked for its kind."""
    for name in given:
        if name not in SETTINGS:
            raise unknown_name("setting", name, SETTINGS)
    if len(sizes := [name for name in _SIZES if given.get(name) is not None]) > 1:
        both = " and ".join(f"{name} is {given[name]}" for name in sizes)
        raise ValueError(f"{both}; allowed: one of {', '.join(_SIZES)}")
    return {name: _plain_value(name, value) for name, value in (DEFAULTS | dict(given)).items()}


def to_core(settings: Mapping[str, Any]) -> _core.LinkSettings:
    compiled = _core.LinkSettings()
    for name, value in settings.items():
        if SETTINGS[name].kind == "points":
            value = [complex(*point) for point in value]
        elif SETTINGS[name].kind == "profile":
            # Told that there is no multipath, the estimator assumes one path.
            value = [] if value is None else as_profile(value).paths() or [_core.Path(0, 0, True)]
        setattr(compiled, name, value)
    return compiled
