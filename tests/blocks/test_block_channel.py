# SPDX-License-Identifier: GPL-3.0-or-later
"""The Fading Channel block, the Error Counter and the constellation object."""

import numpy as np
import pytest
from flowgraphs import SMALL_CHUNKS, Flowgraph, items_of, random_payload, through
from gnuradio import blocks, digital, gr
from gnuradio import ringshape as rs

LINK = rs.Link.preset("rings-qpsk-23")


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"profile": "awgn", "snr_db": 3, "seed": 2**40},
        {"profile": "tdl-c", "continuous": True, "doppler_hz": 100},
        {"profile": rs.DelayProfile([0, 500], [0, -3]), "continuous": True, "causal": True},
        {"causal": True},
    ],
)
def test_the_block_equals_channel_whatever_the_chunks(settings):
    samples, graph = LINK.transmit(random_payload(LINK, 20)), Flowgraph(SMALL_CHUNKS)
    sink = graph.sink(graph.stage(rs.fading_channel(LINK, **settings), graph.source(samples)))
    graph.run()
    assert np.array_equal(items_of(sink), rs.Channel(LINK, **settings).apply(samples).ravel())


def test_a_causal_channel_takes_any_length_and_lags_by_its_latency():
    one_path = rs.DelayProfile([0], [0])
    channel = rs.fading_channel(LINK, one_path, snr_db=np.inf, doppler_hz=0, causal=True)
    pulse = np.zeros(333, np.complex64)
    pulse[100] = 1
    faded = through(channel, pulse)
    assert (faded.size, np.argmax(np.abs(faded))) == (333, 100 + channel.latency())


@pytest.mark.parametrize(
    "settings, text",
    [
        ({"snr_db": np.nan}, "snr_db is nan"),
        ({"snr_db": "loud"}, "snr_db is 'loud'"),
        ({"doppler_hz": -5}, "doppler_hz is -5"),
        ({"profile": "veh-b"}, "veh-b"),
        ({"seed": -1}, "seed is -1"),
    ],
)
def test_impossible_channel_settings(settings, text):
    with pytest.raises(ValueError, match=text):
        rs.fading_channel(LINK, **settings)


def test_setters_take_effect_and_a_refused_value_changes_nothing():
    samples = LINK.transmit(random_payload(LINK, 2))
    channel = rs.fading_channel(LINK, snr_db=0, doppler_hz=0)
    channel.set_snr_db(25)
    channel.set_doppler_hz(300)
    with pytest.raises(ValueError, match="doppler_hz is -1"):
        channel.set_doppler_hz(-1)
    expected = rs.Channel(LINK, snr_db=25, doppler_hz=300).apply(samples)
    assert np.array_equal(through(channel, samples), expected.ravel())


@pytest.mark.parametrize("outputs", [0, 2])
def test_the_counter_counts_whole_frames(outputs):
    sent, graph = random_payload(LINK, 6), Flowgraph(SMALL_CHUNKS)
    received = sent.copy()
    received[0, 0] ^= 1
    received[3, -3:] ^= 1
    received[5, :9] ^= 1
    cut_short = graph.source(received.ravel()[:-1])
    counter = graph.stage(rs.error_counter(LINK), graph.source(sent), cut_short)
    sinks = [graph.sink(counter, port) for port in range(outputs)]
    graph.run()
    counts = counter.counts()
    assert (counts.frames, counts.frame_errors, counts.bit_errors) == (5, 2, 4)
    assert counts.bits == 5 * LINK.payload_bits
    frames = np.arange(1, 6)
    rates = [[1, 1, 1, 4, 4] / (frames * LINK.payload_bits), [1, 1, 1, 2, 2] / frames]
    for sink, rate in zip(sinks, rates, strict=False):
        np.testing.assert_allclose(items_of(sink), rate, rtol=1e-6)
    counter.reset()
    assert counter.counts().frames == 0


def test_the_counter_lets_a_wide_link_hold_frames_back():
    link, graph = rs.Link(resource_blocks=273, qam=16), Flowgraph()
    source = graph.source(random_payload(link, 5))
    late = graph.stage(blocks.skiphead(gr.sizeof_char, 3 * link.payload_bits), source)
    counter = graph.stage(rs.error_counter(link), source, late)
    graph.run()
    assert counter.counts().frames == 2


@pytest.mark.parametrize("name", ["qam16-r38", "rings-qpsk-23", "rings-qam16-23", "coded-4.5"])
def test_stock_blocks_use_the_constellation_object(name):
    link = rs.Link.preset(name)
    own, stock = link.constellation, rs.constellation_object(link)
    numbers = np.uint8(own.labels)
    if name.startswith("rings"):
        numbers = np.uint8(own.labels + own.rings * link.settings["qam"])
    assert sorted(numbers) == list(range(stock.arity()))
    assert np.array_equal(through(digital.constellation_encoder_bc(stock), numbers), own.points)
    nearby = np.complex64(own.points + 0.02)
    assert np.array_equal(through(digital.constellation_decoder_cb(stock), nearby), numbers)


@pytest.mark.parametrize(
    "stock",
    [
        digital.constellation_16qam(),
        digital.constellation_qpsk(),
        digital.psk_constellation(8),
        digital.constellation_calcdist(
            [-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j], [1, 2, 3, 0], 4, 1
        ).base(),
    ],
)
def test_a_stock_constellation_keeps_the_labels_of_its_soft_decoder_through_the_blocks(stock):
    link = rs.Link.preset("plain-1.5", points=stock, code_rate=0.5)
    soft = [stock.calc_soft_dec(complex(*pair), 0.01) for pair in link.settings["points"]]
    labels = (np.array(soft) > 0) @ (1 << np.arange(stock.bits_per_symbol())[::-1])
    assert list(labels) == list(range(stock.arity()))
    bits = np.random.default_rng(0).integers(0, 2, 3 * link.payload_bits, np.uint8)
    assert np.array_equal(through(rs.receiver(link), through(rs.transmitter(link), bits)), bits)


def test_a_stock_constellation_with_a_repeated_label_is_refused_with_the_row():
    stock = digital.constellation_calcdist([-1, 1j, 1, -1j], [0, 1, 1, 3], 4, 1)
    with pytest.raises(ValueError, match="row 2 of the symbol map"):
        rs.Link(points=stock)
