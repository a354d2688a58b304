# SPDX-License-Identifier: GPL-3.0-or-later
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ringshape as rs
from link_helpers import gaussian, pilot_grid, random_bits
from oracles import ofdm as oracle

DMRS_VECTORS = (Path(__file__).parents[1] / "data" / "dmrs_vectors.jsonl").read_text().splitlines()


@pytest.mark.parametrize("case", map(json.loads, DMRS_VECTORS))
def test_dmrs_vectors(case):
    blocks = case["resource_blocks"]
    grid = rs.dmrs_type2(blocks, case["slot"], case["n_id"], case["additional_positions"])
    columns = np.isin(np.arange(12 * blocks) % 12, case["subcarriers_in_block"])
    mask = np.outer(np.isin(np.arange(14), case["symbols"]), columns)
    signs = np.unpackbits(np.frombuffer(bytes.fromhex(case["signs"]), np.uint8))[: 2 * mask.sum()]
    assert grid.dtype == np.complex64
    np.testing.assert_array_equal(grid != 0, mask)
    np.testing.assert_allclose(grid[mask].view(np.float32), (1 - 2.0 * signs) / np.sqrt(2), 1e-6)


@pytest.mark.parametrize(
    "blocks, spacing, fft_size", [(6, 30e3, 128), (1, 15e3, 128), (25, 15e3, 512), (11, 30e3, 256)]
)
def test_modulator_and_demodulator(blocks, spacing, fft_size):
    link = rs.Link(resource_blocks=blocks, subcarrier_spacing=spacing, pilots="type2", n_id=7)
    symbols = gaussian(np.random.default_rng(0), link.data_elements)
    grid = rs.dmrs_type2(blocks, 0, 7, 1)
    grid[grid == 0] = symbols
    samples = oracle.modulate(grid, fft_size, spacing)
    assert link.sample_rate == spacing * fft_size
    np.testing.assert_allclose(link.modulate(symbols), samples, atol=1e-5)
    np.testing.assert_allclose(link.demodulate(samples), grid.ravel(), atol=1e-5)


@pytest.mark.parametrize(
    "settings, data_elements, sample_rate",
    [
        ({}, 864, 3.84e6),
        ({"pilots": "type2"}, 960, 3.84e6),
        ({"pilots": "type2", "cdm_groups": 2, "additional_positions": 2}, 864, 3.84e6),
        ({"subcarrier_spacing": 60e3}, 864, 7.68e6),
        ({"resource_blocks": 51}, 51 * 144, 30.72e6),
        ({"resource_blocks": 273}, 273 * 144, 122.88e6),
    ],
)
def test_grid_sizes(settings, data_elements, sample_rate):
    link = rs.Link(**settings)
    assert (link.data_elements, link.sample_rate) == (data_elements, sample_rate)


@pytest.mark.parametrize("pilots", ["kronecker", "type2"])
def test_estimator_and_equaliser_agree_with_the_full_lmmse_filter(pilots):
    link = rs.Link(pilots=pilots, doppler_hz=815)
    covariance = oracle.veh_a_covariance(72, 815)
    sent = pilot_grid(link)
    at = np.flatnonzero(sent)
    samples = rs.Channel(link, snr_db=12, seed=3).apply(link.transmit(random_bits(link, 4)))
    for grid in link.demodulate(samples):
        estimate = link.estimate(grid)
        looks = grid[at] / sent[at]
        snr = 10 ** (estimate.snr_db / 10)
        channel, error = oracle.lmmse(looks, at, covariance, 1 / snr)
        power = np.mean(abs(looks) ** 2) * snr / (1 + snr)
        element_snr = abs(channel) ** 2 / (power * (1 / snr + error))
        np.testing.assert_allclose(estimate.channel, channel, atol=2e-3)
        np.testing.assert_allclose(estimate.element_snr, element_snr, 0.01, 0.02)

        symbols, noise = link.equalise(grid, estimate.channel, estimate.element_snr)
        np.testing.assert_allclose(symbols, (grid / estimate.channel)[sent == 0], 1e-4)
        np.testing.assert_allclose(noise, 1 / estimate.element_snr[sent == 0], 1e-5)


@pytest.mark.parametrize("receiver", ["paper", "iterative"])
@pytest.mark.parametrize("blocks, frames", [(6, 600), (9, 400), (51, 300)])
def test_estimator_knows_its_own_error(receiver, blocks, frames):
    link = rs.Link(resource_blocks=blocks, pilots="type2", receiver=receiver, retries=0)
    samples = link.transmit(random_bits(link, frames))
    sent = link.demodulate(samples)
    grid = link.demodulate(rs.Channel(link, snr_db=12, seed=4).apply(samples))
    channel, element_snr, _ = link.estimate(grid)
    measured = abs(grid - channel * sent) ** 2
    claimed = abs(channel) ** 2 / element_snr
    data = pilot_grid(link) == 0
    assert measured[:, data].mean() / claimed[:, data].mean() == pytest.approx(1, abs=0.2)
    # No seam between the windows of a wide grid.
    by_subcarrier = measured.reshape(frames, 14, -1)[:, 3:11].mean(axis=(0, 1))[12:-12]
    assert by_subcarrier.max() < 1.35 * np.median(by_subcarrier)


@pytest.mark.parametrize("name, boost", [("qpsk-r12", 0), ("coded-1.5", 0), ("coded-1.5", 4.77)])
@pytest.mark.parametrize("snr_db", [5, 15, 35])
def test_reported_snr(name, boost, snr_db):
    link = rs.Link.preset(name, pilot_boost_db=boost)
    samples = rs.Channel(link, "awgn", snr_db).apply(link.transmit(random_bits(link, 100)))
    assert link.receive(samples).snr_db.mean() == pytest.approx(snr_db, abs=0.4)
