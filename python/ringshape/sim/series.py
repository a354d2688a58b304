# SPDX-License-Identifier: GPL-3.0-or-later
"""Points arranged along the axis on which they are shown: SNR, Eb/N0 or a varied setting."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from .._checks import unknown_name
from .points import Curve, Point

AXES = ("snr", "ebn0", "varied")


class Series(NamedTuple):
    curve: Curve  # what its points have in common
    points: Sequence[Point]
    places: Sequence[float]  # on the axis

    @property
    def placed(self) -> list[Point]:
        """With the place for the SNR."""
        return [replace(p, snr_db=x) for p, x in zip(self.points, self.places, strict=True)]


class Arrangement(NamedTuple):
    series: list[Series]
    quantity: str
    unit: str = ""  # "dB" unless a setting is varied
    names: Sequence[str] = ()  # by place, if the setting's values are no numbers

    def place_text(self, place: float) -> str:
        return self.names[int(place)] if self.names else f"{place:g}"


def _over_ebn0(points: Sequence[Point]) -> Series:
    curve = points[0].curve
    if curve.ebn0_offset_db is None:
        raise ValueError(
            f"{curve.label!r} has no Eb/N0: it needs the columns settings and bit_rate"
        )
    return Series(curve, points, [round(point.ebn0_db or 0, 3) for point in points])


def _without_value(point: Point, key: str) -> Curve:
    def others(words: str) -> str:
        return " ".join(
            w for w in words.split() if not w.startswith(f"{key.removeprefix('link.')}=")
        )

    curve = point.curve
    shifts = key in ("doppler_hz", "speed_kmh", "carrier_hz", "channel")
    return replace(
        curve,
        channel="" if key == "channel" else others(curve.channel),
        doppler_hz=None if shifts else curve.doppler_hz,
        delay_spread_ns=None if key in ("delay_spread_ns", "channel") else curve.delay_spread_ns,
        overrides=curve.overrides if shifts else others(curve.overrides),
        impairments=", ".join(
            filter(None, [others(curve.impairments), f"SNR {point.snr_db:g} dB"])
        ),
        receiver="",
        power="equal" if key == "power" else curve.power,
        bit_rate=None,
        varied="",
    )


def _number(text: str) -> float:
    try:
        above, _, below = text.partition("/")
        return float(above) / float(below or 1)
    except (ValueError, ZeroDivisionError):
        return math.nan


def _over_setting(points: Sequence[Point], key: str) -> Arrangement:
    places = {p.curve.varied: _number(p.curve.varied.partition("=")[2]) for p in points}
    names = []
    if not all(map(math.isfinite, places.values())):
        names = [varied.partition("=")[2] for varied in places]
        places = {varied: place for place, varied in enumerate(places)}
    families: dict[Curve, list[Point]] = {}
    for point in sorted(points, key=lambda point: places[point.curve.varied]):
        families.setdefault(_without_value(point, key), []).append(point)
    series = [
        Series(curve, own, [places[point.curve.varied] for point in own])
        for curve, own in families.items()
    ]
    return Arrangement(series, key, names=names)


def arranged(curves: Sequence[Sequence[Point]], axis: str | None = None) -> Arrangement:
    """Without an axis: the varied setting if each value has one SNR, and otherwise the SNR."""
    keys = {points[0].curve.varied.partition("=")[0] for points in curves}
    has_setting = len(keys) == 1 and keys != {""}
    if axis is None:
        axis = "varied" if has_setting and all(len(points) == 1 for points in curves) else "snr"
    if axis == "snr":
        return Arrangement(
            [Series(c[0].curve, c, [p.snr_db for p in c]) for c in curves], "SNR", "dB"
        )
    if axis == "ebn0":
        return Arrangement(list(map(_over_ebn0, curves)), "Eb/N0", "dB")
    if axis != "varied":
        raise unknown_name("axis", axis, AXES)
    if not has_setting:
        raise ValueError("the axis is varied, but these curves do not all vary one setting")
    return _over_setting([point for points in curves for point in points], keys.pop())
