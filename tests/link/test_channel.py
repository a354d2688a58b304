# SPDX-License-Identifier: GPL-3.0-or-later
"""The channel against theory."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from link_helpers import random_bits
from oracles import ofdm as oracle
from scipy import stats
from scipy.special import j0

LINK = rs.Link()
FLAT = rs.DelayProfile([0], [0])


def gains(profile, frames, **settings):
    """The sum of the paths' gains at each sample."""
    return rs.Channel(LINK, profile, np.inf, **settings).apply(np.ones((frames, 1920)))


def responses(link, profile, frames):
    """[frame, subcarrier] of a channel that stands still, from a symbol of tones that repeats."""
    bins = np.arange(link.subcarriers) - link.subcarriers // 2
    spectrum = np.zeros(link.fft_size)
    spectrum[bins] = 1
    samples = np.tile(np.fft.ifft(spectrum), (frames, 15))
    faded = rs.Channel(link, profile, np.inf, 0, seed=1).apply(samples)
    return np.fft.fft(faded[:, link.fft_size : 2 * link.fft_size])[:, bins], bins * 30e3


def test_veh_a_paths_have_their_delays_and_powers_and_fade_independently():
    response, frequencies = responses(LINK, "veh-a", 3000)
    steering = np.exp(-2j * np.pi * np.outer(frequencies, oracle.VEH_A_DELAYS))
    paths, residual, *_ = np.linalg.lstsq(steering, response.T, rcond=None)
    assert residual.mean() / 72 < 1e-5
    unit = paths / np.sqrt(oracle.VEH_A_POWERS)[:, None]
    np.testing.assert_allclose(unit @ unit.conj().T / 3000, np.eye(6), atol=0.06)
    assert stats.kstest(abs(unit.ravel()) ** 2, "expon").pvalue > 0.01


@pytest.mark.parametrize("blocks", [6, 18, 273])
def test_a_fractional_delay_is_exact_over_the_band(blocks):
    link = rs.Link(resource_blocks=blocks)
    response, frequencies = responses(link, rs.DelayProfile([377], [0], [True]), 1)
    turned = response[0] * np.exp(2j * np.pi * frequencies * 377e-9)
    np.testing.assert_allclose(turned, turned.mean() / abs(turned.mean()), atol=0.01)


def test_doppler_autocorrelation_of_a_draw_per_frame():
    gain = gains(FLAT, 4000, doppler_hz=1500)
    lags = np.arange(0, 1920, 101)
    turns = gain[:, lags] / gain[:, :1]
    np.testing.assert_allclose(turns.mean(axis=0), j0(2 * np.pi * 1500 * lags / 3.84e6), atol=0.04)
    assert abs(np.mean(gain[1:, 0] * gain[:-1, -1].conj())) < 0.05


def test_continuous_fading_is_smooth_rayleigh_with_jakes_autocorrelation():
    gain = gains(FLAT, 2000, doppler_hz=815, continuous=True).ravel()
    assert abs(np.diff(gain)).max() < 0.01
    coarse = gain[::192]
    measured = [np.mean(coarse[lag:] * coarse[: len(coarse) - lag].conj()) for lag in range(30)]
    np.testing.assert_allclose(measured, j0(2 * np.pi * 815 * np.arange(30) * 50e-6), atol=0.1)
    assert np.mean(abs(coarse) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.02)


def test_a_new_doppler_continues_the_fade():
    channel = rs.Channel(LINK, FLAT, np.inf, 300, continuous=True)
    before = channel.apply(np.ones(1920 * 50))
    channel.set_doppler_hz(0)
    np.testing.assert_allclose(channel.apply(np.ones(1920)), before[-1], atol=2e-3)


def test_noise_per_element_is_white_and_gaussian_at_the_stated_snr():
    samples = rs.Channel(LINK, "awgn", 7).apply(np.zeros((500, 1920))) * 10 ** (7 / 20)
    assert np.mean(abs(LINK.demodulate(samples)) ** 2) == pytest.approx(1, abs=0.006)
    flat = samples.ravel().astype(complex)
    for part in (flat.real, flat.imag):
        assert stats.kstest(part[:200_000] * np.sqrt(2), "norm").pvalue > 0.01
    assert np.mean(abs(flat) ** 2 > 7) == pytest.approx(np.exp(-7), rel=0.12)
    assert abs(np.mean(flat**2)) < 0.005
    for lag in (1, 2, 16, 1920):
        assert abs(np.mean(flat[lag:] * flat[:-lag].conj())) < 0.005


@pytest.mark.parametrize("name", ["tdl-a", "tdl-b", "tdl-c", "tdl-d", "tdl-e"])
def test_tdl_profiles_have_the_delay_spread_asked_for(name):
    profile = rs.DelayProfile.named(name, 300)
    spread = np.sqrt(
        np.cov(profile.delays_ns, aweights=10 ** (np.array(profile.powers_db) / 10), ddof=0)
    )
    assert spread == pytest.approx(300, rel=0.01)
    assert sum(profile.line_of_sight) == (name in ("tdl-d", "tdl-e"))


def test_a_frame_depends_on_the_seed_and_its_number_alone():
    samples = LINK.transmit(random_bits(LINK, 5))
    whole = rs.Channel(LINK, seed=9).apply(samples)
    channel = rs.Channel(LINK, seed=9)
    channel.seek(3)
    np.testing.assert_array_equal(channel.apply(samples[3])[16:], whole[3, 16:])
    assert not np.allclose(rs.Channel(LINK, seed=10).apply(samples), whole, atol=0.1)


def test_a_causal_stream_does_not_depend_on_how_it_is_cut():
    samples = LINK.transmit(random_bits(LINK, 6)).ravel()
    whole = rs.Channel(LINK, continuous=True, causal=True).apply(samples)
    channel = rs.Channel(LINK, continuous=True, causal=True)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 300))
    pieces = [channel.apply(piece) for piece in np.split(samples, cuts)]
    np.testing.assert_array_equal(np.concatenate(pieces), whole)


def test_a_bad_sample_stays_in_its_frame():
    samples = LINK.transmit(random_bits(LINK, 3))
    samples[1] = np.nan
    assert np.isfinite(rs.Channel(LINK).apply(samples)).mean(axis=1).tolist() == [1, 0, 1]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: rs.Channel(LINK, "veh_a"), "did you mean 'veh-a'"),
        (lambda: rs.Channel(LINK, doppler_hz=-1), "-1; allowed: 0 to 7500"),
        (lambda: rs.Channel(LINK, snr_db=np.nan), "nan"),
        (lambda: rs.Channel(LINK, seed=-1), "seed is -1"),
        (lambda: rs.Channel(LINK).apply(np.zeros(100)), "100; allowed: a multiple of 1920"),
        (lambda: rs.DelayProfile([0, 1], [0]), "2 delays, 1 powers"),
        (lambda: rs.DelayProfile([-5], [0]), "-5; allowed: 0 to"),
        (lambda: rs.DelayProfile([0] * 257, [0] * 257), "257; allowed: 1 to 256"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
