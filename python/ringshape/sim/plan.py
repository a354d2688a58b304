# SPDX-License-Identifier: GPL-3.0-or-later
"""What a sweep measures: everything that decides its counts, checked."""

import copy
import json
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from .._checks import real_number, unknown_name, whole_number
from .._version import SAME_COUNTS_SINCE
from ..files.text import checked_name
from ..phy.delay_profile import DelayProfile
from ..phy.link import TRANSMITTER, Link, own_stages
from ..phy.stages import Bits, Samples
from . import own_code
from .faults import faults_text, sweep_faults
from .points import READING_LABELS, Curve
from .ranges import value_list
from .thresholds import checked_rate
from .trials import OwnChannel, Trials, run_frames

MAX_LINKS = 64
MAX_SNRS = 1000
MAX_FRAMES = 10**12
MAX_SEED = 10**15 - 1  # a spreadsheet keeps 15 digits
SNR_RANGE_DB = (-100, 200)


def snr_list(snr_db: str | float | Iterable[float]) -> tuple[float, ...]:
    """Rising SNRs from a number, numbers, or text such as "8:18:2" or "-2,0,5"."""
    values = value_list("the SNR", snr_db, MAX_SNRS, ", in dB")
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


def _mean_power(link: Link, transmit: Callable[[Bits], Samples]) -> float:
    bits = np.random.default_rng(0).integers(0, 2, (32, link.payload_bits), np.uint8)
    return float(np.var(transmit(bits)))


def _built_in_power(link: Link) -> float:
    return _mean_power(link, lambda bits: link._compiled.transmit(bits)[0])


def _warn_of_other_power(link: Link) -> None:
    """The noise is set for the built-in transmitter's power."""
    if own_stages(link, TRANSMITTER):
        own = _mean_power(link, copy.copy(link).transmit)
        excess_db = 10 * math.log10(max(own / _built_in_power(link), 1e-30))
        if abs(excess_db) > 0.2:
            warnings.warn(
                f"{own_code.label(link)} sends {excess_db:+.1f} dB against the link's own power, "
                "which its SNR leaves out",
                stacklevel=5,
            )


@dataclass(frozen=True)
class Plan:
    links: tuple[Link, ...]
    channel: DelayProfile | OwnChannel
    delay_spread_ns: float | None
    doppler_hz: float
    snr_db: tuple[float, ...]
    stopping: Stopping
    seed: int
    perfect_csi: bool = False
    counted: str = "all"
    originals: tuple[Link, ...] = ()  # the links of files, before the command line's overrides
    impairments: Mapping[str, Any] | None = None
    varied: str = ""  # KEY=VALUE, if this is one plan of a sweep over a setting
    correlation: float = 0.0

    def checked(self) -> "Plan":
        """The same plan with plain numbers. Whatever a worker would refuse is refused here."""
        if self.counted not in list(READING_LABELS["counted"]):
            raise unknown_name("way of counting", self.counted, READING_LABELS["counted"])
        if self.perfect_csi not in (True, False):
            raise ValueError(f"perfect_csi is {self.perfect_csi!r}; allowed: True, False")
        if self.perfect_csi and callable(self.channel):
            raise ValueError("perfect_csi needs a built-in channel: yours has no known response")
        if self.correlation and (callable(self.channel) or not self.channel.paths()):
            raise ValueError(
                f"correlation is {self.correlation!r}; allowed: only with built-in fading"
            )
        plan = replace(
            self,
            doppler_hz=real_number("doppler_hz", self.doppler_hz),
            correlation=real_number("correlation", self.correlation),
            stopping=self.stopping.checked(),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
            perfect_csi=bool(self.perfect_csi),
            impairments=sweep_faults(self.impairments),
        )
        labels = [curve.label for curve in plan.curves]
        for link, label in zip(plan.links, labels, strict=True):
            if labels.count(label) > 1:
                raise ValueError(f"two links are both {label!r}; give each its own name")
            plan.trial(link)(snr_db=plan.snr_db[0], frames=1)
            _warn_of_other_power(link)
        return plan

    def trial(self, link: Link) -> partial[Trials]:
        """`run_frames`, but for the SNR and the frames."""
        conditions = {
            key: getattr(self, key) for key in ("doppler_hz", "seed", "perfect_csi", "correlation")
        }
        if self.impairments:
            level_db = 10 * math.log10(_built_in_power(link))
            conditions["impairments"] = {**self.impairments, "signal_level_db": level_db}
        return partial(run_frames, link, self.channel, **conditions)

    def counted_bits(self, link: Link) -> int:
        return int(link.plain_bits if self.counted == "ldpc" else link.payload_bits)

    def _overrides(self, link: Link) -> str:
        """The settings that set a link apart from the preset of its name, or from its namesakes."""
        others = [other for other in self.links + self.originals if other.name == link.name]
        if link.name in Link.presets():
            others = [Link.preset(link.name)]
        settings = [other.settings for other in others]
        changed = " ".join(
            _setting_text(key, value)
            for key, value in link.settings.items()
            if key != "power" and value is not None and any(value != s[key] for s in settings)
        )
        return f"{changed} {own_code.label(link)}".strip()

    def _curve(self, link: Link) -> Curve:
        channel = self.channel
        channel_name = own_code.label(channel)[:100] if callable(channel) else channel.name
        channel_name += f" correlation={self.correlation:g}" if self.correlation else ""
        settings = {
            "link": link.settings | own_code.description(link),
            "links": [other.name for other in self.links],
            "channel": own_code.description(channel) if callable(channel) else asdict(channel),
            "doppler_hz": self.doppler_hz,
            **({"impairments": self.impairments} if self.impairments else {}),
            **({"correlation": self.correlation} if self.correlation else {}),
            "snr_db": self.snr_db,
            **asdict(self.stopping),
            "perfect_csi": self.perfect_csi,
            "counted": self.counted,
            "seed": self.seed,
            "version": SAME_COUNTS_SINCE,
        }
        return Curve(
            link=checked_name("the link's name", link.name),
            channel=checked_name("the channel's name", channel_name),
            overrides=self._overrides(link),
            delay_spread_ns=self.delay_spread_ns,
            doppler_hz=self.doppler_hz,
            receiver=link.settings["receiver"],
            csi="perfect" if self.perfect_csi else "estimated",
            power=link.settings["power"] if link.shaping_bits else "equal",
            counted=self.counted,
            bit_rate=self.counted_bits(link) * link.sample_rate / link.frame_samples,
            seed=self.seed,
            settings=json.dumps(settings, separators=(",", ":")),
            impairments=faults_text(self.impairments or {}),
            varied=self.varied,
        )

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """One for each link."""
        return tuple(map(self._curve, self.links))
