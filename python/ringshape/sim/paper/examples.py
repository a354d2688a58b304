# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's worked examples of rate and energy, worked out from the links themselves."""

from typing import NamedTuple

import numpy as np

from ...phy.link import Link
from ...phy.matchers import ShapingCode

_INNER_ENERGY = 2  # of the paper's 4-QAM points, 1 + j and so on


class Example(NamedTuple):
    quantity: str
    paper: str
    here: float


def _energies(link: Link) -> tuple[float, float]:
    """Mean and peak, where the inner ring has unit energy."""
    constellation = link.replace(power="inner").constellation
    energy = np.abs(constellation.points) ** 2
    return float(energy @ constellation.probabilities), float(energy.max())


def _rate(name: str) -> float:
    link = Link.preset(name)
    return float(link.payload_bits / link.data_elements)


def worked_examples() -> list[Example]:
    mean, peak = _energies(Link(rings="pinwheel", word_length=3, word_weight=1))
    examples = [
        Example("(3, 1) code on 4-QAM: mean energy", "4", _INNER_ENERGY * mean),
        Example("(3, 1) code on 4-QAM: peak over mean", "2.5", peak / mean),
    ]
    for length, weight, words, bits, rate in ((15, 1, 16, 4, 0.25), (23, 3, 2048, 11, 0.5)):
        code, name = ShapingCode(length, weight), f"({length}, {weight}) code"
        examples += [
            Example(f"{name}: words", str(words), code.size),
            Example(f"{name}: bits a word", str(bits), code.bits),
            Example(f"{name}: bits a symbol", f"about {rate}", code.bits / length),
        ]
    rates = {"rings-qpsk-15": "1.25", "qpsk-r58": "1.25", "rings-qpsk-23": "1.5"}
    rates |= {"qpsk-r34": "1.5", "rings-qam16-23": "2.5", "qam16-r58": "2.5"}
    for name, claimed in rates.items():
        examples.append(Example(f"`{name}`: bits a data element", claimed, _rate(name)))
    extra = 100 * (_rate("rings-qpsk-23") / _rate("qpsk-r58") - 1)
    examples.append(Example("`rings-qpsk-23` over `qpsk-r58`: more rate, %", "20", extra))
    for name in (name for name in rates if name.startswith("rings")):
        cost = 10 * np.log10(_energies(Link.preset(name))[0])
        examples.append(Example(f"`{name}`: mean energy over the inner ring's, dB", "", cost))
    return examples
