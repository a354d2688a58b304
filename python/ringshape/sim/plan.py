# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures: everything that decides its counts, checked."""

import json
import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from decimal import Decimal, DecimalException
from functools import cached_property
from typing import Any

import numpy as np

from .. import __version__
from .._checks import real_number, unknown_name, whole_number
from .._text import checked_name, excerpt
from ..channel import Channel
from ..delay_profile import DelayProfile
from ..link import Link
from .points import READING_LABELS, Curve
from .result_file import MAX_ROWS
from .thresholds import checked_rate

MAX_LINKS = 64
MAX_SNRS = 1000
MAX_FRAMES = 10**12
MAX_SEED = 10**15 - 1  # a spreadsheet keeps 15 digits
SNR_RANGE_DB = (-100, 200)


def _snr_range(text: str) -> list[Decimal]:
    # Decimal, so that 0:1:0.1 ends on 1 and holds 0.3 itself.
    parts = [+Decimal(part) for part in text.replace("\u2212", "-").split(":")]
    if len(parts) == 1:
        return parts
    if len(parts) != 3:
        raise ValueError(f"the SNR range is {excerpt(text)}; allowed: START:STOP:STEP")
    start, stop, step = parts
    if step == 0 or (stop - start) / step < 0:
        raise ValueError(f"the SNR range {excerpt(text)} needs a step that leads to its stop")
    steps = min((stop - start) / step, Decimal(MAX_SNRS))
    return [start + index * step for index in range(int(steps) + 1)]


def snr_list(snr_db: str | float | Iterable[float]) -> tuple[float, ...]:
    """Rising SNRs from a number, numbers, or text such as "8:18:2" or "-2,0,5"."""
    values: list[float] = []
    parts = snr_db.split(",") if isinstance(snr_db, str) else snr_db
    for part in parts if np.iterable(parts) else [np.asarray(parts).item()]:
        try:
            values += map(float, _snr_range(part)) if isinstance(part, str) else [part]
        except DecimalException:
            allowed = "START:STOP:STEP or a comma list, in dB"
            raise ValueError(f"the SNR is {excerpt(snr_db)}; allowed: {allowed}") from None
        if len(values) > MAX_SNRS:
            break
    if not 0 < len(values) <= MAX_SNRS:
        raise ValueError(f"the SNR is {excerpt(snr_db)}; allowed: 1 to {MAX_SNRS} values")
    low, high = SNR_RANGE_DB
    for value in values:
        if not low <= real_number("the SNR", value) <= high:
            raise ValueError(f"the SNR is {value:g} dB; allowed: {low} to {high}")
    return tuple(sorted({round(float(value), 6) + 0.0 for value in values}))


@dataclass(frozen=True)
class Stopping:
    """When a point ends, and when a curve does."""

    frames: int
    errors: int | None = None
    min_frames: int = 1
    stop_ber: float | None = None
    stop_fer: float | None = None

    def checked(self) -> "Stopping":
        frames = whole_number("frames", self.frames, 1, MAX_FRAMES)
        errors, ber, fer = self.errors, self.stop_ber, self.stop_fer
        return Stopping(
            frames,
            None if errors is None else whole_number("errors", errors, 1, MAX_FRAMES),
            whole_number("min_frames", self.min_frames, 1, frames),
            None if ber is None else checked_rate("stop_ber", ber),
            None if fer is None else checked_rate("stop_fer", fer),
        )


def _setting_text(key: str, value: Any) -> str:
    if isinstance(value, dict):
        value = value.get("name", "custom")
    elif isinstance(value, list | tuple):
        value = "custom"
    return f"{key}={value:g}" if isinstance(value, float) else f"{key}={str(value).lower()}"


@dataclass(frozen=True)
class Plan:
    links: tuple[Link, ...]
    profile: DelayProfile
    delay_spread_ns: float | None
    doppler_hz: float
    snr_db: tuple[float, ...]
    stopping: Stopping
    seed: int
    perfect_csi: bool = False
    counted: str = "all"
    originals: tuple[Link, ...] = ()  # the links of files, before the command line's overrides

    def checked(self) -> "Plan":
        """The same plan with plain numbers. Whatever a worker would refuse is refused here."""
        whole_number("the number of points", len(self.links) * len(self.snr_db), 1, MAX_ROWS)
        if self.counted not in list(READING_LABELS["counted"]):
            raise unknown_name("way of counting", self.counted, READING_LABELS["counted"])
        if self.perfect_csi not in (True, False):
            raise ValueError(f"perfect_csi is {self.perfect_csi!r}; allowed: True, False")
        plan = replace(
            self,
            doppler_hz=real_number("doppler_hz", self.doppler_hz),
            stopping=self.stopping.checked(),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
            perfect_csi=bool(self.perfect_csi),
        )
        labels = [curve.label for curve in plan.curves]
        for link, label in zip(plan.links, labels, strict=True):
            if labels.count(label) > 1:
                raise ValueError(f"two links are both {label!r}; give each its own name")
            for snr_db in (plan.snr_db[0], plan.snr_db[-1]):
                Channel(link, plan.profile, snr_db=snr_db, doppler_hz=plan.doppler_hz)
        return plan

    def counted_bits(self, link: Link) -> int:
        return int(link.plain_bits if self.counted == "ldpc" else link.payload_bits)

    def _overrides(self, link: Link) -> str:
        """The settings that set a link apart from the preset of its name, or from its namesakes."""
        others = [other for other in self.links + self.originals if other.name == link.name]
        if link.name in Link.presets():
            others = [Link.preset(link.name)]
        settings = [other.settings for other in others]
        return " ".join(
            _setting_text(key, value)
            for key, value in link.settings.items()
            if key != "power" and value is not None and any(value != s[key] for s in settings)
        )

    def _curve(self, link: Link) -> Curve:
        settings = {
            "link": link.settings,
            "links": [other.name for other in self.links],
            "channel": asdict(self.profile),
            "doppler_hz": self.doppler_hz,
            "snr_db": self.snr_db,
            **asdict(self.stopping),
            "perfect_csi": self.perfect_csi,
            "counted": self.counted,
            "seed": self.seed,
            "version": __version__,
        }
        return Curve(
            link=checked_name("the link's name", link.name),
            channel=checked_name("the channel's name", self.profile.name),
            overrides=self._overrides(link),
            delay_spread_ns=self.delay_spread_ns,
            doppler_hz=self.doppler_hz,
            receiver=link.settings["receiver"],
            csi="perfect" if self.perfect_csi else "estimated",
            power=link.settings["power"] if link.settings["rings"] != "none" else "equal",
            counted=self.counted,
            bit_rate=self.counted_bits(link) * link.sample_rate / link.frame_samples,
            seed=self.seed,
            settings=json.dumps(settings, separators=(",", ":")),
        )

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """One for each link."""
        return tuple(map(self._curve, self.links))


def doppler_of(speed_kmh: float, carrier_hz: float) -> float:
    """The largest shift: speed times carrier over the speed of light."""
    if not 0 <= real_number("speed_kmh", speed_kmh) < math.inf:
        raise ValueError(f"the speed is {speed_kmh!r} km/h; allowed: 0 or more")
    if not 1e4 <= real_number("carrier_hz", carrier_hz) <= 1e12:
        raise ValueError(f"the carrier is {carrier_hz!r} Hz; allowed: 1e4 to 1e12, such as 3.5e9")
    return speed_kmh / 3.6 * carrier_hz / 299_792_458
