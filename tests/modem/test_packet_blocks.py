# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem's blocks in flowgraphs: queues, tags, metadata and how they end."""

import itertools
import threading
import time

import numpy as np
import pmt
import pytest
from blocks.flowgraphs import SMALL_CHUNKS, Flowgraph, items_of, tags_of, through
from gnuradio import blocks, gr, pdu
from gnuradio import ringshape as rs
from modem_helpers import WORST_RADIO, bursts_of, impaired, random_packets, received, stream_of

PDUS = pmt.intern("pdus")


def as_pdu(data, **metadata):
    return pmt.cons(pmt.to_pmt(metadata), pmt.init_u8vector(len(data), list(data)))


def uhd_time(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def stored(graph, block, port="pdus"):
    """A function that gives the port's messages so far."""
    sink = blocks.message_debug()
    graph.msg_connect(block, port, sink, "store")
    return lambda: [sink.get_message(i) for i in range(sink.num_messages())]


def contents(messages):
    return [bytes(pmt.u8vector_elements(pmt.cdr(message))) for message in messages]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def loopback(link="coded-1.5", **options):
    graph = Flowgraph()
    transmitter, receiver = rs.packet_transmitter(link, **options), rs.packet_receiver(link)
    graph.connect(transmitter, receiver)
    return graph, transmitter, receiver, stored(graph, receiver)


@pytest.mark.unsanitized
def test_5000_packets_of_random_length_arrive_in_order():
    sent = random_packets(np.random.default_rng(0).integers(0, 500, 5000))
    graph, transmitter, receiver, messages = loopback()
    graph.start()
    assert all(map(transmitter.send, sent))
    transmitter.finish()
    graph.finish()
    assert contents(messages()) == sent
    assert receiver.counters()["samples"] == transmitter.counters()["samples"]
    assert receiver.counters()["bursts"] == 5000


@pytest.mark.parametrize("blocks", [6, 273])
def test_large_packets_and_frames_need_no_buffer_setting(blocks):
    sent = random_packets([10_000, 65_535])
    graph, transmitter, _, messages = loopback(rs.Link.preset("plain-4.5", resource_blocks=blocks))
    for packet in sent:
        transmitter._post(PDUS, as_pdu(packet))
    transmitter.finish()
    graph.run()
    assert contents(messages()) == sent


@pytest.mark.threads
def test_each_burst_arrives_before_the_next_is_sent():
    graph = Flowgraph()
    transmitter, receiver = rs.packet_transmitter(), rs.packet_receiver()
    graph.connect(transmitter, rs.impairments(3.84e6, **WORST_RADIO), receiver)
    messages = stored(graph, receiver)
    graph.start()
    for count in (1, 2, 3):
        transmitter.send(b"ping")
        wait_until(lambda count=count: len(messages()) == count)
        assert receiver.counters()["packets"] == count
    graph.stop()
    graph.finish()
    assert not transmitter.send(b"too late")


def test_a_finite_source_of_pdus_ends_the_flowgraph():
    sent = random_packets([50] * 300)
    graph, transmitter, _, messages = loopback()
    to_pdus = pdu.tagged_stream_to_pdu(gr.types.byte_t, "length")
    source = graph.source(np.frombuffer(b"".join(sent), np.uint8))
    graph.connect(source, blocks.stream_to_tagged_stream(1, 1, 50, "length"), to_pdus)
    graph.msg_connect(to_pdus, "pdus", transmitter, "pdus")
    graph.run()
    assert contents(messages()) == sent


def test_bursts_are_tagged_as_gr_uhd_expects():
    graph = Flowgraph(SMALL_CHUNKS)
    transmitter = graph.add(rs.packet_transmitter(gap_s=1e-4, length_tag="burst"))
    sink = graph.sink(transmitter)
    timed = pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), uhd_time(7, 0.25))
    transmitter._post(PDUS, as_pdu(b"a", link="qpsk-r12"))
    transmitter._post(PDUS, pmt.cons(timed, pmt.make_u8vector(400, 0)))
    transmitter.finish()
    graph.run()
    first, second = transmitter.burst_samples(1, "qpsk-r12"), transmitter.burst_samples(400)
    assert tags_of(sink, "tx_sob") == [(0, True), (first, True)]
    assert tags_of(sink, "tx_eob") == [(first - 1, True), (first + second - 1, True)]
    assert tags_of(sink, "burst") == [(0, first), (first, second)]
    assert tags_of(sink, "tx_time") == [(first, (7, 0.25))]
    modem = rs.BurstTransmitter()
    bursts = [modem.transmit(b"a", "qpsk-r12"), modem.transmit(bytes(400))]
    expected = np.concatenate([np.pad(burst, (0, 384)) for burst in bursts])
    np.testing.assert_array_equal(items_of(sink), expected)


def test_bad_pdus_and_a_full_queue_are_counted():
    graph, transmitter, _, messages = loopback(max_queue=3)
    bad = [
        pmt.intern("text"),
        pmt.cons(pmt.PMT_NIL, pmt.make_f32vector(3, 0)),
        pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), pmt.make_u8vector(3, 0)),
        as_pdu(bytes(65536)),
        as_pdu(b"x", link="nope"),
        as_pdu(b"x", link=3),
        as_pdu(b"x", tx_time=1.5),
    ]
    for message in [*bad, *(as_pdu(bytes([i])) for i in range(5))]:
        transmitter._post(PDUS, message)
    transmitter.finish()
    graph.run()
    assert contents(messages()) == [b"\0", b"\1", b"\2"]
    counters = transmitter.counters()
    assert (counters["malformed"], counters["dropped"], counters["packets"]) == (len(bad), 2, 3)


@pytest.mark.threads
def test_senders_wait_for_room_and_lose_nothing():
    graph, transmitter, _, messages = loopback(max_queue=2)
    assert [transmitter.send(b"early", timeout=0.01) for _ in range(3)] == [True, True, False]

    def send_all(name):
        for index in range(40):
            transmitter.send(bytes([name, index]))
            transmitter.set_backoff_db(12 + index)

    senders = [threading.Thread(target=send_all, args=[name]) for name in range(3)]
    graph.start()
    for step in ("start", "join"):
        for sender in senders:
            getattr(sender, step)()
    transmitter.finish()
    graph.finish()
    expected = [bytes(pair) for pair in itertools.product(range(3), range(40))]
    assert sorted(contents(messages())[2:], key=lambda data: data[0]) == expected


@pytest.mark.parametrize("chunks", [(), (1, 37), (211, 5003)])
def test_the_block_gives_what_the_class_gives_up_to_the_last_sample(chunks):
    stream = stream_of(random_packets([300, 0, 200]))
    stream[1500:3000] = 0
    stream = impaired(stream, **WORST_RADIO)[:-66]
    expected, counters = received(stream)
    graph = Flowgraph(chunks)
    receiver = graph.stage(rs.packet_receiver(), graph.source(stream))
    ports = {port: stored(graph, receiver, port) for port in ("failed", "pdus", "counters")}
    graph.run()
    messages = ports["failed"]() + ports["pdus"]()
    assert [packet.crc_ok for packet in expected] == [False, True, True]
    for message, data, packet in zip(messages, contents(messages), expected, strict=True):
        assert pmt.to_python(pmt.car(message)) | {"data": data} == packet._asdict()
    assert receiver.counters() == pytest.approx(counters | {"overflows": 0, "dropped": 0}, abs=1e-3)
    assert pmt.to_python(ports["counters"]()[-1]) == receiver.counters()


def test_time_tags_give_the_time_and_tell_an_overflow_from_a_retune():
    first, second, third = bursts_of([b"first", bytes(2000), b"third"])
    gap_at = len(first) + 5000
    times = {0: 0.5, 2000: 0.5 + 2000 / 3.84e6, gap_at: 0.75}
    tags = [
        gr.python_to_tag({"offset": at, "key": pmt.intern("rx_time"), "value": uhd_time(100, when)})
        for at, when in times.items()
    ]
    graph = Flowgraph()
    stream = np.concatenate([first, second[:5000], third])
    receiver = graph.stage(rs.packet_receiver(), graph.source(stream, tags))
    messages = stored(graph, receiver)
    graph.run()
    assert contents(messages()) == [b"first", b"third"]
    assert [pmt.to_python(pmt.car(message))["time"] for message in messages()] == [100.5, 100.75]
    assert (receiver.counters()["overflows"], receiver.counters()["truncated"]) == (1, 1)


def test_symbols_lie_on_the_constellation():
    link = rs.Link.preset("rings-qpsk-23")
    stream = impaired(stream_of([bytes(100)], link), carrier_offset_hz=5e4, delay_samples=0.3)
    graph = Flowgraph()
    messages = stored(graph, graph.stage(rs.packet_receiver(), graph.source(stream)), "symbols")
    graph.run()
    symbols = np.array(pmt.c32vector_elements(pmt.cdr(messages()[0])))[:851]
    assert abs(symbols[:, None] - link.constellation.points).min(axis=1).max() < 0.1


@pytest.mark.unsanitized
def test_a_stuck_consumer_cannot_make_the_queue_grow():
    graph = Flowgraph()
    transmitter, receiver = rs.packet_transmitter(), rs.packet_receiver()
    stuck = gr.basic_block("stuck", None, None)
    stuck.message_port_register_in(PDUS)
    graph.connect(transmitter, receiver)
    graph.msg_connect(receiver, "pdus", stuck, "pdus")
    graph.start()
    for _ in range(300):
        transmitter.send(b"")
    transmitter.finish()
    graph.finish()
    assert (stuck.nmsgs(PDUS), receiver.counters()["dropped"]) == (256, 44)


@pytest.mark.parametrize("chunks", [(), (1, 37)])
@pytest.mark.parametrize("length", [1, 3000])
def test_the_impairments_block_gives_what_the_class_gives(chunks, length):
    samples = stream_of([b""])[200:][:length]
    graph = Flowgraph(chunks)
    sink = graph.sink(graph.stage(rs.impairments(3.84e6, **WORST_RADIO), graph.source(samples)))
    graph.run()
    np.testing.assert_array_equal(items_of(sink), impaired(samples, **WORST_RADIO))


def test_each_setter_changes_its_impairment_and_a_refused_one_nothing():
    samples, block = stream_of([b""]), rs.impairments(3.84e6)
    for name, value in WORST_RADIO.items():
        with pytest.raises(ValueError, match=name):
            getattr(block, f"set_{name}")(1e30)
        getattr(block, f"set_{name}")(value)
    np.testing.assert_array_equal(through(block, samples), impaired(samples, **WORST_RADIO))


@pytest.mark.threads
def test_impairments_change_while_the_flowgraph_runs():
    graph, block, probe = Flowgraph(), rs.impairments(1e6), blocks.probe_signal_c()
    graph.connect(graph.source(np.ones(100, np.complex64), repeat=True), block, probe)
    graph.start()
    for step in range(1, 4):
        block.set_delay_samples(1000.5 * (step % 2))
        block.set_dc(step)
        wait_until(lambda step=step: abs(probe.level() - 1 - step) < 0.01)
    graph.stop()
    graph.finish()
