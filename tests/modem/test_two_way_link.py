# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link on samples: its bursts, two stations in a channel, and the block."""

import struct
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, channels, gr
from gnuradio import ringshape as rs
from gnuradio.pdu import pdu_remove
from gnuradio.ringshape.modem.two_way.station import FIRST_STEP_ID, STEPS, Station
from gnuradio.ringshape.modem.two_way.streams import Parcel
from gnuradio.ringshape.modem.two_way.wire import Burst, Kind
from gnuradio.ringshape.sim.two_stations import TwoStations
from modem_helpers import RMS, random_packets, received, stream_of, with_noise
from oracles import burst as oracle


@pytest.mark.unsanitized
@pytest.mark.parametrize("kind", [Kind.FIRST, Kind.SECOND_VERSION])
@pytest.mark.parametrize("step", range(len(STEPS)))
def test_bursts_are_as_documented(step, kind, request):
    rate, qam = STEPS[step]
    page = (request.config.rootpath / "docs" / "burst-format.md").read_text()
    assert f"| {FIRST_STEP_ID + step} | {rate:g} | {qam} |" in page
    link = rs.Link.preset("plain-1.5", payload_rate=rate, qam=qam)
    frames = random_packets([link.payload_bits // 8] * 2)
    sent = Station(channel_filter=False).modulate(
        Burst(f"step-{rate:g}", kind, 0xABC, 0xFFF, frames), False
    )
    header = struct.pack(">BBI", 2, 112 + step, 1 << 26 | kind << 24 | 0xABCFFF)
    expected = RMS * oracle.two_way_burst(link, header, frames, 0xFFF, kind == Kind.SECOND_VERSION)
    np.testing.assert_allclose(sent, expected, atol=2e-5)


def test_the_two_kinds_of_receiver_pass_over_each_others_bursts():
    station = Station()
    packets, counters = received(station.modulate(station.protocol.next_burst(0), True))
    assert (packets, counters["unknown_links"]) == ([], 1)
    assert station.demodulate(np.pad(stream_of([b"one way"]), (0, 9000))) == []


def test_the_silence_after_a_last_burst_lets_the_peer_decode_it():
    sender, receiver = Station(), Station()
    for now in range(20):
        burst = sender.protocol.next_burst(now)
        [heard] = receiver.demodulate(np.pad(sender.modulate(burst, True), (37 * now, 0)))
        assert heard.frames == list(burst.frames)


def test_a_frame_is_completed_by_its_second_version_but_not_by_a_new_frame():
    station, frames = Station(), random_packets([486] * 4)

    def decoded(kind, seed):
        sent = station.modulate(Burst("step-4.5", kind, seed, 7, frames), True)
        return station.demodulate(with_noise(sent, 9, seed=seed))[0].frames

    assert decoded(Kind.FIRST, 0) == decoded(Kind.REPEAT, 1) == [None] * 4
    assert decoded(Kind.SECOND_VERSION, 2) == frames
    assert [decoded(Kind.FIRST, seed) for seed in range(4)] == [[None] * 4] * 4


def carried(pair, packets, seconds):
    sender, receiver = (station.protocol for station in pair.stations)
    for packet in packets:
        sender.waiting.put(Parcel(packet))
    end, got = pair.now + seconds, []
    while pair.now < end and sender.unconfirmed_packets:
        pair.step()
        got += [receiver.inbox.take().data for _ in range(len(receiver.inbox))]
    return got


@pytest.mark.unsanitized
@pytest.mark.parametrize(("snr_db", "doppler_hz", "least_mbps"), [(3, 815, 0.8), (25, 5, 4.5)])
def test_goodput_in_veh_a(snr_db, doppler_hz, least_mbps):
    packets = random_packets([1250] * round(50 * least_mbps))
    assert carried(TwoStations(snr_db=snr_db, doppler_hz=doppler_hz), packets, 0.6) == packets


@pytest.mark.unsanitized
def test_a_drop_of_20_db_in_mid_transfer_loses_nothing():
    pair, packets = TwoStations(snr_db=26, doppler_hz=100), random_packets([1500] * 80)
    got = carried(pair, packets, 0.1)
    for path in pair.paths:
        path.channel.set_snr_db(6)
    assert 0 < len(got) < len(packets)
    assert got + carried(pair, [], 2) == packets


@pytest.mark.parametrize(
    ("link", "antennas"),
    [
        ("rings-qpsk-23", 1),
        (["coded-1.5", "coded-4.5"], 2),
        ([rs.Link.preset("plain-2.5", resource_blocks=11), "auto"], 1),
    ],
)
def test_other_links_grids_and_antennas(link, antennas):
    pair, packets = (
        TwoStations(link, 0.004, antennas, profile="awgn", snr_db=25),
        random_packets([0, 9, 9000]),
    )
    assert carried(pair, packets, 0.3) == packets


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"link": "codd-1.5"}, "coded-1.5"),
        ({"link": []}, "0 links"),
        ({"link": rs.Link.preset("plain-1.5", resource_blocks=2)}, "resource_blocks is 2"),
        ({"link": rs.Link.preset("plain-1.5", payload_bits=64)}, "64 payload bits"),
        ({"antennas": 5}, "antennas is 5"),
        ({"timeout_s": float("nan")}, "timeout_s is nan"),
        ({"max_queue": 0}, "max_queue is 0"),
    ],
)
def test_wrong_arguments_are_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        rs.two_way_link(**arguments)


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def stored(sink):
    return [sink.get_message(i) for i in range(sink.num_messages())]


def bytes_of(sink):
    return [bytes(pmt.u8vector_elements(pmt.cdr(pdu))) for pdu in stored(sink)]


def pdu(data, **meta):
    return pmt.cons(pmt.to_pmt(meta), pmt.init_u8vector(len(data), list(data)))


def feed(feeder, message):
    feeder.message_port_pub(pmt.intern("pdus"), message)


@pytest.fixture
def top():
    flowgraph = gr.top_block()
    yield flowgraph
    flowgraph.stop()
    flowgraph.wait()


@pytest.mark.unsanitized
def test_two_blocks_in_one_flowgraph_through_stock_channels(top):
    first, second, feeder, sink = (
        rs.two_way_link(),
        rs.two_way_link(),
        pdu_remove(pmt.PMT_T),
        blocks.message_debug(),
    )
    top.connect(first, channels.channel_model(0.1, 1e-3, 1.00002, [1, 0.3j]), second)
    top.connect(second, channels.channel_model(0.1, -1e-3), first)
    top.msg_connect(feeder, "pdus", first, "pdus")
    top.msg_connect(second, "received", sink, "store")
    top.start()
    packets = random_packets([0, 1, 65535, *[300] * 400])
    for packet in packets:
        feed(feeder, pdu(packet))
    for wrong in (pmt.PMT_T, pdu(bytes(65536))):
        feed(feeder, wrong)
    assert second.send(b"back")
    assert first.receive(60) == b"back"
    wait_for(lambda: sink.num_messages() == len(packets))
    assert bytes_of(sink) == packets
    assert first.drain(60)
    assert first.receive(0) is None
    counters = first.counters()
    assert (counters["confirmed_packets"], counters["malformed"]) == (len(packets), 2)


@pytest.mark.unsanitized
def test_without_a_peer_the_queue_pushes_back_and_every_packet_is_reported(top):
    station, feeder = (
        rs.two_way_link(timeout_s=1, max_queue=3),
        pdu_remove(pmt.PMT_T),
    )
    events, undelivered = blocks.message_debug(), blocks.message_debug()
    top.connect(station, blocks.copy(8), station)  # it hears only itself
    top.msg_connect(feeder, "pdus", station, "pdus")
    top.msg_connect(station, "events", events, "store")
    top.msg_connect(station, "undelivered", undelivered, "store")
    assert [station.send(bytes([n]), 0) for n in range(4)] == [True, True, True, False]
    top.start()
    feed(feeder, pdu(b"late", mine=5))
    wait_for(lambda: events.num_messages() == 3 and undelivered.num_messages() == 4)
    assert [pmt.to_python(e)["event"] for e in stored(events)] == [
        "queue_full",
        "no_peer",
        "queue_ready",
    ]
    assert bytes_of(undelivered) == [b"late", b"\0", b"\1", b"\2"]
    assert pmt.to_python(pmt.car(stored(undelivered)[0])) == {"mine": 5, "reason": "queue_full"}
    assert not station.drain(0)
