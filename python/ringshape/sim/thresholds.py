# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a curve reaches an error rate, and the gain of one curve over another."""

import math
from collections.abc import Sequence

from .._checks import real_number
from .counts import Estimate
from .points import Point


def checked_rate(name: str, rate: float) -> float:
    if not 0 < real_number(name, rate) < 1:
        raise ValueError(f"{name} is {rate!r}; allowed: an error rate above 0 and below 1")
    return float(rate)


def _crossing(snrs: Sequence[float], rates: Sequence[float], target: float) -> Estimate:
    """Where the rates last fall to the target, with log(rate) linear between two points."""
    above = [index for index, rate in enumerate(rates) if rate > target]
    if not above:
        return Estimate(math.nan, -math.inf, snrs[0])
    last = above[-1]
    if last + 1 == len(snrs):
        return Estimate(math.nan, snrs[last], math.inf)
    if rates[last + 1] == 0:
        return Estimate(math.nan, snrs[last], snrs[last + 1])
    share = math.log(rates[last] / target) / math.log(rates[last] / rates[last + 1])
    snr = snrs[last] + share * (snrs[last + 1] - snrs[last])
    return Estimate(snr, snr, snr)


def required_snr(points: Sequence[Point], metric: str, target: float) -> Estimate:
    """In dB, never extrapolated. The interval is where the ends of the points' intervals cross."""
    rates = [point.counts.rate(metric) for point in points]
    # A point too short to show that it is below the target says nothing against an earlier one.
    clear = [index for index, rate in enumerate(rates) if rate.high <= target]
    while clear and len(rates) > clear[-1] + 1 and rates[-1].value <= target:
        rates.pop()
    snrs = [point.snr_db for point in points[: len(rates)]]
    value, low, high = (_crossing(snrs, column, target) for column in zip(*rates, strict=True))
    return Estimate(value.value, low.low, high.high)


def gain(link: Estimate, baseline: Estimate) -> Estimate:
    """How much less SNR the link needs.

    The two margins add in squares, as for independent runs. Links that met the same fades err
    together, so for them the interval is on the wide side.
    """
    value = baseline.value - link.value
    if math.isnan(value):
        return Estimate(value, baseline.low - link.high, baseline.high - link.low)
    return Estimate(
        value,
        value - math.hypot(baseline.value - baseline.low, link.high - link.value),
        value + math.hypot(baseline.high - baseline.value, link.value - link.low),
    )


def decibel_text(estimate: Estimate, sign: str = "") -> str:
    """Such as "1.93 (1.71 to 2.15)" or "above 18.00". `sign` is "+" for a gain."""
    value, low, high = (f"{number:{sign}.2f}" for number in estimate)
    bounds = {
        (True, True): f"{low} to {high}",
        (True, False): f"above {low}",
        (False, True): f"below {high}",
        (False, False): "unknown",
    }[math.isfinite(estimate.low), math.isfinite(estimate.high)]
    return bounds if math.isnan(estimate.value) else f"{value} ({bounds})"
