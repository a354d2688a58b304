# SPDX-License-Identifier: GPL-3.0-or-later
"""A user's constellation, from a list, a CSV file or a GNU Radio object.

docs/files.md describes the file.
"""

import cmath
import numbers
import os
import re
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import real_number
from ..files.table import Row, Table
from ..files.text import excerpt, read_text

MAX_POINTS = 1024
MAX_FILE_BYTES = 2**20
_TITLES = {
    "real": ("real", "re", "i", "in_phase", "inphase", "real_part", "x"),
    "imaginary": ("imaginary", "imag", "im", "q", "quadrature", "imaginary_part", "y"),
    "point": ("point", "points", "complex"),
    "label": ("label", "labels", "bits", "bit_label", "binary", "symbol", "index"),
    "probability": ("probability", "probabilities", "prob", "p"),
}
_NO_TITLE = re.compile(r"(?i)(?:[-+\u2212\d.,;|\s()\"]|(?<=\d)[eij]|nan|inf)+")


def parse_complex(text: str) -> complex:
    """Such as "1+1j" or "1 - 1i"."""
    return complex(re.sub("i(?!nf)", "j", "".join(text.lower().replace("\u2212", "-").split())))


def _missing(titles: list[str]) -> list[str]:
    lacking = [part for part in ("real", "imaginary") if not set(_TITLES[part]) & set(titles)]
    return [] if set(_TITLES["point"]) & set(titles) else lacking


def _bare_titles(text: str) -> list[str] | None:
    """What the columns of a file without a header must be, as NumPy and MATLAB save one."""
    lines = [line for line in text.splitlines()[:100] if line.strip() and line[0] != "#"]
    if not lines or not all(map(_NO_TITLE.fullmatch, lines)):
        return None
    return ["point"] if re.search(r"(?i)\d[ij]", lines[0]) else ["real", "imaginary"]


def _columns(table: Table) -> dict[str, str]:
    columns = {}
    for meaning, titles in _TITLES.items():
        found = [title for title in titles if title in table.columns]
        if len(found) > 1 and meaning != "label":
            raise ValueError(f"{table.source} has the columns {' and '.join(found)}; keep one")
        if found:
            columns[meaning] = found[0]
    return columns


def _point(row: Row, columns: dict[str, str]) -> complex:
    if "real" in columns and "imaginary" in columns:
        return complex(row.number(columns["real"]), row.number(columns["imaginary"]))
    text = row.text(columns["point"])
    try:
        if cmath.isfinite(point := parse_complex(text.removeprefix("'"))):
            return point
    except ValueError:
        pass
    raise row.error(f"the point is {excerpt(text)}; allowed: a number such as 1-3j")


def _labels(rows: list[Row], column: str) -> list[int]:
    """Binary if all can be, also where a spreadsheet has dropped the leading zeros."""
    bits = [re.fullmatch("'?(?:0b)?([01]+)", row.text(column).replace(" ", "")) for row in rows]
    # One slip among binary labels should be named, not turn all others into decimal ones.
    is_binary = sum(map(bool, bits)) > max(2, len(rows) // 2)
    lines: dict[int, int] = {}
    for row, match in zip(rows, bits, strict=True):
        label = row.count(column) if not is_binary else int(match[1], 2) if match else len(rows)
        if label in lines:
            raise row.error(f"the label {row.text(column)} is repeated from line {lines[label]}")
        if label >= len(rows):
            last = f"{len(rows) - 1:{'b' if is_binary else 'd'}}"
            raise row.error(f"the label is {excerpt(row.text(column))}; allowed: 0 to {last}")
        lines[label] = row.line
    return list(lines)


def parse_points(text: str, source: str) -> list[complex]:
    table = Table(text, source, _missing, MAX_POINTS, {}, _bare_titles(text))
    columns, rows = _columns(table), table.rows
    points = [_point(row, columns) for row in rows]
    if len(rows) < 2 or len(rows).bit_count() > 1:
        raise rows[-1].error(
            f"the table ends after {len(rows)} points; allowed: a power of two, 2 to {MAX_POINTS}"
        )
    for row in rows if "probability" in columns else ():
        if row.number(columns["probability"]) != rows[0].number(columns["probability"]):
            raise row.error(
                "the probability differs from the first; a table's points are equally likely, "
                "unless rings is coded or ccdm"
            )
    labels = _labels(rows, columns["label"]) if "label" in columns else range(len(rows))
    return [points[row] for row in np.argsort(labels)]


def _of_gnuradio(name: str, constellation: Any) -> list[complex]:
    """With the labels that GNU Radio's soft decoder gives the points."""
    if (dimensions := constellation.dimensionality()) != 1:
        raise ValueError(f"{name} has the dimensionality {dimensions}; allowed: 1")
    points = list(constellation.points())
    if not constellation.apply_pre_diff_code():
        return points
    labels = list(constellation.pre_diff_code())
    for row, label in enumerate(labels):
        if not 0 <= label < len(points) or label in labels[:row]:
            raise ValueError(
                f"row {row} of the symbol map, counted from 0, is {label}; "
                f"allowed: each of 0 to {len(points) - 1} once"
            )
    return [points[row] for row in np.argsort(labels)]


def _pair(name: str, row: int, value: Any) -> list[float]:
    where = f"row {row} of {name}, counted from 0,"
    parts = value.tolist() if isinstance(value, np.ndarray) else value
    if isinstance(parts, numbers.Complex) and not isinstance(parts, bool):
        parts = [parts.real, parts.imag]
    if isinstance(parts, Sequence) and not isinstance(parts, str) and len(parts) == 2:
        return [real_number(f"a coordinate in {where}", part) for part in parts]
    raise ValueError(
        f"{where} holds {excerpt(value)}; allowed: a complex number or [real, imaginary]"
    )


def point_pairs(name: str, value: Any) -> list[list[float]]:
    """[real, imaginary] by label, from any form that a setting of points may have."""
    if isinstance(value, str | os.PathLike):
        text = read_text(value, "constellation", MAX_FILE_BYTES)
        value = parse_points(text, f"constellation {os.fspath(value)}")
    elif hasattr(value, "pre_diff_code"):
        value = _of_gnuradio(name, value)
    elif hasattr(value, "__array__"):
        value = np.asarray(value).tolist()
    if not isinstance(value, Sequence) or isinstance(value, bytes):
        raise ValueError(f"{name} is {excerpt(value)}; allowed: a list of points")
    return [_pair(name, row, point) for row, point in enumerate(value)]


def warn_of_shared_points(pairs: list[list[float]]) -> None:
    """Tables for low code rates merge points on purpose, but so does a slip of the pen."""
    labels: dict[tuple[float, ...], int] = {}
    for label, pair in enumerate(pairs):
        if (first := labels.setdefault(tuple(pair), label)) != label:
            return warnings.warn(
                f"the labels {first} and {label} share the point {complex(*pair):g}, so only the "
                "code can tell them apart",
                stacklevel=4,
            )
    return None
