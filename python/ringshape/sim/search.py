# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the SNR that a link needs, without being told where to look."""

import math
from typing import Any

from ..phy.link import Link
from .counts import Estimate
from .points import Point
from .run import plan_of, run_plan
from .thresholds import required_snr

MOST_SNR_DB = 40
_FINEST_DB = 0.04
_SCOUT_ERRORS = 12
_MOST_STEPS = 20


def needed_snr(
    link: Link, fer: float, errors: int, jobs: int | None = None, **conditions: Any
) -> Estimate:
    """From neighbouring points of up to `errors` frame errors. `conditions` are `plan_of`'s.

    The value is NaN if the link does not reach the rate by MOST_SNR_DB.
    """

    def point(snr_db: float, count: int) -> Point:
        plan = plan_of(
            link, snr_db, errors=count, frames=math.ceil(1.3 * count / fer), **conditions
        )
        return run_plan(plan, jobs=jobs)[0]

    def scouted(snr_db: float) -> float:
        counts = point(snr_db, min(errors, _SCOUT_ERRORS)).counts
        return max(counts.frame_errors, 0.5) / counts.frames

    # Bisection, until the rates at the ends are close enough to lie on a straight line.
    bits = link.payload_bits / link.data_elements / link.settings["transmissions"]
    low, high = 10 * math.log10((2**bits - 1) / link.antennas), float(MOST_SNR_DB)
    above, below = 1.0, scouted(high)
    if below > fer:
        return Estimate(math.nan, MOST_SNR_DB, math.inf)
    while high - low > _FINEST_DB and above > 5 * below:
        middle = low + (high - low) * (0.5 if above < 1 else 0.25)
        if (rate := scouted(middle)) > fer:
            low, above = middle, rate
        else:
            high, below = middle, rate
    # A step over which the rate about halves.
    step = max((high - low) * 0.7 / max(math.log(above / below), 0.7), _FINEST_DB)
    middle = low + (high - low) * math.log(above / fer) / math.log(above / below)
    points = [point(round(middle + side * step / 2, 2), errors) for side in (-1, 1)]
    for _ in range(_MOST_STEPS):
        found = required_snr(points, "fer", fer)
        if math.isinf(found.low):
            points.insert(0, point(round(points[0].snr_db - step, 2), errors))
        elif math.isinf(found.high) and points[-1].snr_db < MOST_SNR_DB:
            points.append(point(round(points[-1].snr_db + step, 2), errors))
        else:
            break
    return found
