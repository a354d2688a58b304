# SPDX-License-Identifier: GPL-3.0-or-later
"""Links by name or from a TOML file. docs/files.md describes the file."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._checks import unknown_name
from ..files.text import (
    checked_name,
    excerpt,
    key_of,
    keyword,
    name_of_file,
    read_text,
    truth_value,
)
from ..files.toml import parse_toml
from .link import Link
from .point_table import parse_complex
from .presets import PRESETS, preset_name
from .profile_file import load_profile, looks_like_path
from .settings import SETTINGS, merged

FORMAT = 1
MAX_FILE_BYTES = 2**17

# Keys beside the settings. The delay spread scales the setting `profile`.
_OVERRIDES: dict[str, str] = {key: row.kind for key, row in SETTINGS.items()} | {
    "name": "text",
    "delay_spread_ns": "float",
}
_FILE_KEYS: dict[str, Any] = {**_OVERRIDES, "format": "int", "preset": "name"}


def _number(key: str, text: str) -> int | float:
    """Also a fraction, as code rates are written."""
    plain = text.replace("\u2212", "-")
    try:
        if "/" in plain:
            above, below = plain.split("/")
            return float(above) / float(below)
        return int(plain) if re.fullmatch(r"[-+]?\d{1,18}", plain) else float(plain)
    except (ValueError, ZeroDivisionError):
        raise ValueError(
            f"{key} is {excerpt(text)}; allowed: a number such as 6, 0.5 or 5/8"
        ) from None


def _point(key: str, row: int, value: Any) -> complex:
    parts = value if isinstance(value, list) and len(value) == 2 else ()
    try:
        if isinstance(value, str):
            return parse_complex(value)
        if parts and all(type(part) in (int, float) for part in parts):
            return complex(*parts)
    except (ValueError, OverflowError):
        pass
    raise ValueError(
        f"row {row} of {key}, counted from 0, holds {excerpt(value)}; "
        'allowed: [real, imaginary] or "1+1j"'
    )


def _typed(key: str, kind: str, value: Any) -> Any:
    """Text turned into the setting's kind. Link checks the rest."""
    if kind == "points":
        if isinstance(value, str) and looks_like_path(value):
            return value
        points = value.split() if isinstance(value, str) else value
        if not isinstance(points, list):
            raise ValueError(f"{key} is {excerpt(value)}; allowed: a list of points")
        return [_point(key, row, point) for row, point in enumerate(points)]
    if not isinstance(value, str):
        return value
    text = value.strip()
    if kind == "name":
        return keyword(text)
    if kind != "text" and text.lower() == "none":
        return None
    if kind == "bool":
        return truth_value(key, text)
    return _number(key, text) if kind in ("int", "float") else text


def _typed_settings(pairs: Iterable[tuple[str, Any]], kinds: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    for written, value in pairs:
        key = key_of(written)
        if key not in kinds:
            if isinstance(value, dict):
                raise ValueError(
                    f"a link file has no section {excerpt(written)}; remove its heading"
                )
            raise unknown_name("setting", written[:50], kinds)
        if key in settings:
            raise ValueError(f"{key} is given twice")
        settings[key] = _typed(key, kinds[key], value)
    return settings


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Texts such as "code_rate=5/8", from a command line, as keywords for `load_link`."""
    pairs = []
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise ValueError(f"the setting {excerpt(assignment)} has no value; write KEY=VALUE")
        pairs.append((key, value))
    return _typed_settings(pairs, _OVERRIDES)


def _with_files(settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    """`settings` with their files found from `folder`, and a named profile replaced by itself."""
    resolved = dict(settings)
    for key, value in settings.items():
        if _OVERRIDES.get(key) == "points" and isinstance(value, str):
            resolved[key] = folder / os.path.expanduser(value)
    spread, profile = resolved.pop("delay_spread_ns", None), resolved.get("profile")
    if isinstance(profile, str | os.PathLike):
        is_file = looks_like_path(os.fspath(profile))
        source = folder / os.path.expanduser(profile) if is_file else profile
        resolved["profile"] = load_profile(source, spread)
    elif isinstance(profile, dict) and spread is None:
        checked_name("the profile's name", profile.get("name", "custom"))
    elif spread is not None:
        raise ValueError("delay_spread_ns scales a profile given by name or file; set that too")
    return resolved


def _preset(preset: object, /, name: str | None = None, **overrides: Any) -> Link:
    if (key := preset_name(preset)) is None:
        raise unknown_name("preset", str(preset)[:50], PRESETS)
    return Link(key if name is None else name, **merged(PRESETS[key].settings, overrides))


def parse_link(text: str, name: str, folder: Path) -> Link:
    """The link in a file's text. `name` serves if it gives none."""
    document = parse_toml(text)
    # The version comes first, since a later format may have other keys.
    for key, version in document.items():
        if key_of(key) == "format" and str(version).strip() not in (f"{FORMAT}", f"{FORMAT}.0"):
            raise ValueError(f"the format is {excerpt(version)}; this version reads {FORMAT}")
    settings = _with_files(_typed_settings(document.items(), _FILE_KEYS), folder)
    if not settings:
        raise ValueError("it holds no settings")
    settings.pop("format", None)
    name = checked_name("name", settings.pop("name", name))
    if "preset" not in settings:
        return Link(name=name, **settings)
    return _preset(settings.pop("preset"), name=name, **settings)


def load_link(name_or_path: Link | str | os.PathLike[str], /, **overrides: Any) -> Link:
    """A preset by its name, the link in a TOML file, or a Link. Keywords override any setting."""
    overrides = _with_files(overrides, Path())
    if isinstance(name_or_path, Link):
        return name_or_path.replace(**overrides) if overrides else name_or_path
    if isinstance(name_or_path, str):
        if preset_name(name_or_path):
            return _preset(name_or_path, **overrides)
        if not looks_like_path(name_or_path):
            raise ValueError(f"{unknown_name('preset', name_or_path, PRESETS)}, or a file")
    elif not isinstance(name_or_path, os.PathLike):
        raise ValueError(f"the link is {name_or_path!r}; allowed: a preset's name or a path")
    text = read_text(name_or_path, "link file", MAX_FILE_BYTES)
    try:
        link = parse_link(text, name_of_file(name_or_path), Path(name_or_path).parent)
    except ValueError as error:
        raise ValueError(f"link file {os.fspath(name_or_path)}: {error}") from None
    return load_link(link, **overrides)


def link_text(link: Link) -> str:
    """A link file that gives every setting."""
    import tomlkit

    lines = [
        f"# {link.payload_bits} payload bits a frame ({link.shaping_bits} of them shaping bits), "
        f"{link.coded_bits} coded bits",
        f"# {link.subcarriers} subcarriers, {link.frame_samples} samples a frame at "
        f"{link.sample_rate / 1e6:g} MS/s",
    ]
    for key, value in {"format": FORMAT, "name": link.name, **link.settings}.items():
        if isinstance(value, dict):
            fields, value = value, tomlkit.inline_table()
            value.update(fields)
        lines.append(
            f"# {key} is not set" if value is None else tomlkit.dumps({key: value}).strip()
        )
    return "\n".join(lines) + "\n"
