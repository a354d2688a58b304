# SPDX-License-Identifier: GPL-3.0-or-later
"""Delay profiles by name or from a table. docs/files.md describes the table."""

import difflib
import os

from .._checks import real_number, unknown_name
from ..files.table import Row, Table
from ..files.text import key_of, name_of_file, read_text, truth_value
from .delay_profile import PROFILE_NAMES, DelayProfile

MAX_FILE_BYTES = 2**20
_MAX_PATHS = 256
_NORMALISED = "delay_over_spread"
_NANOSECONDS = {"delay_ns": 1.0, "delay_us": 1e3, "delay_ms": 1e6, "delay_s": 1e9}
_DELAYS = (*_NANOSECONDS, _NORMALISED)
_UNITS = {column: column.removeprefix("delay_") for column in _NANOSECONDS}
_UNITS |= {_NORMALISED: "", "power_db": "dB"}
_KINDS = ("fading", "line_of_sight")
_FADING = {"": False, "rayleigh": False, "los": True, "line_of_sight": True}


def _missing(titles: list[str]) -> list[str]:
    needs = {f"a delay column ({', '.join(_DELAYS)})": _DELAYS, "power_db": ("power_db",)}
    return [need for need, choices in needs.items() if not set(choices) & set(titles)]


def _check_columns(table: Table) -> None:
    """Other columns are the user's own, unless ignoring one would change the channel."""
    for column in table.columns:
        if column not in _KINDS and (
            column == "los" or difflib.get_close_matches(column, _KINDS, cutoff=0.8)
        ):
            raise ValueError(f"{table.source}: {unknown_name('column', column, _KINDS)}")
    for choices in (_DELAYS, _KINDS):
        if len(found := [column for column in choices if column in table.columns]) > 1:
            raise ValueError(f"{table.source} has the columns {' and '.join(found)}; keep one")
    if len({row.cells.get("model") for row in table.rows} - {None, ""}) > 1:
        raise ValueError(f"{table.source} holds several models; keep the rows of one")


def _is_line_of_sight(row: Row) -> bool:
    fading, flag = key_of(row.text("fading")), row.text("line_of_sight")
    try:
        if fading not in _FADING:
            raise unknown_name("fading", fading, ("rayleigh", "los"))
        return truth_value("line_of_sight", flag) if flag else _FADING[fading]
    except ValueError as error:
        raise row.error(str(error)) from None


def parse_profile(
    text: str, source: str, name: str, delay_spread_ns: float | None = None
) -> DelayProfile:
    table = Table(text, source, _missing, _MAX_PATHS, _UNITS)
    _check_columns(table)
    column = next(column for column in _DELAYS if column in table.columns)
    if column == _NORMALISED:
        if delay_spread_ns is None:
            raise ValueError(f"{source} gives {_NORMALISED}, so it needs a delay spread")
        unit = real_number("the delay spread", delay_spread_ns)
    elif delay_spread_ns is None:
        unit = _NANOSECONDS[column]
    else:
        raise ValueError(f"{source} gives {column}, so it takes no delay spread")
    # Rounded so that 0.31 us is exactly 310 ns.
    delays = tuple(round(row.number(column) * unit, 6) for row in table.rows)
    powers = tuple(row.number("power_db") for row in table.rows)
    line_of_sight = tuple(_is_line_of_sight(row) for row in table.rows)
    try:
        return DelayProfile(delays, powers, line_of_sight, name=name)
    except ValueError as error:
        raise ValueError(f"{source}: {error}") from None


def looks_like_path(text: str) -> bool:
    """Whether a name that is not a known one was meant as a file."""
    extension = os.path.splitext(text)[1]
    return os.sep in text or extension[1:].isalpha() or os.path.exists(text)


def load_profile(
    name_or_path: str | os.PathLike[str], delay_spread_ns: float | None = None
) -> DelayProfile:
    """A named profile (awgn, veh-a, tdl-a to tdl-e) or the one in a file.

    `delay_spread_ns` scales the TDL profiles (default 100) and files of normalised delays.
    """
    if isinstance(name_or_path, str):
        name = key_of(name_or_path).replace("_", "-")
        if name in PROFILE_NAMES and os.sep not in name_or_path:
            if delay_spread_ns is None:
                return DelayProfile.named(name)
            if not name.startswith("tdl-"):
                raise ValueError(f"{name} has fixed delays, so it takes no delay spread")
            return DelayProfile.named(name, delay_spread_ns=delay_spread_ns)
        if not looks_like_path(name_or_path):
            raise ValueError(f"{unknown_name('channel', name_or_path, PROFILE_NAMES)}, or a file")
    elif not isinstance(name_or_path, os.PathLike):
        raise ValueError(f"the channel is {name_or_path!r}; allowed: a name or a path")
    text = read_text(name_or_path, "delay profile", MAX_FILE_BYTES)
    source = f"delay profile {os.fspath(name_or_path)}"
    return parse_profile(text, source, name_of_file(name_or_path), delay_spread_ns)
