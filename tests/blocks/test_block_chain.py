# SPDX-License-Identifier: GPL-3.0-or-later
"""The chain of stages, the hierarchical blocks and Link agree exactly."""

import numpy as np
import pytest
from flowgraphs import SMALL_CHUNKS, Flowgraph, items_of, random_payload, tags_of, through
from gnuradio import ringshape as rs


def faded_frames(link, frames):
    """Payload and samples, every other frame too noisy to decode."""
    payload = random_payload(link, frames)
    sent = link.transmit(payload)
    samples = rs.Channel(link, snr_db=30).apply(sent)
    samples[1::2] = rs.Channel(link, snr_db=-3).apply(sent)[1::2]
    return payload, samples


def assert_same_as_link(sink, link, samples):
    expected = link.receive(samples)
    starts = [frame * link.payload_bits for frame in range(len(samples))]
    assert np.array_equal(items_of(sink), expected.bits.ravel())
    assert tags_of(sink, "frame_ok") == list(zip(starts, expected.ok, strict=True))
    offsets, snr_db = zip(*tags_of(sink, "frame_snr_db"), strict=True)
    assert list(offsets) == starts
    np.testing.assert_array_equal(np.float32(snr_db), expected.snr_db)
    return expected


def compare_with_link(link, frames, graph):
    payload, samples = faded_frames(link, frames)
    transmitters = [
        graph.sink(graph.transmit_stages(link, graph.source(payload))),
        graph.sink(graph.stage(rs.transmitter(link), graph.source(payload))),
    ]
    grid = graph.stage(rs.ofdm_demodulator(link), graph.source(samples))
    receivers = [
        graph.sink(graph.stage(rs.receiver(link), graph.source(samples))),
        graph.sink(graph.stage(rs.iterative_decoder(link), grid)),
    ]
    if link.settings["receiver"] != "iterative":
        receivers.append(graph.sink(graph.receive_stages(link, graph.source(samples))))
    graph.run()
    for sink in transmitters:
        assert np.array_equal(items_of(sink), link.transmit(payload).ravel())
    for sink in receivers:
        expected = assert_same_as_link(sink, link, samples)
    assert expected.ok.any() and not expected.ok.all()


@pytest.mark.parametrize("chunks", [(), SMALL_CHUNKS], ids=["default", "small"])
@pytest.mark.parametrize("name", rs.Link.presets()[:8])
def test_paper_presets_whatever_the_chunks(name, chunks):
    graph = Flowgraph(chunks, seed=rs.Link.presets().index(name))
    compare_with_link(rs.Link.preset(name), 9, graph)


@pytest.mark.parametrize(
    "name, overrides",
    [
        ("rings-qam16-23", {"receiver": "aided", "demapper": "max-log"}),
        ("rings-qpsk-15", {"receiver": "iterative"}),
        ("qpsk-r12", {"resource_blocks": 1, "pilots": "type2", "crc": "crc16"}),
        ("coded-1.5", {}),
        ("coded-1.5", {"receiver": "aided"}),
        ("coded-4.5", {}),
        ("coded-4.5", {"receiver": "paper"}),
    ],
)
def test_other_links(name, overrides):
    compare_with_link(rs.Link.preset(name, **overrides), 6, Flowgraph(SMALL_CHUNKS))


def test_one_item_at_a_time():
    link = rs.Link.preset("rings-qpsk-15", resource_blocks=1)
    payload, graph = random_payload(link, 2), Flowgraph([1])
    samples = graph.transmit_stages(link, graph.source(payload))
    sink = graph.sink(graph.receive_stages(link, samples))
    graph.run()
    assert np.array_equal(items_of(sink), payload.ravel())


@pytest.mark.parametrize("name", ["qpsk-r12", "rings-qam16-23", "coded-1.5"])
def test_273_blocks_need_no_buffer_setting(name):
    link, graph = rs.Link.preset(name, resource_blocks=273), Flowgraph()
    source = graph.source(random_payload(link, 3))
    samples = graph.stage(rs.transmitter(link), source)
    samples = graph.stage(rs.fading_channel(link, "awgn", snr_db=35), samples)
    counter = graph.stage(rs.error_counter(link), source, graph.stage(rs.receiver(link), samples))
    graph.run()
    assert (counter.counts().frames, counter.counts().bit_errors) == (3, 0)


def test_the_optional_outputs_of_the_iterative_decoder():
    link, graph = rs.Link.preset("coded-1.5"), Flowgraph()
    payload, samples = faded_frames(link, 4)
    grid = graph.stage(rs.ofdm_demodulator(link), graph.source(samples))
    decoder = graph.stage(rs.iterative_decoder(link), grid)
    bits, ok, snr_db, channel = (graph.sink(decoder, port) for port in range(4))
    graph.run()
    expected = assert_same_as_link(bits, link, samples)
    assert np.array_equal(items_of(ok), expected.ok)
    assert np.array_equal(items_of(snr_db), expected.snr_db)
    sent, faded = link.demodulate(link.transmit(payload[2])), link.demodulate(samples[2])
    residue = faded - items_of(channel).reshape(4, -1)[2] * sent
    assert np.mean(np.abs(residue) ** 2) < 0.03 * np.mean(np.abs(faded) ** 2)


@pytest.mark.parametrize("name", ["rings-qpsk-23", "coded-1.5"])
def test_a_spoilt_frame_leaves_its_neighbours_intact(name):
    link, graph = rs.Link.preset(name), Flowgraph()
    payload = random_payload(link, 7)
    samples = link.transmit(payload)
    samples[1], samples[3], samples[5] = 0, np.nan, np.inf
    sink = graph.sink(graph.stage(rs.receiver(link), graph.source(samples)))
    graph.run()
    assert [ok for _, ok in tags_of(sink, "frame_ok")] == [True, False] * 3 + [True]
    assert np.array_equal(items_of(sink).reshape(payload.shape)[::2], payload[::2])


@pytest.mark.parametrize("level", [1e-9, 1e9])
def test_any_signal_level(level):
    link = rs.Link.preset("rings-qam16-23")
    payload = random_payload(link, 2)
    samples = rs.Channel(link, "awgn", snr_db=30).apply(link.transmit(payload))
    received = through(rs.receiver(link), (samples * level).astype(np.complex64))
    assert np.array_equal(received, payload.ravel())
