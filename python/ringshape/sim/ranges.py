# SPDX-License-Identifier: GPL-3.0-or-later
"""The values along a sweep, from numbers or from text."""

from collections.abc import Iterable
from decimal import Decimal, DecimalException
from typing import Any

import numpy as np

from ..files.text import excerpt


def _range(what: str, text: str, most: int) -> list[Decimal]:
    # Decimal, so that 0:1:0.1 ends on 1 and holds 0.3 itself.
    parts = [+Decimal(part) for part in text.replace("\u2212", "-").split(":")]
    if len(parts) == 1:
        return parts
    if len(parts) != 3:
        raise ValueError(f"{what} range is {excerpt(text)}; allowed: START:STOP:STEP")
    start, stop, step = parts
    if step == 0 or (stop - start) / step < 0:
        raise ValueError(f"{what} range {excerpt(text)} needs a step that leads to its stop")
    steps = min((stop - start) / step, Decimal(most))
    return [start + index * step for index in range(int(steps) + 1)]


def value_list(what: str, given: Any, most: int, unit: str = "", names: bool = False) -> list[Any]:
    """From one value, several, or text such as "8:18:2" or "-2,0,5". `names` lets words pass."""
    values: list[Any] = []
    parts: Iterable[Any] = given.split(",") if isinstance(given, str) else given
    for part in parts if np.iterable(parts) else [np.asarray(parts).item()]:
        try:
            values += map(float, _range(what, part, most)) if isinstance(part, str) else [part]
        except DecimalException:
            if not names or ":" in part:
                allowed = f"START:STOP:STEP or a comma list{unit}"
                raise ValueError(f"{what} is {excerpt(given)}; allowed: {allowed}") from None
            values.append(part.strip())
        if len(values) > most:
            break
    if not 0 < len(values) <= most:
        raise ValueError(f"{what} is {excerpt(given)}; allowed: 1 to {most} values")
    return values
