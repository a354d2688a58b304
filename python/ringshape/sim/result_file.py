# SPDX-License-Identifier: GPL-3.0-or-later
"""The results as CSV. docs/files.md describes the columns."""

import csv
import io
import os
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._checks import unknown_name
from ..files.table import Row, Table
from ..files.text import excerpt, is_printable, keyword, read_text, tidy_text, truth_value
from .counts import Counts
from .points import READING_LABELS, Curve, Point, by_curve

# Only a row with impairments needs the second, and only one with transmissions the third. Earlier
# releases refuse them rather than misread them.
FORMATS = (1, 2, 3)
_NEEDED = {2: "impairments", 3: "transmissions"}
MAX_FILE_BYTES = 2**25
MAX_ROWS = 10_000

_COUNTS = ("frames", "frame_errors", "bits", "bit_errors", "squared_errors")
_REQUIRED = ("link", "snr_db", *_COUNTS[:4])
_PARTS = ("ldpc", "shaping")
COLUMNS = (
    *("link", "channel", "snr_db", "frames", "frame_errors", "bits", "bit_errors", "fer", "ber"),
    *("fer_low", "fer_high", "ber_low", "ber_high", "ldpc_ber", "shaping_ber", "goodput_bps"),
    *("overrides", "receiver", "csi", "power", "counted", "delay_spread_ns", "doppler_hz"),
    *("bit_rate", "complete", "squared_errors"),
    *(f"{part}_{name}" for part in _PARTS for name in _COUNTS[1:]),
    *("seed", "version", "format", "settings", "impairments", "varied", "ebn0_db", "transmissions"),
)
_UNITS = {"snr_db": "dB", "delay_spread_ns": "ns", "doppler_hz": "Hz", "bit_rate": "bit/s"}
_UNITS |= {column: "" for column in COLUMNS if column.endswith((*_COUNTS, "transmissions"))}

# A spreadsheet runs a cell that begins with = + - or @, and where the list separator is the
# semicolon, a cell begins after each one. An apostrophe keeps it text. # would make a comment.
_ACTIVE = r"""(?=[\s"]*[-=+@#'])"""
_GUARD, _UNGUARD = re.compile(f"(^|;){_ACTIVE}"), re.compile(f"(^|;)'{_ACTIVE}")


def row_of(point: Point) -> dict[str, Any]:
    """The point's value in each column; None where it has none."""
    row: dict[str, Any] = dict.fromkeys(COLUMNS)
    row.update(vars(point.curve), **vars(point.counts))
    row.update(snr_db=point.snr_db, goodput_bps=point.goodput_bps, ebn0_db=point.ebn0_db)
    row.update(complete=point.complete, transmissions=point.transmissions)
    row["format"] = max([1, *(number for number, column in _NEEDED.items() if row[column])])
    for metric in ("fer", "ber"):
        row[metric], row[f"{metric}_low"], row[f"{metric}_high"] = point.counts.rate(metric)
    for part in _PARTS:
        if (counts := getattr(point, part)) is not None:
            row.update({f"{part}_{name}": getattr(counts, name) for name in _COUNTS[1:]})
            row[f"{part}_ber"] = counts.bit_errors / counts.bits
    return row


def csv_text(columns: Iterable[str], rows: Iterable[Iterable[Any]]) -> str:
    """A table with one header row, in which no text can become a formula."""

    def cell(value: Any) -> Any:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return f"{value:.10g}"
        return _GUARD.sub(r"\1'", tidy_text(value)) if isinstance(value, str) else value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(map(cell, row) for row in rows)
    return text.getvalue()


def format_points(points: Iterable[Point]) -> str:
    rows = [
        (row_of(point) | {"settings": "" if index else curve.settings}).values()
        for curve, own in by_curve(points).items()
        for index, point in enumerate(own)
    ]
    return csv_text(COLUMNS, rows)


def _text(row: Row, column: str) -> str:
    text = tidy_text(_UNGUARD.sub(r"\1", row.text(column)))
    if not is_printable(text):
        raise row.error(f"{column} is {excerpt(text)}; allowed: printable text")
    return text


def _reading(row: Row, column: str) -> str:
    choices = list(READING_LABELS[column])
    reading = keyword(row.text(column))
    if column not in row.table.columns:
        return choices[0]
    if reading not in choices:
        raise row.error(str(unknown_name(column, reading[:50], choices)))
    return reading


def _curve(row: Row) -> Curve:
    if not row.text("link"):
        raise row.error("link is empty; every row needs it")
    return Curve(
        link=_text(row, "link"),
        channel=_text(row, "channel"),
        overrides=_text(row, "overrides"),
        delay_spread_ns=row.optional_number("delay_spread_ns"),
        doppler_hz=row.optional_number("doppler_hz"),
        receiver=keyword(_text(row, "receiver")),
        csi=_reading(row, "csi"),
        power=_reading(row, "power"),
        counted=_reading(row, "counted"),
        bit_rate=row.optional_number("bit_rate"),
        seed=row.count("seed") if row.text("seed") else None,
        version=_text(row, "version"),
        settings=_text(row, "settings"),
        impairments=_text(row, "impairments"),
        varied=_text(row, "varied"),
    )


def _counts(row: Row, prefix: str, exact: bool) -> Counts:
    columns = ["frames", *(prefix + name for name in _COUNTS[1:])]
    for column in columns if exact else ():
        if not row.text(column) or "e" in row.text(column).lower():
            raise row.error(f"{column} is {excerpt(row.text(column))}: its digits have been lost")
    frames, frame_errors, bits, bit_errors = map(row.count, columns[:4])
    if not (
        0 < frames <= bits
        and frame_errors <= min(frames, bit_errors)
        and bit_errors <= bits
        and (frame_errors or not bit_errors)
    ):
        found = ", ".join(f"{column} {row.count(column)}" for column in columns[:4])
        raise row.error(f"these counts contradict each other: {found}")
    least_squares = -(-(bit_errors**2) // max(frame_errors, 1))
    # Without the column, the errors of bad frames are taken to vary as much as their mean.
    squares = row.count(columns[4]) if row.text(columns[4]) else 2 * least_squares
    return Counts(frames, frame_errors, bits, bit_errors, max(squares, least_squares))


def _point(row: Row, exact: bool) -> Point:
    version = row.count("format") if row.text("format") else 1
    if version not in FORMATS:
        raise row.error(f"the format is {version}; this version reads 1 to {FORMATS[-1]}")
    if version in _NEEDED and not row.text(_NEEDED[version]):
        raise row.error(f"the format is {version}, but the row has lost its {_NEEDED[version]}")
    ldpc, shaping = (
        _counts(row, f"{part}_", exact) if row.text(f"{part}_bits") else None for part in _PARTS
    )
    where = f"{row.table.source}, line {row.line}: complete"
    complete = truth_value(where, row.text("complete") or "yes")
    snr_db = row.number("snr_db")
    if abs(snr_db) > 1000:
        raise row.error(f"snr_db is {snr_db:g}; allowed: -1000 to 1000")
    counts = _counts(row, "", exact)
    sent = row.count("transmissions") if row.text("transmissions") else None
    if sent is not None and sent < counts.frames:
        raise row.error(
            f"transmissions is {sent}; allowed: no fewer than the {counts.frames} frames"
        )
    return Point(_curve(row), snr_db, counts, ldpc, shaping, complete, sent)


def _missing(titles: list[str]) -> list[str]:
    return [column for column in _REQUIRED if column not in titles]


def parse_points(text: str, source: str, exact: bool = False) -> list[Point]:
    """Rates and intervals are worked out anew from the counts, which spreadsheets keep best.

    With `exact`, a count that was rounded to a form such as 1.23E+11 is refused.
    """
    table = Table(text, source, _missing, MAX_ROWS, _UNITS)
    points = [_point(row, exact) for row in table.rows]
    # The settings stand on one row of each curve, wherever sorting has moved it.
    described = {point.curve: point.curve for point in points if point.curve.settings}
    return [replace(point, curve=described.get(point.curve, point.curve)) for point in points]


def read_points(path: str | os.PathLike[str], exact: bool = False) -> list[Point]:
    text = read_text(path, "results file", MAX_FILE_BYTES)
    return parse_points(text, f"results file {os.fspath(path)}", exact)
