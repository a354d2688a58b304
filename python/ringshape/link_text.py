# SPDX-License-Identifier: GPL-3.0-or-later
"""A link written out as a link file."""

import json
from typing import Any

from .link import Link
from .link_file import FORMAT


def _toml(value: Any) -> str:
    """JSON's numbers, truth values, texts and lists are TOML's too."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def link_text(link: Link) -> str:
    lines = [
        f"# {link.payload_bits} payload bits a frame ({link.shaping_bits} of them shaping bits), "
        f"{link.coded_bits} coded bits",
        f"# {link.subcarriers} subcarriers, {link.frame_samples} samples a frame at "
        f"{link.sample_rate / 1e6:g} MS/s",
        f"format = {FORMAT}",
        f"name = {_toml(link.name)}",
    ]
    for key, value in link.settings.items():
        lines.append(f"# {key} is not set" if value is None else f"{key} = {_toml(value)}")
    return "\n".join(lines) + "\n"
