# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates, bounds and geometric shaping against Monte Carlo and closed forms."""

import numpy as np
import pytest
from commands import ringshape
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.theory.bounds import Bounds, bounds_of, capacity
from gnuradio.ringshape.sim.theory.equivocation import equivocation
from gnuradio.ringshape.sim.theory.fades import draw_fades
from gnuradio.ringshape.sim.trials import run_frames
from oracles import shaping as oracle
from scipy.stats import norm


def table_of(link):
    points, labels, rings, chances = link.constellation
    order = np.lexsort((labels, rings)) if len(set(labels)) < len(labels) else np.argsort(labels)
    return points[order].astype(complex), chances[order]


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    "name, snr_db",
    [
        ("qpsk-r12", -3),
        ("qam16-r38", 3),
        ("qam16-r38", 15),
        ("rings-qpsk-23", 6),
        ("warped-2.5", 12),
        ("ccdm-4.5", 13),
        ("warped-4.5", 22),
    ],
)
def test_rates_agree_with_monte_carlo_to_a_hundredth_of_a_bit(name, snr_db):
    link = rs.Link.preset(name)
    points, chances = table_of(link)
    expected = oracle.sampled_rates(points, chances, snr_db, np.random.default_rng(1), 150_000)
    np.testing.assert_allclose(rs.information_rates(link, snr_db), expected, atol=0.01)
    np.testing.assert_allclose(
        rs.information_rates(7 * points, snr_db, chances), expected, atol=0.01
    )


def test_rates_have_the_textbook_values():
    # BPSK carries half a bit at an Eb/N0 of 0.187 dB.
    np.testing.assert_allclose(rs.information_rates([1j, -1j], 0.187 - 3.0103), 0.5, atol=1e-4)
    rates = rs.information_rates(oracle.qam(1024), [[-20, 60]])
    np.testing.assert_allclose(rates.mutual_information, [[np.log2(1.01), 10]], atol=1e-4)


@pytest.mark.parametrize("name", ["plain-2.5", "coded-2.5", "ccdm-4.5"])
def test_true_llrs_measure_the_computed_rate_less_the_matchers_loss(name):
    link, rng, noise = rs.Link.preset(name), np.random.default_rng(0), 0.1
    plain, shaping = link.split(rng.integers(0, 2, (300, link.payload_bits)))
    rings = link.encode_shaping(shaping)
    codeword = link.encode_ldpc(plain, rings)
    symbols = link.map(codeword, rings)
    symbols += np.sqrt(noise / 2) * rng.normal(size=(300, 2 * link.data_elements)).view(complex)
    llr = link.demap(symbols, noise)
    shares = np.bincount(rings.ravel()) / max(rings.size, 1)
    loss = (-shares @ np.log2(shares) * link.ring_choices - link.shaping_bits) / link.data_elements
    expected = rs.information_rates(link, 10).bitwise - loss
    value, low, high = rs.rates_from_llrs(link, llr, codeword).bitwise
    assert value == pytest.approx(expected, abs=0.01) and 0 < high - low < 0.02
    assert rs.rates_from_llrs(link, 3 * llr, codeword).bitwise.high < low - 0.3


@pytest.mark.parametrize(
    "arguments",
    [([1, -1, 1j], 0), ([1, -1], np.nan), ([1, -1], "3"), ([1, -1], 0, [1]), ([1, -1], 0, [2, -1])],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(ValueError, match="allowed"):
        rs.information_rates(*arguments)


def test_the_gradient_is_the_slope():
    rng = np.random.default_rng(0)
    points, step = rng.normal(size=(2, 16)).view(complex)

    def doubt(at):
        return equivocation(at, np.full(8, 1 / 8), 2, with_gradient=True)

    slope = (doubt(points + 1e-6 * step).bits - doubt(points - 1e-6 * step).bits).sum() / 2e-6
    assert np.vdot(doubt(points).gradient, step).real == pytest.approx(slope, rel=1e-5)


def test_bounds_in_noise_are_capacity_and_the_normal_approximation():
    [point] = rs.simulate("plain-4.5", 12, channel="awgn", frames=1)._points
    bounds = bounds_of(point)
    assert bounds.outage_snr_db(0.01) == pytest.approx(
        10 * np.log10(2 ** (3888 / 960) - 1), abs=1e-3
    )
    snr = 10 ** (bounds.finite_length_snr_db(0.01) / 10)
    deviation = np.sqrt(960 * snr * (snr + 2)) / (snr + 1) * np.log2(np.e)
    bits = 960 * np.log2(1 + snr) - deviation * norm.isf(0.01) + np.log2(960) / 2
    assert bits == pytest.approx(3888, abs=0.1)


def test_outage_in_flat_rayleigh_fading_is_the_closed_form():
    link = rs.Link(resource_blocks=1)
    bounds = Bounds(draw_fades(link, rs.DelayProfile([0], [0]), 0, 1, 8000), 144, 288)
    assert bounds.outage(10) == pytest.approx(1 - np.exp(-3 / 10), abs=0.015)


def test_the_bounds_meet_the_sweeps_own_fades():
    """The frames that a Gaussian input loses are among those that the link loses."""
    link = rs.Link.preset("qam16-r38")
    fades = draw_fades(link, rs.DelayProfile.named("veh-a"), 815, 5, 300)
    in_outage = fades.means(capacity, 7) * link.data_elements < link.payload_bits
    ok = run_frames(link, "veh-a", snr_db=7, doppler_hz=815, seed=5, frames=300).ok
    assert in_outage.sum() > 10 and ok.mean() > 0.5 and not (ok & in_outage).any()


@pytest.mark.unsanitized
@pytest.mark.parametrize("dimensions, least", [(1, 0.05), (2, 0.09)])
def test_optimise_writes_a_link_whose_points_carry_more(dimensions, least, tmp_path):
    line = f"optimise --link plain-4.5 --rate 3.5 --channel awgn --dimensions {dimensions} --out"
    assert ringshape(line, tmp_path / "mine.toml").exit_code == 0
    link, plain = (
        rs.load_link(tmp_path / "mine.toml"),
        rs.Link.preset("plain-4.5", payload_rate=3.5),
    )
    assert link.name == "mine" and link.replace(qam=64).settings == plain.settings
    assert rs.information_rates(link, 10).bitwise > rs.information_rates(plain, 10).bitwise + least
    again = ringshape(line, tmp_path / "mine.toml")
    assert again.exit_code == 2 and "--overwrite" in again.stderr


@pytest.mark.unsanitized
def test_warped_2_5_is_what_optimise_makes(tmp_path):
    assert ringshape("optimise --link plain-2.5 --out", tmp_path / "w.toml").exit_code == 0
    made, preset = rs.load_link(tmp_path / "w.toml"), rs.Link.preset("warped-2.5")
    assert made.replace(qam=64).settings == preset.replace(qam=64).settings
    snrs = [0, 6, 12, 18]
    np.testing.assert_allclose(*(rs.information_rates(k, snrs) for k in (made, preset)), atol=3e-3)


@pytest.mark.parametrize(
    "options, message",
    [
        ("--link coded-4.5", "rings is coded; allowed: none"),
        ("--link qpsk-r12", "4 points; allowed: 16"),
        ("--rate 9", "payload_rate is 9"),
        ("--target-fer 0", "--target-fer is 0"),
    ],
)
def test_optimise_names_what_it_cannot_do(options, message):
    result = ringshape(f"optimise --channel awgn --out - {options}")
    assert result.exit_code == 2 and message in result.stderr


def test_the_rates_of_a_link_stand_in_the_order_that_theory_gives():
    result = ringshape("rates --link plain-2.5 --snr 10 --channel veh-a --frames 100 --csv")
    header, row = (line.split(",") for line in result.stdout.splitlines())
    rates = dict(zip(header[1:], map(float, row[1:]), strict=True))
    assert rates["capacity"] > rates["mutual_information"] > rates["bitwise"] > rates["measured"]
    assert rates["measured"] > rates["bitwise"] - 0.4
    assert rates["per_coded_bit"] == pytest.approx(rates["measured"] / 6, abs=1e-3)
