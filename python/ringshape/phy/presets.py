# SPDX-License-Identifier: GPL-3.0-or-later
"""The named links.

What a preset transmits never changes, nor does its place: that is its id in a
burst's header. A new one goes at the end; then run scripts/generate.
"""

import csv
from pathlib import Path
from typing import Any, NamedTuple

DATA = Path(__file__).parent / "data"


class Preset(NamedTuple):
    summary: str
    settings: dict[str, Any]


def _qam(summary: str, qam: int, code_rate: float) -> Preset:
    return Preset(summary, {"qam": qam, "code_rate": code_rate})


def _rings(summary: str, qam: int, length: int, weight: int) -> Preset:
    words = {"word_length": length, "word_weight": weight}
    return Preset(summary, {"qam": qam, "rings": "pinwheel", **words, "code_rate": 1 / 2})


# A third pilot symbol costs about 0.15 dB, and follows fast fading and a carrier offset.
_FADING = {"additional_positions": 2}
_MILD = {"additional_positions": 1}
_FAST = {"pilots": "half-comb"}
# Pilots in every symbol leave a whole grid of 60 delays by 14 Dopplers. They have _FAST's energy.
_OTFS = {"waveform": "otfs", "pilots": "comb", "pilot_boost_db": -2.4}


def _plain(summary: str, payload_rate: float, qam: int, pilots: dict[str, Any]) -> Preset:
    packets = {"pilots": "type2", "crc": "crc16", "scramble": True, "receiver": "iterative"}
    return Preset(summary, {**packets, **pilots, "payload_rate": payload_rate, "qam": qam})


def _coded(
    payload_rate: float,
    qam: int,
    pilots: dict[str, Any],
    words: tuple[int, int],
    share: float = 1,
    **more: Any,
) -> Preset:
    summary = f"coded rings for {'fading' if pilots is _FADING else 'mild'} channels"
    rings = {"word_length": words[0], "word_weight": words[1], "shaped_share": share}
    link = _plain(summary, payload_rate, qam, pilots).settings
    return Preset(summary, {**link, "rings": "coded", **rings, **more})


def _warped(payload_rate: float, qam: int) -> Preset:
    """The points are those of `ringshape optimise --link` with the plain rival."""
    with open(DATA / f"warped-{payload_rate}.csv", encoding="ascii") as file:
        points = [list(map(float, row)) for row in list(csv.reader(file))[1:]]
    summary, link = _plain("geometric shaping for fading channels", payload_rate, qam, _FADING)
    return Preset(summary, {**link, "points": points})


def _ccdm(payload_rate: float, qam: int) -> Preset:
    summary, link = _plain("constant composition for mild channels", payload_rate, qam, _MILD)
    return Preset(summary, {**link, "rings": "ccdm", "word_length": 960})


PRESETS: dict[str, Preset] = {
    "qpsk-r12": _qam("4-QAM, rate 1/2", 4, 1 / 2),
    "qpsk-r58": _qam("4-QAM, rate 5/8", 4, 5 / 8),
    "qpsk-r34": _qam("4-QAM, rate 3/4: the paper's baseline", 4, 3 / 4),
    "qam16-r38": _qam("16-QAM, rate 3/8", 16, 3 / 8),
    "qam16-r58": _qam("16-QAM, rate 5/8", 16, 5 / 8),
    "rings-qpsk-15": _rings("the paper's 4-QAM rings, (15,1) words", 4, 15, 1),
    "rings-qpsk-23": _rings("the paper's 4-QAM rings, (23,3) words", 4, 23, 3),
    "rings-qam16-23": _rings("the paper's 16-QAM rings, (23,3) words", 16, 23, 3),
    "coded-1.25": _coded(1.25, 16, _FADING, (23, 3), 0.2),
    "coded-1.5": _coded(1.5, 16, _FADING, (23, 3), 0.2),
    "coded-2.5": _coded(2.5, 64, _FADING, (30, 14), 0.52),
    "coded-4.5": _coded(4.5, 64, _MILD, (60, 54)),
    "plain-1.25": _plain("the plain rival of coded-1.25", 1.25, 16, _FADING),
    "plain-1.5": _plain("the plain rival of coded-1.5", 1.5, 16, _FADING),
    "plain-2.5": _plain("the plain rival of coded-2.5", 2.5, 64, _FADING),
    "plain-4.5": _plain("the plain rival of coded-4.5", 4.5, 64, _MILD),
    "coded-1.25-mild": _coded(1.25, 16, _MILD, (31, 1)),
    "coded-1.5-mild": _coded(1.5, 16, _MILD, (15, 1)),
    "coded-2.5-mild": _coded(2.5, 16, _MILD, (60, 12)),
    "coded-4.5-fading": _coded(4.5, 256, _FADING, (30, 90), 0.52),
    "plain-1.25-mild": _plain("the plain rival of coded-1.25-mild", 1.25, 4, _MILD),
    "plain-1.5-mild": _plain("the plain rival of coded-1.5-mild", 1.5, 16, _MILD),
    "plain-2.5-mild": _plain("the plain rival of coded-2.5-mild", 2.5, 16, _MILD),
    "plain-4.5-fading": _plain("the plain rival of coded-4.5-fading", 4.5, 256, _FADING),
    "warped-2.5": _warped(2.5, 64),
    "warped-4.5": _warped(4.5, 256),
    "ccdm-2.5": _ccdm(2.5, 16),
    "ccdm-4.5": _ccdm(4.5, 64),
    # The trellis would gain 0.03 dB, and take five times as long near the threshold.
    "coded-6.5": _coded(6.5, 256, _MILD, (120, 480), trellis_feedback=False),
    "plain-6.5": _plain("the plain rival of coded-6.5", 6.5, 256, _MILD),
    "fast-1.5": _plain("OFDM for fast channels", 1.5, 16, _FAST),
    "fast-4.5": Preset("the same with geometric shaping", _warped(4.5, 256).settings | _FAST),
    "otfs-1.5": _plain("OTFS for fast channels", 1.5, 16, _OTFS),
}


def preset_name(text: object) -> str | None:
    """The preset that a text names, however it is spelled. All names are looked up here."""
    name = "-".join(str(text).lower().replace("_", " ").split())
    return name if name in PRESETS else None
