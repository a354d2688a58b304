# SPDX-License-Identifier: GPL-3.0-or-later
"""What the paper claims of error rates, and how a measured gain bears on it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..counts import Estimate
from ..thresholds import decibel_text, gain, required_snr
from .experiments import AIDED, READINGS, RECTANGLE, UNSHAPED, Measured

# The paper gives its gains to the nearest half dB.
TOLERANCE_DB = 0.5
WIDEST_INTERVAL_DB = 1.5


@dataclass(frozen=True)
class Claim:
    link: str
    baseline: str
    ber: float
    paper: str  # in the paper's words
    gain_db: float | None  # None: any gain above 0

    @property
    def title(self) -> str:
        return f"`{self.link}` over `{self.baseline}`, BER 1e{math.log10(self.ber):.0f}"


CLAIMS = (
    Claim("rings-qpsk-15", "qpsk-r58", 1e-2, "1.5", 1.5),
    Claim("rings-qpsk-23", "qpsk-r34", 1e-3, "4", 4.0),
    Claim("rings-qpsk-23", "qpsk-r58", 1e-3, "slightly better", None),
    Claim("rings-qam16-23", "qam16-r58", 1e-3, "about 1", 1.0),
)
CODE_GAP = Claim("qpsk-r12", "qpsk-r34", 1e-3, "approximately 4", 4.0)
SAME_RINGS = Claim(RECTANGLE, "rings-qpsk-23", 1e-3, "no difference", 0.0)
# The paper says that this gain is larger than at 1e-2, and gives no figure.
WIDER_GAP = Claim("rings-qpsk-15", "qpsk-r58", 1e-3, "more than at 1e-2", None)
# Not in the paper: about what 5G itself would choose at 1.5 bits an element.
FAIR_RIVAL = Claim("rings-qpsk-23", "qam16-r38", 1e-3, "", None)


@dataclass(frozen=True)
class Finding:
    claim: Claim
    reading: str
    receiver: str
    gain: Estimate
    last: tuple[float, Estimate]  # the link's highest SNR, and its BER there

    @property
    def reached(self) -> bool:
        return self.last[1].value <= self.claim.ber or not math.isnan(self.gain.value)

    @property
    def text(self) -> str:
        if self.reached:
            return decibel_text(self.gain, "+")
        return f"not reached: BER {self.last[1].value:.1e} at {self.last[0]:g} dB"

    @property
    def verdict(self) -> str:
        value, low, high = self.gain
        claimed = self.claim.gain_db
        if claimed is None:
            return "agrees" if low > 0 else "less" if high < 0 else "undecided"
        if high < claimed - TOLERANCE_DB:
            return "less"
        if low > claimed + TOLERANCE_DB:
            return "more"
        if math.isnan(value) or high - low > WIDEST_INTERVAL_DB:
            return "undecided"
        return "agrees" if abs(value - claimed) <= TOLERANCE_DB else "borderline"


def finding(measured: Measured, claim: Claim, reading: str, aided: bool = False) -> Finding:
    curves = {**measured[UNSHAPED], **measured[reading]}
    link, baseline = curves[claim.link + (AIDED if aided else "")], curves[claim.baseline]
    needed = (required_snr(points, "ber", claim.ber) for points in (link, baseline))
    last = (link[-1].snr_db, link[-1].counts.ber)
    return Finding(claim, reading, link[0].curve.receiver, gain(*needed), last)


def growth(first: Finding, second: Finding) -> Finding:
    """How much larger the second gain is than the first."""
    return replace(second, gain=gain(first.gain, second.gain))


def findings(measured: Measured, claim: Claim) -> Iterator[Finding]:
    """Under each reading with the paper's receiver, then under the last with the aided one."""
    for reading in READINGS:
        yield finding(measured, claim, reading)
    yield finding(measured, claim, "equal-all", aided=True)
