# SPDX-License-Identifier: GPL-3.0-or-later
"""The impairments against their formulas, on tones, which can be sampled at any time."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from modem_helpers import WORST_RADIO, impaired

RATE = 3.84e6


def tones(time):
    return sum(np.exp(2j * np.pi * f * time) for f in (-0.42, -0.1, 0.03, 0.28)) / 2


@pytest.mark.parametrize("ppm", [-3000, 0, 50])
def test_all_at_once_follow_the_formula(ppm):
    result = impaired(tones(np.arange(30000)), **WORST_RADIO | {"clock_offset_ppm": ppm})
    n = np.arange(len(result))
    mixed = tones(n * (1 + ppm / 1e6) - 100.4) * np.exp(-2j * np.pi * 75e3 / RATE * n)
    lean = np.radians(2)
    q = 10 ** (0.3 / 20) * (mixed.imag * np.cos(lean) + mixed.real * np.sin(lean))
    expected = mixed.real + 1j * q + WORST_RADIO["dc"]
    assert len(result) == pytest.approx(30100.4 / (1 + ppm / 1e6), abs=1)
    assert np.mean(abs(result * 10**1.5 - expected)[130:-20] ** 2) < 1e-6


def test_no_impairment_changes_nothing():
    samples = tones(np.arange(500)).astype(np.complex64)
    np.testing.assert_array_equal(impaired(samples), samples)
    np.testing.assert_array_equal(impaired(samples, delay_samples=70), np.pad(samples, (70, 0)))


def test_pieces_give_what_the_whole_gives():
    samples = tones(np.arange(3000))
    radio = rs.Impairments(RATE, **WORST_RADIO)
    pieces = [radio.apply(piece) for piece in np.split(samples, [0, 1, 2, 9, 50, 51, 2000])]
    result = np.concatenate([*pieces, radio.flush()])
    np.testing.assert_array_equal(result, impaired(samples, **WORST_RADIO))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"delay_samples": -1}, "delay_samples is -1"),
        ({"carrier_offset_hz": 2e6}, "allowed: -1920000 to 1920000"),
        ({"level_db": float("nan")}, "level_db is nan"),
        ({"dc": "1"}, "dc is '1'"),
        ({"clock_ppm": 1}, "did you mean 'clock_offset_ppm'"),
    ],
)
def test_bad_settings_are_named(settings, message):
    with pytest.raises(ValueError, match=message):
        rs.Impairments(RATE, **settings)
