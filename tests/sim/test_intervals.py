# SPDX-License-Identifier: GPL-3.0-or-later
"""The 95% intervals, against error rates that are known."""

import math

import numpy as np
import pytest
from gnuradio.ringshape.sim.counts import Counts
from gnuradio.ringshape.sim.points import Curve, Point
from gnuradio.ringshape.sim.thresholds import gain, required_snr
from scipy import stats

pytestmark = pytest.mark.unsanitized

BITS, FRAMES, TRIALS = 1296, 2000, 1500


def bursts(random, share, sizes, frames=FRAMES):
    return np.where(random.random(frames) < share, sizes, 0)


# How to draw each frame's bit errors, and their mean.
SOURCES = {
    "independent bits": (lambda r: r.binomial(BITS, 1e-3, FRAMES), BITS * 1e-3),
    "equal bursts": (lambda r: bursts(r, 0.05, 150), 0.05 * 150),
    "geometric bursts": (lambda r: bursts(r, 0.05, r.geometric(0.01, FRAMES)), 0.05 * 100),
    "20 bursts": (lambda r: bursts(r, 0.01, r.geometric(0.01, FRAMES)), 0.01 * 100),
    "small and large": (lambda r: bursts(r, 0.05, bursts(r, 0.3, 297) + 3), 0.05 * 92.1),
    "bursts on a floor": (lambda r: bursts(r, 0.02, 200) + r.poisson(2, FRAMES), 0.02 * 200 + 2),
}


def coverage(estimates, truth):
    return np.mean([low <= truth <= high for _, low, high in estimates])


@pytest.mark.parametrize("source", SOURCES)
def test_ber_intervals_cover_about_95_percent(source):
    draw, mean = SOURCES[source]
    random = np.random.default_rng(1)
    estimates = [Counts.of_frames(draw(random), BITS).ber for _ in range(TRIALS)]
    covered = coverage(estimates, mean / BITS)
    print(f"{source}: {covered:.3f}")
    assert 0.935 <= covered <= 0.98


def test_intervals_that_take_the_bit_as_the_sample_would_not():
    draw, mean = SOURCES["geometric bursts"]
    random = np.random.default_rng(1)
    totals = [int(draw(random).sum()) for _ in range(300)]
    assert coverage([Counts(FRAMES * BITS, total).fer for total in totals], mean / BITS) < 0.3


@pytest.mark.parametrize("expected_bursts", [0.5, 2, 5])
def test_very_few_bursts_err_on_the_safe_side(expected_bursts):
    random, share = np.random.default_rng(2), expected_bursts / 200
    draws = (bursts(random, share, random.geometric(0.01, 200), 200) for _ in range(TRIALS))
    assert coverage([Counts.of_frames(d, BITS).ber for d in draws], share * 100 / BITS) >= 0.95


def test_coverage_holds_when_a_point_stops_at_a_number_of_errors():
    random, points = np.random.default_rng(3), []
    for _ in range(TRIALS):
        errors = bursts(random, 0.1, random.geometric(0.01, FRAMES))
        points.append(Counts.of_frames(errors[: np.flatnonzero(errors)[49] + 1], BITS))
    assert 0.935 <= coverage([p.fer for p in points], 0.1) <= 0.98
    assert 0.935 <= coverage([p.ber for p in points], 10 / BITS) <= 0.98


@pytest.mark.parametrize("wrong", [0, 1, 37, 500])
def test_fer_interval_is_clopper_pearson(wrong):
    exact = stats.binomtest(wrong, 500).proportion_ci()
    assert Counts(500, wrong).fer == pytest.approx((wrong / 500, exact.low, exact.high))


def test_no_errors_is_a_bound_and_one_frame_proves_little():
    clean = Counts.of_frames([0] * 1000, BITS)
    assert clean.ber == pytest.approx((0, 0, 3.68e-3 / 2), rel=0.01)
    value, low, high = Counts.of_frames([100], BITS).ber
    assert low < value / 5 and high > 3 * value


def curve(frame_errors, frames=10_000):
    return [
        Point(Curve("a", "b"), snr, Counts(frames, errors, frames, errors, errors))
        for snr, errors in frame_errors.items()
    ]


def test_required_snr_and_gain_cover_the_truth():
    random = np.random.default_rng(4)

    def measure(shift):  # FER 1e-2 at 11 dB + shift
        rates = {snr: 10 ** (-2 - (snr - 11 - shift) / 4) for snr in range(6, 17, 2)}
        points = curve({snr: int(random.binomial(10_000, p)) for snr, p in rates.items()})
        return required_snr(points, "fer", 1e-2)

    pairs = [(measure(0), measure(1)) for _ in range(400)]
    gains = [gain(*pair) for pair in pairs]
    assert coverage([link for link, _ in pairs], 11) >= 0.94
    assert coverage(gains, 1) >= 0.94
    assert np.mean([g.value for g in gains]) == pytest.approx(1, abs=0.04)
    assert np.mean([g.high - g.low for g in gains]) < 1.2


@pytest.mark.parametrize(
    ("errors", "low", "high"),
    [
        ({0: 5000, 2: 900}, 2, math.inf),
        ({0: 5, 2: 1}, -math.inf, 0),
        ({0: 5000, 2: 0}, 0, pytest.approx(1.1, abs=0.1)),
    ],
)
def test_required_snr_is_never_extrapolated(errors, low, high):
    needed = required_snr(curve(errors), "fer", 1e-2)
    assert math.isnan(needed.value) and (needed.low, needed.high) == (low, high)
