# SPDX-License-Identifier: GPL-3.0-or-later
"""Tags, the ends of streams, and wrong input."""

import subprocess
import sys
import time

import numpy as np
import pytest
from flowgraphs import SMALL_CHUNKS, Flowgraph, items_of, random_payload, tag, tags_of, through
from gnuradio import blocks, gr
from gnuradio import ringshape as rs

LINK = rs.Link.preset("rings-qpsk-23")


@pytest.mark.parametrize("name", ["qpsk-r12", "rings-qpsk-23", "coded-1.5"])
def test_tags_pass_once_and_keep_their_place(name):
    link, graph = rs.Link.preset(name), Flowgraph(SMALL_CHUNKS)
    bits = link.payload_bits
    marks = [tag(0, "first", 1), tag(bits, "twice", 5), tag(bits, "twice", 6)]
    marks += [tag(bits + bits // 2, "middle"), tag(2 * bits, "first", 2), tag(3 * bits - 1, "last")]
    sent = graph.transmit_stages(link, graph.source(random_payload(link, 3), marks))
    faded = graph.stage(rs.fading_channel(link), sent)
    on_air, received = graph.sink(faded), graph.sink(graph.receive_stages(link, faded))
    graph.run()
    for sink, length in ((on_air, link.frame_samples), (received, bits)):
        assert tags_of(sink, "first") == [(0, 1), (2 * length, 2)]
        assert tags_of(sink, "last") == [(3 * length - 1, 0)]
        assert tags_of(sink, "twice") == [(length, 5), (length, 6)]
        [(offset, _)] = tags_of(sink, "middle")
        assert offset == pytest.approx(1.5 * length, abs=10)


def test_a_tag_on_a_later_input_passes_too():
    graph = Flowgraph()
    message = graph.source(np.zeros(2 * LINK.message_bits, np.uint8))
    shaping = graph.source(np.zeros(2 * LINK.shaping_bits, np.uint8), [tag(LINK.shaping_bits, "x")])
    sink = graph.sink(graph.stage(rs.payload_joiner(LINK), message, shaping))
    graph.run()
    assert tags_of(sink, "x") == [(LINK.payload_bits, 0)]


@pytest.mark.parametrize("frames, extra", [(0, 0), (0, 5), (1, 0), (3, 1919), (70, 1)])
def test_a_finite_stream_delivers_its_last_whole_frame(frames, extra):
    payload = random_payload(LINK, frames + 1)
    samples = LINK.transmit(payload).ravel()[: frames * LINK.frame_samples + extra]
    assert np.array_equal(through(rs.receiver(LINK), samples), payload[:frames].ravel())


@pytest.mark.parametrize("name", ["qpsk-r12", "rings-qpsk-23"])
def test_a_head_block_downstream_ends_an_endless_source(name):
    link, graph = rs.Link.preset(name), Flowgraph()
    payload = random_payload(link, 1)
    samples = graph.stage(rs.transmitter(link), graph.source(payload, repeat=True))
    head = blocks.head(gr.sizeof_char, 5 * link.payload_bits)
    sink = graph.sink(graph.stage(head, graph.stage(rs.receiver(link), samples)))
    graph.run()
    assert np.array_equal(items_of(sink), np.tile(payload.ravel(), 5))


def test_a_second_run_starts_on_a_frame_again():
    graph = Flowgraph()
    source = graph.source(random_payload(LINK, 3).ravel()[:-7])
    samples = graph.stage(rs.transmitter(LINK), source)
    sink = graph.sink(graph.stage(rs.fading_channel(LINK), samples))
    graph.run()
    source.rewind()
    graph.run()
    first, second = items_of(sink).reshape(2, 2 * LINK.frame_samples)
    assert np.array_equal(first, second)


def test_locking_the_flowgraph_does_not_replay_the_noise():
    graph = Flowgraph([500])
    silence = graph.source(np.zeros(500, np.complex64), repeat=True)
    slow = graph.stage(blocks.throttle(gr.sizeof_gr_complex, 1e5), silence)
    sink = graph.sink(graph.stage(rs.fading_channel(LINK, "awgn", causal=True), slow))
    graph.start()
    for _ in range(3):
        goal, deadline = sink.nitems_read(0) + 5000, time.monotonic() + 60
        while sink.nitems_read(0) < goal and time.monotonic() < deadline:
            time.sleep(0.001)
        graph.lock()
        graph.unlock()
    graph.stop()
    graph.wait()
    noise = items_of(sink)
    assert noise.size >= 15000 and np.count_nonzero(noise == noise[100]) == 1


def test_ports_that_a_link_does_not_need_may_stay_unconnected():
    link, graph = rs.Link.preset("qpsk-r12"), Flowgraph()
    payload = random_payload(link, 2)
    stages = (rs.payload_splitter, rs.ldpc_encoder, rs.ring_mapper, rs.ofdm_modulator)
    chain = [make(link) for make in stages]
    graph.connect(graph.source(payload), *chain)
    sink = graph.sink(chain[-1])
    graph.run()
    assert np.array_equal(items_of(sink), link.transmit(payload).ravel())


@pytest.mark.parametrize(
    "name, make", [("rings-qpsk-23", "ring_mapper"), ("coded-1.5", "ldpc_encoder")]
)
def test_a_port_that_the_link_needs_must_be_connected(name, make):
    with pytest.raises(RuntimeError, match=make):
        through(getattr(rs, make)(rs.Link.preset(name)), np.zeros(10, np.uint8))


def test_a_ring_that_does_not_exist_ends_the_stream():
    rings = np.zeros((3, LINK.ring_choices), np.uint8)
    rings[1, 4] = 2
    symbols = through(rs.ring_mapper(LINK), np.zeros(3 * LINK.coded_bits, np.uint8), rings)
    assert symbols.size == LINK.data_elements


def test_messages_name_what_went_wrong():
    script = """
from gnuradio import blocks, gr, ringshape as rs
link = rs.Link.preset("qpsk-r12")
for bits, repeat in (([1] * 2000 + [200] + [0] * 999, True), ([1] * 870, False)):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_b(bits, repeat), rs.transmitter(link), sink)
    graph.run()
    print(len(sink.data()) / link.frame_samples, "frames")
"""
    command = [sys.executable, "-c", script]
    text = subprocess.check_output(command, stderr=subprocess.STDOUT, text=True, timeout=120)
    assert "'payload' holds 200 at item 2000; allowed: 0 to 1" in text
    assert "ended 6 items into a frame of 864" in text
    assert "2.0 frames" in text and "1.0 frames" in text


@pytest.mark.parametrize(
    "make", ["equaliser", "receiver", "fading_channel", "error_counter", "constellation_object"]
)
def test_a_name_in_place_of_a_link_is_refused(make):
    with pytest.raises(ValueError, match="link is 'qpsk-r12'; allowed: a Link"):
        getattr(rs, make)("qpsk-r12")


@pytest.mark.unsanitized
def test_work_on_arrays_loads_neither_the_runtime_nor_a_display():
    script = """
import sys
from gnuradio import ringshape as rs
rs.Link.preset("qpsk-r12")
print([name for name in ("gnuradio.gr", "PyQt5", "matplotlib") if name in sys.modules])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
