# SPDX-License-Identifier: GPL-3.0-or-later
"""What a result is: points, each on a curve that says how it was measured."""

import functools
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from .._version import __version__
from ..phy.settings import DEFAULTS
from .counts import Counts

READING_LABELS = {
    "csi": {"estimated": "", "perfect": "perfect CSI"},
    "power": {"equal": "", "inner": "inner ring at unit energy"},
    "counted": {"all": "", "ldpc": "LDPC bits only"},
}


@dataclass(frozen=True)
class Curve:
    """One link over one channel."""

    link: str
    channel: str
    overrides: str = ""  # how the link differs from others of its name
    delay_spread_ns: float | None = None
    doppler_hz: float | None = None
    receiver: str = ""
    csi: str = "estimated"
    power: str = "equal"
    counted: str = "all"
    bit_rate: float | None = None  # counted bits a second
    seed: int | None = None
    version: str = __version__
    settings: str = field(default="", compare=False)  # JSON
    impairments: str = ""
    varied: str = ""  # KEY=VALUE, in a sweep over a setting

    def saved(self, group: str) -> dict[str, Any]:
        """The settings of the "link" or the "channel"; empty if the file has lost them."""
        try:
            # A setting that is newer than the file had its default.
            return (DEFAULTS if group == "link" else {}) | json.loads(self.settings)[group]
        except (ValueError, TypeError, KeyError, RecursionError):
            return {}

    @property
    def ebn0_offset_db(self) -> float | None:
        """Eb/N0 less the SNR: bandwidth over bit rate, so that pilots and prefixes are charged."""
        try:
            return 10 * math.log10(_occupied_hz(self.settings) / (self.bit_rate or 0))
        except (ValueError, TypeError, KeyError, ArithmeticError):
            return None

    @property
    def name(self) -> str:
        return f"{self.link} {self.overrides}".strip()

    @property
    def readings(self) -> list[str]:
        """Each way in which the curve departs from the default way of counting."""
        labels = (choices[getattr(self, key)] for key, choices in READING_LABELS.items())
        return [label for label in labels if label]

    @property
    def label(self) -> str:
        return f"{self.name} ({', '.join(self.readings)})" if self.readings else self.name

    @property
    def conditions(self) -> str:
        spread = f", {self.delay_spread_ns:g} ns" if self.delay_spread_ns else ""
        doppler = f", {self.doppler_hz:.0f} Hz" if self.doppler_hz else ""
        impairments = f", {self.impairments}" if self.impairments else ""
        return (self.channel + spread + doppler + impairments).removeprefix(", ")


@functools.lru_cache(16)
def _occupied_hz(settings: str) -> float:
    link = Curve("", "", settings=settings).saved("link")
    empty_groups = link["cdm_groups"] - 1 if link["pilots"] == "type2" else 0
    empty = 4 * empty_groups * (link["additional_positions"] + 1) / 14
    return float((12 - empty) * link["resource_blocks"] * float(link["subcarrier_spacing"]))


@dataclass(frozen=True)
class Point:
    """The counts at one SNR: of the counted bits, and if known of each kind of bit."""

    curve: Curve
    snr_db: float
    counts: Counts
    ldpc: Counts | None = None
    shaping: Counts | None = None
    complete: bool = True
    transmissions: int | None = None  # of all frames, with hybrid ARQ

    @property
    def sent_per_frame(self) -> float:
        return self.transmissions / self.counts.frames if self.transmissions else 1

    @property
    def ebn0_db(self) -> float | None:
        offset_db = self.curve.ebn0_offset_db
        return (
            None
            if offset_db is None
            else self.snr_db + offset_db + 10 * math.log10(self.sent_per_frame)
        )

    @property
    def goodput_bps(self) -> float | None:
        """Counted bits a second in frames without an error."""
        if self.curve.bit_rate is None:
            return None
        arriving = 1 - self.counts.frame_errors / self.counts.frames
        return self.curve.bit_rate * arriving / self.sent_per_frame


def by_curve(points: Iterable[Point]) -> dict[Curve, list[Point]]:
    """Curves in order of appearance, each with its points by rising SNR."""
    curves: dict[Curve, list[Point]] = {}
    for point in points:
        curves.setdefault(point.curve, []).append(point)
    return {curve: sorted(own, key=lambda point: point.snr_db) for curve, own in curves.items()}
