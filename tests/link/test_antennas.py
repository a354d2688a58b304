# SPDX-License-Identifier: GPL-3.0-or-later
"""Several receive antennas in links, channels, sweeps and blocks."""

import pickle

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.trials import run_frames

ONE = rs.Link.preset("coded-1.5")
TWO = ONE.replace(antennas=2)


def frames_of(link, count):
    bits = np.random.default_rng(0).integers(0, 2, (count, link.payload_bits), np.uint8)
    return bits, link.transmit(bits)


def white(shape, seed=1):
    pairs = np.random.default_rng(seed).standard_normal((*shape, 2)) / 2**0.5
    return pairs.view(complex)[..., 0]


def lost(link, channel, snr_db, frames, **options):
    trials = run_frames(
        link, channel, snr_db=snr_db, doppler_hz=815, seed=1, frames=frames, **options
    )
    return np.count_nonzero(trials.plain_errors + trials.shaping_errors)


@pytest.mark.parametrize("name", ["coded-1.5", "qpsk-r34", "rings-qpsk-23", "warped-4.5"])
@pytest.mark.parametrize("antennas", [2, 3, 4])
def test_every_receiver_takes_frames_by_antenna(name, antennas):
    link = rs.Link.preset(name, antennas=antennas)
    bits, sent = frames_of(link, 3)
    heard = rs.Channel(link, "veh-a", 40, 100).apply(sent)
    assert heard.shape == (3, antennas, link.frame_samples)
    assert np.array_equal(link.receive(heard).bits, bits)


def test_a_missing_antenna_is_refused():
    with pytest.raises(ValueError, match="2"):
        TWO.receive(frames_of(TWO, 3)[1])
    with pytest.raises(ValueError, match="antennas is 5"):
        ONE.replace(antennas=5)


def test_combining_weighs_each_antenna_by_its_own_noise():
    symbols, noise = (
        white((2, TWO.data_elements)),
        np.random.default_rng(2).uniform(0.1, 9, (2, TWO.data_elements)),
    )
    combined, variance = TWO.combine(symbols, noise)
    np.testing.assert_allclose(variance, 1 / (1 / noise).sum(0), rtol=1e-5)
    np.testing.assert_allclose(combined, (symbols / noise).sum(0) * variance, atol=1e-5)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_fades_have_the_correlation_asked_for_and_the_noises_none(correlation):
    link = ONE.replace(antennas=3)
    flat = rs.DelayProfile([0], [0])
    gains = rs.Channel(link, flat, 200, 0, correlation=correlation).apply(np.ones((1000, 1920)))[
        ..., 900
    ]
    found = gains.T @ gains.conj() / len(gains)
    np.testing.assert_allclose(
        found, correlation ** abs(np.subtract.outer(range(3), range(3))), atol=0.11
    )
    noise = rs.Channel(link, flat, 0, 0, correlation=correlation).apply(np.zeros(19200))
    np.testing.assert_allclose(noise @ noise.conj().T / 19200, np.eye(3), atol=0.04)


def test_the_first_antenna_meets_the_fades_of_a_single_one_and_a_copy_goes_on():
    sent = frames_of(ONE, 2)[1]
    channel = rs.Channel(TWO, correlation=0.5)
    assert np.array_equal(channel.apply(sent)[:, 0], rs.Channel(ONE).apply(sent))
    assert np.array_equal(pickle.loads(pickle.dumps(channel)).apply(sent), channel.apply(sent))


@pytest.mark.unsanitized
def test_in_noise_alone_twice_the_antennas_need_half_the_snr():
    link = rs.Link.preset("qpsk-r12")
    one, two = (
        lost(link.replace(antennas=n), "awgn", 1 - 10 * np.log10(n), 1500, perfect_csi=True)
        for n in (1, 2)
    )
    assert 100 < one < 1000
    assert two == pytest.approx(one, abs=4 * (2 * one) ** 0.5)


@pytest.mark.unsanitized
@pytest.mark.parametrize(("antennas", "snr_db"), [(2, 7.2), (4, 2.8)])
def test_the_snr_needed_in_veh_a(antennas, snr_db):
    assert lost(ONE.replace(antennas=antennas), "veh-a", snr_db, 2000) < 20


@pytest.mark.unsanitized
@pytest.mark.parametrize("level", [0, 1, 30, np.nan])
def test_a_dead_antenna_costs_nothing(level):
    bits, sent = frames_of(ONE, 400)
    live = rs.Channel(ONE, "veh-a", 8).apply(sent)
    alone = (ONE.receive(live).bits != bits).any(1).sum()
    both = np.stack([level * white(live.shape), live], axis=1)
    assert alone > 30
    assert (TWO.receive(both).bits != bits).any(1).sum() <= alone + 3


def test_an_interferer_from_another_direction_is_rejected():
    bits, sent = frames_of(TWO, 20)
    heard = rs.Channel(TWO, "awgn", 15).apply(sent)
    heard += 10 ** (25 / 20) * white((20, 1, 1920)) * np.array([[1], [1j]])
    assert np.array_equal(TWO.receive(heard).bits, bits)


def test_a_users_stage_sees_one_antenna_at_a_time():
    class Own(rs.Link):
        def estimate(self, grid):
            return super().estimate(grid)

    stock, own = (kind.preset("qpsk-r34", antennas=2) for kind in (rs.Link, Own))
    assert 0 < lost(stock, "veh-a", 6, 64) == lost(own, "veh-a", 6, 64)


def test_a_sweep_names_its_correlation_and_loses_more_with_it():
    apart, alike = (rs.simulate(TWO, 4, frames=300, correlation=value)[0] for value in (0, 1))
    assert alike["frame_errors"] > 2 * apart["frame_errors"]
    assert "correlation=1" in alike["channel"] + alike["impairments"]


@pytest.mark.threads
def test_the_blocks_give_what_the_arrays_do():
    _, sent = frames_of(TWO, 12)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    channel, receiver = rs.fading_channel(TWO, snr_db=3, correlation=0.3), rs.receiver(TWO)
    top.connect(blocks.vector_source_c(sent.ravel()), channel)
    for antenna in range(2):
        top.connect((channel, antenna), (receiver, antenna))
    top.connect(receiver, sink)
    top.run()
    expected = TWO.receive(rs.Channel(TWO, snr_db=3, correlation=0.3).apply(sent))
    assert expected.ok.sum() > 0
    assert np.array_equal(sink.data(), expected.bits.ravel())
