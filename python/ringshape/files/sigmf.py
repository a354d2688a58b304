# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF 1.2 metadata: what the modem needs from a recording's, and what it writes in its own."""

import contextlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._version import __version__
from .sample_types import SampleType, sample_type_named
from .text import SAVE_AS_UTF8, UNDECODED, decode_text, excerpt

META, DATA = ".sigmf-meta", ".sigmf-data"
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
MAX_METADATA_BYTES = 2**26
MAX_CHANNELS = 4

# (sample, the frequency from there on), ascending. None is not known.
Frequencies = Sequence[tuple[int, float | None]]


@dataclass(frozen=True)
class Metadata:
    sample_type: SampleType
    sample_rate: float | None
    dataset: str | None
    headers: list[tuple[int, int]]  # (sample, bytes before it that are not samples), ascending
    trailing_bytes: int
    frequencies: Frequencies
    sha512: str
    channels: int = 1  # their samples take turns

    def sample_ranges(self, size: int) -> list[range]:
        """The bytes that hold samples, in a dataset of `size` bytes."""
        end = size - self.trailing_bytes
        ranges, position, sample = [], 0, 0
        for next_sample, header_bytes in self.headers:
            stop = position + (next_sample - sample) * self.sample_type.size * self.channels
            ranges.append(range(position, min(stop, end)))
            position, sample = stop + header_bytes, next_sample
        return [found for found in (*ranges, range(position, end)) if found]


def _field(section: dict[str, Any], name: str, kind: type, allowed: str) -> Any:
    value = section.get(f"core:{name}")
    if value is not None and not isinstance(value, kind):
        raise ValueError(f"core:{name} is {repr(value)[:40]}; allowed: {allowed}")
    return value


def _number(section: dict[str, Any], name: str, high: float) -> Any:
    """None if absent. Some recorders put their numbers in quotes."""
    value = found = section.get(f"core:{name}")
    if isinstance(value, str):
        try:
            value = float(value)
        except ValueError:
            value = -1
    if value is not None and (type(value) not in (int, float) or not 0 <= value <= high):
        raise ValueError(f"core:{name} is {repr(found)[:40]}; allowed: a number, 0 to {high:g}")
    return value


def _count(section: dict[str, Any], name: str) -> int:
    value = _number(section, name, 2**63) or 0
    if value % 1:
        raise ValueError(f"core:{name} is {value!r}; allowed: a whole number")
    return int(value)


def _headers(captures: Any, offset: int) -> list[tuple[int, int]]:
    if not isinstance(captures, list) or not all(isinstance(item, dict) for item in captures):
        raise ValueError('"captures" is not a list of objects')
    headers = [
        (_count(capture, "sample_start"), size)
        for capture in captures
        if (size := _count(capture, "header_bytes"))
    ]
    if headers != sorted(headers):
        raise ValueError('"captures" is not in the order of core:sample_start')
    # Writers differ on whether sample_start counts from core:offset or from the file's start.
    origin = offset if headers and headers[0][0] >= offset else 0
    return [(sample - origin, size) for sample, size in headers]


def _frequencies(captures: list[dict[str, Any]], offset: int) -> Frequencies:
    """Decoding does not need them, so one that makes no sense is left out and not refused."""
    found: dict[int, float | None] = {}
    for capture in captures:
        with contextlib.suppress(ValueError):
            found[_count(capture, "sample_start")] = None
            found[_count(capture, "sample_start")] = _number(capture, "frequency", 1e12)
    origin = offset if min(found, default=0) >= offset else 0
    changes: list[tuple[int, float | None]] = []
    for sample, frequency in sorted(found.items()):
        if frequency != (changes[-1][1] if changes else None):
            changes.append((sample - origin, frequency))
    return changes


def parse_metadata(data: bytes, max_bytes: int = MAX_METADATA_BYTES) -> Metadata:
    if len(data) > max_bytes:
        raise ValueError(f"the metadata is larger than the limit of {max_bytes} bytes")
    try:
        document = json.loads(decode_text(data, "the metadata"))
    except json.JSONDecodeError as error:
        place = error.doc[max(error.pos - 30, 0) : error.pos + 30]
        hint = SAVE_AS_UTF8 if UNDECODED in place else f"near {excerpt(' '.join(place.split()))}"
        raise ValueError(f"not JSON: {error}; {hint}") from None
    except RecursionError:
        raise ValueError("not SigMF: the JSON is nested too deeply") from None
    if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
        raise ValueError('not SigMF: there is no "global" object')
    fields = document["global"]
    datatype = _field(fields, "datatype", str, "a name such as cf32_le")
    if datatype is None:
        raise ValueError("core:datatype is missing")
    if (channels := _count(fields, "num_channels") or 1) > MAX_CHANNELS:
        raise ValueError(f"core:num_channels is {channels}; allowed: 1 to {MAX_CHANNELS}")
    dataset = _field(fields, "dataset", str, "a file name")
    if dataset is not None and (
        dataset in ("", ".", "..") or not dataset.isprintable() or set(dataset) & set("/\\")
    ):
        raise ValueError(f"core:dataset is {dataset[:80]!r}; allowed: a name without a folder")
    captures, offset = document.get("captures") or [], _count(fields, "offset")
    return Metadata(
        sample_type_named(datatype),
        float(_number(fields, "sample_rate", 1e12) or 0) or None,
        dataset,
        _headers(captures, offset),
        _count(fields, "trailing_bytes"),
        _frequencies(captures, offset),
        str(fields.get("core:sha512") or "").strip().lower(),
        channels,
    )


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVES)


def file_pair(path: Path) -> tuple[Path, Path]:
    """The metadata's and the dataset's path, given either."""
    meta, data = (META.upper(), DATA.upper()) if path.suffix.isupper() else (META, DATA)
    if path.suffix.lower() == META:
        return path, path.with_suffix(data)
    return path.with_suffix(meta), path


def format_metadata(
    sample_type: SampleType,
    sample_rate: float,
    frequencies: Frequencies,
    gaps: list[tuple[int, int]],
    channels: int = 1,
) -> bytes:
    """`gaps` holds (sample in the file, sample in the radio's stream) after each overflow."""
    tunings, indices = dict(frequencies), dict(gaps)
    captures, frequency = [], None
    for sample in sorted({0, *tunings, *indices}):
        frequency = tunings.get(sample, frequency)
        values = {
            "sample_start": sample,
            "global_index": indices.get(sample),
            "frequency": frequency,
        }
        captures.append({f"core:{key}": v for key, v in values.items() if v is not None})
    fields = {
        "core:version": "1.2.0",
        "core:datatype": sample_type.name,
        "core:sample_rate": sample_rate,
        "core:recorder": f"ringshape {__version__}",
        **({"core:num_channels": channels} if channels > 1 else {}),
    }
    document = {"global": fields, "captures": captures, "annotations": []}
    return json.dumps(document, indent=2).encode() + b"\n"
