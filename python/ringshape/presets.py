# SPDX-License-Identifier: GPL-3.0-or-later
"""The named links. What a preset transmits never changes; new ones go at the end."""

from typing import Any, NamedTuple


class Preset(NamedTuple):
    summary: str
    settings: dict[str, Any]


def _qam(summary: str, qam: int, code_rate: float) -> Preset:
    return Preset(summary, {"qam": qam, "code_rate": code_rate})


def _rings(summary: str, qam: int, length: int, weight: int) -> Preset:
    words = {"word_length": length, "word_weight": weight}
    return Preset(summary, {"qam": qam, "rings": "pinwheel", **words, "code_rate": 1 / 2})


def _packet_link(summary: str, payload_rate: float, qam: int, **settings: Any) -> Preset:
    common = {"pilots": "type2", "crc": "crc16", "scramble": True, "receiver": "iterative"}
    return Preset(summary, {**common, "payload_rate": payload_rate, "qam": qam, **settings})


def _coded(
    summary: str, payload_rate: float, qam: int, length: int, weight: int, **settings: Any
) -> Preset:
    words = {"word_length": length, "word_weight": weight}
    return _packet_link(summary, payload_rate, qam, rings="coded", **words, **settings)


PRESETS: dict[str, Preset] = {
    "qpsk-r12": _qam("4-QAM, rate 1/2", 4, 1 / 2),
    "qpsk-r58": _qam("4-QAM, rate 5/8", 4, 5 / 8),
    "qpsk-r34": _qam("4-QAM, rate 3/4: the paper's baseline", 4, 3 / 4),
    "qam16-r38": _qam("16-QAM, rate 3/8", 16, 3 / 8),
    "qam16-r58": _qam("16-QAM, rate 5/8", 16, 5 / 8),
    "rings-qpsk-15": _rings("the paper's 4-QAM rings, (15,1) words", 4, 15, 1),
    "rings-qpsk-23": _rings("the paper's 4-QAM rings, (23,3) words", 4, 23, 3),
    "rings-qam16-23": _rings("the paper's 16-QAM rings, (23,3) words", 16, 23, 3),
    "coded-1.25": _coded("coded rings for fading", 1.25, 16, 15, 1),
    "coded-1.5": _coded("coded rings for fading", 1.5, 16, 15, 1),
    "coded-2.5": _coded("coded rings for fading", 2.5, 16, 23, 5),
    "coded-4.5": _coded("coded rings for mild channels", 4.5, 64, 32, 36),
    "plain-1.25": _packet_link("plain QAM rival", 1.25, 16),
    "plain-1.5": _packet_link("plain QAM rival", 1.5, 16),
    "plain-2.5": _packet_link("plain QAM rival", 2.5, 16),
    "plain-4.5": _packet_link("plain QAM rival", 4.5, 64),
}
