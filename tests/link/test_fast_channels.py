# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM for fast channels, DFT-spread OFDM and OTFS."""

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.paper.papr import symbol_peaks_db
from gnuradio.ringshape.sim.trials import run_frames
from link_helpers import random_bits
from oracles import ofdm
from oracles.frame import Frame

SPREAD = ["dft-s-ofdm", "otfs"]


def lost(link, channel, snr_db, doppler_hz, frames, **options):
    trials = run_frames(
        link, channel, snr_db=snr_db, doppler_hz=doppler_hz, seed=1, frames=frames, **options
    )
    return np.count_nonzero(trials.plain_errors + trials.shaping_errors)


@pytest.mark.unsanitized
@pytest.mark.parametrize("waveform", SPREAD)
@pytest.mark.parametrize("name", ["rings-qpsk-23", "coded-1.5", "fast-1.5", "otfs-1.5"])
def test_frames_are_as_defined(name, waveform):
    link = rs.Link.preset(name, waveform=waveform, n_id=44)
    bits = random_bits(link, 1)[0]
    np.testing.assert_allclose(link.transmit(bits), Frame(link.settings).transmit(bits), atol=2e-5)


@pytest.mark.parametrize("waveform", SPREAD)
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("qpsk-r34", {}),
        ("qpsk-r34", {"resource_blocks": 1}),
        ("rings-qam16-23", {"receiver": "aided"}),
        ("coded-4.5", {"antennas": 2}),
        ("ccdm-2.5", {"extended_prefix": True}),
        ("fast-4.5", {}),
        ("fast-1.5", {"resource_blocks": 25, "subcarrier_spacing": 120e3}),
    ],
)
def test_each_waveform_carries_every_kind_of_link(waveform, name, settings):
    link = rs.Link.preset(name, waveform=waveform, **settings)
    assert lost(link, rs.DelayProfile([0, 200], [0, -9]), 35, 50, 4) == 0


@pytest.mark.unsanitized
@pytest.mark.parametrize("waveform", SPREAD)
def test_in_noise_alone_with_a_known_channel_spreading_changes_nothing(waveform):
    plain, spread = (
        lost(rs.Link.preset("qam16-r38", waveform=w), "awgn", 3.9, 0, 1500, perfect_csi=True)
        for w in ("ofdm", waveform)
    )
    assert 100 < plain < 1400
    assert spread == pytest.approx(plain, abs=4 * (2 * plain) ** 0.5)


def true_channel(matrix, is_data):
    """By element: the matrix's diagonal, once the spreading is undone."""
    spreading = ofdm.spreading("otfs", is_data.reshape(14, -1).sum(1))
    known = np.zeros(len(is_data), complex)
    known[is_data] = (matrix[is_data] @ spreading.conj().T).diagonal()
    at_pilots = np.flatnonzero(~is_data)
    known[at_pilots] = (known[at_pilots - 1] + known[at_pilots + 1]) / 2
    return known


def through_one_fade(link, frames, doppler_hz, seed):
    channel, faded = rs.Channel(link, "veh-a", np.inf, doppler_hz, seed=seed), []
    for frame in frames:
        channel.seek(0)
        faded.append(channel.apply(frame))
    return link.demodulate(faded)


@pytest.mark.unsanitized
@pytest.mark.parametrize("doppler_hz", [815, 4000])
def test_the_otfs_equaliser_is_as_good_as_full_matrix_lmmse(doppler_hz):
    """The whole matrix, with all interference between carriers, is measured symbol by symbol."""
    link, snr, losses_db = rs.Link.preset("otfs-1.5", resource_blocks=1), 10, []
    count, rng = link.data_elements, np.random.default_rng(0)
    is_data = Frame(link.settings).is_data.ravel()
    pilots = link.modulate(np.zeros(count))
    for seed in range(8):
        matrix = through_one_fade(link, link.modulate(np.eye(count)) - pilots, doppler_hz, seed).T
        errors = np.linalg.inv(np.eye(count) + matrix.conj().T @ matrix * snr)
        best = 1 / errors.diagonal().real.mean() - 1

        sent = np.exp(0.5j * np.pi * (rng.integers(4, size=(60, count)) + 0.5))
        noise = rng.standard_normal((60, 2 * len(is_data))).view(complex) / (2 * snr) ** 0.5
        grids = through_one_fade(link, link.modulate(sent), doppler_hz, seed) + noise
        known = np.tile(true_channel(matrix, is_data), (60, 1))
        symbols, _ = link.equalise(grids, known, abs(known) ** 2 * snr)
        losses_db.append(10 * np.log10(best * np.mean(abs(symbols - sent) ** 2)))
    assert np.mean(losses_db) < 0.3


@pytest.mark.unsanitized
def test_dft_spreading_lowers_the_peaks_of_4_qam():
    plain, spread = (
        np.quantile(symbol_peaks_db(rs.Link.preset("qpsk-r12", waveform=w), 1500, 1), 0.999)
        for w in ("ofdm", "dft-s-ofdm")
    )
    assert spread < plain - 2


@pytest.mark.unsanitized
@pytest.mark.parametrize(
    ("name", "doppler_hz", "snr_db"),
    [
        ("fast-1.5", 4000, 16),
        ("fast-1.5", 7000, 16),
        ("otfs-1.5", 4000, 16),
        ("fast-4.5", 2000, 26),
    ],
)
def test_the_snr_needed_in_a_fast_channel(name, doppler_hz, snr_db):
    assert lost(rs.Link.preset(name), "veh-a", snr_db, doppler_hz, 1500) < 15


@pytest.mark.parametrize("name", ["fast-1.5", "otfs-1.5"])
def test_a_jakes_spectrum_is_no_worse(name):
    link = rs.Link.preset(name)
    bits = random_bits(link, 30)
    heard = rs.Channel(link, "tdl-c", 14, 4000, continuous=True).apply(link.transmit(bits))
    assert np.array_equal(link.receive(heard).bits, bits)


def test_paths_between_the_cells_of_delay_and_doppler_are_found():
    """Two paths have 8 real unknowns, so 96 pilots leave under a tenth of their noise."""
    link, rng = rs.Link.preset("fast-1.5"), np.random.default_rng(0)
    symbol, subcarrier = np.mgrid[:14, :72]
    paths = ((1, 0.173, 0.0031), (0.6j, -0.097, 0.0377))
    channel = sum(
        g * np.exp(2j * np.pi * (f * symbol - d * subcarrier)) for g, f, d in paths
    ).ravel()
    sent = link.demodulate(link.transmit(random_bits(link, 50)))
    noise = rng.standard_normal((50, 2 * len(channel))).view(complex) * 0.2**0.5
    estimate, _, _ = link.estimate(sent * channel + noise)
    assert np.mean(abs(estimate - channel) ** 2) < 0.1 * 0.4


def test_interference_between_carriers_is_cancelled():
    """One path at a tenth of the spacing leaks (0.1 pi)^2 / 3 of its power: 15 dB down."""
    link = rs.Link.preset("fast-4.5")
    sent = link.transmit(random_bits(link, 5))
    grid = link.demodulate(sent * np.exp(2j * np.pi * 0.1 / 128 * np.arange(1920)))
    symbols, _ = link.equalise(grid, *link.estimate(grid)[:2])
    clean = link.demodulate(sent)[:, Frame(link.settings).is_data.ravel()]
    assert 10 * np.log10(np.mean(abs(symbols - clean) ** 2)) < -23


def test_at_120_khz_a_frame_lasts_an_eighth_of_a_millisecond():
    link = rs.Link.preset("coded-1.5", subcarrier_spacing=120e3)
    assert link.frame_samples / link.sample_rate == 125e-6
    assert lost(link, rs.DelayProfile.named("tdl-a", 30), 30, 3000, 20) == 0


def test_the_second_version_and_antennas_are_combined_before_despreading():
    link = rs.Link.preset("plain-4.5", waveform="otfs", antennas=2, transmissions=2)
    assert lost(link, "awgn", 5, 0, 4) == 0


@pytest.mark.threads
@pytest.mark.parametrize("waveform", SPREAD)
def test_the_blocks_despread(waveform):
    link, top, sink = (
        rs.Link.preset("qpsk-r12", waveform=waveform),
        gr.top_block(),
        blocks.vector_sink_b(),
    )
    bits = random_bits(link, 5)
    channel = rs.fading_channel(link, snr_db=25)
    top.connect(
        blocks.vector_source_b(bits.ravel()), rs.transmitter(link), channel, rs.receiver(link), sink
    )
    top.run()
    assert np.array_equal(sink.data(), bits.ravel())
