# SPDX-License-Identifier: GPL-3.0-or-later
"""Every public block through odd chunks, tags, an early end, a restart, and lock and unlock."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
import pmt
import pytest
from flowgraphs import SMALL_CHUNKS, Flowgraph, items_of, random_payload, tag, tags_of, wait_until
from gnuradio import blocks, channels, gr
from gnuradio import ringshape as rs

LINK = rs.Link.preset("rings-qpsk-15")
FRAMES = 4
PAYLOAD = random_payload(LINK, FRAMES)
PLAIN, SHAPING = LINK.split(PAYLOAD)
RINGS = LINK.encode_shaping(SHAPING)
CODEWORD = LINK.encode_ldpc(PLAIN, RINGS)
SYMBOLS = LINK.map(CODEWORD, RINGS)
SAMPLES = LINK.modulate(SYMBOLS)
GRID = LINK.demodulate(SAMPLES)
CHANNEL, SINR, _ = LINK.estimate(GRID)
EQUALISED, NOISE = LINK.equalise(GRID, CHANNEL, SINR)
LLR = LINK.demap(EQUALISED, NOISE)
OPENING = 1188
PACKETS = [bytes([i]) * 100 for i in range(FRAMES)]
BURSTS = np.array(list(map(rs.BurstTransmitter(LINK).transmit, PACKETS)))


def frames_in_bursts():
    graph = Flowgraph()
    sink = graph.sink(graph.stage(rs.preamble_inserter(LINK, 1), graph.source(SAMPLES)))
    graph.run()
    return items_of(sink).reshape(FRAMES, -1)


@dataclass
class Case:
    """The inputs and the first output have a row for each frame."""

    make: object
    inputs: list
    output: np.ndarray
    tag_from: int = 0  # a tag on this item of a frame
    tag_to: int | None = 0  # comes out on this one
    lag: int = 0  # items of silence before the output
    takes_part_of_a_frame: bool = False
    tolerance: float = 0


def stage(name, inputs, output):
    return Case(lambda: getattr(rs, name)(LINK), inputs, output)


STILL = (LINK, rs.DelayProfile([0], [0], [True]), np.inf, 0, True, True)
LATENCY = rs.Channel(*STILL).latency
STILL_GAIN = rs.Channel(*STILL).apply(np.ones(99))[-1]
FRAME_BURSTS = frames_in_bursts()
STREAM_BLOCKS = {
    "payload_splitter": stage("payload_splitter", [PAYLOAD], PLAIN),
    "shaping_encoder": stage("shaping_encoder", [SHAPING], RINGS),
    "ldpc_encoder": stage("ldpc_encoder", [PLAIN, RINGS], CODEWORD),
    "ring_mapper": stage("ring_mapper", [CODEWORD, RINGS], SYMBOLS),
    "ofdm_modulator": stage("ofdm_modulator", [SYMBOLS], SAMPLES),
    "ofdm_demodulator": stage("ofdm_demodulator", [SAMPLES], GRID),
    "channel_estimator": stage("channel_estimator", [GRID], CHANNEL),
    "equaliser": stage("equaliser", [GRID, CHANNEL, SINR], EQUALISED),
    "shaped_demapper": stage("shaped_demapper", [EQUALISED, NOISE], LLR),
    "ldpc_decoder": stage("ldpc_decoder", [LLR], PLAIN),
    "shaping_decoder": stage("shaping_decoder", [EQUALISED, NOISE, PLAIN], SHAPING),
    "payload_joiner": stage("payload_joiner", [PLAIN, SHAPING], PAYLOAD),
    "iterative_decoder": stage("iterative_decoder", [GRID], PAYLOAD),
    "transmitter": stage("transmitter", [PAYLOAD], SAMPLES),
    "receiver": stage("receiver", [SAMPLES], PAYLOAD),
    "error_counter": Case(
        lambda: rs.error_counter(LINK), [PAYLOAD, 1 - PAYLOAD], np.ones((FRAMES, 1)), tag_to=None
    ),
    "fading_channel": Case(
        lambda: rs.fading_channel(*STILL),
        [SAMPLES],
        STILL_GAIN * SAMPLES,
        50,
        50,
        LATENCY,
        True,
        1e-5,
    ),
    "impairments": Case(
        lambda: rs.impairments(3.84e6, delay_samples=500),
        [SAMPLES],
        SAMPLES,
        50,
        50,
        500,
        True,
        1e-5,
    ),
    "preamble_inserter": Case(
        lambda: rs.preamble_inserter(LINK, 1), [SAMPLES], FRAME_BURSTS, 50, OPENING + 50
    ),
    # It sets its own level and phase, so its frames are compared once decoded.
    "frame_synchroniser": Case(
        lambda: rs.frame_synchroniser(LINK), [FRAME_BURSTS], SAMPLES, OPENING + 50, 50
    ),
}
PACKET_BLOCKS = ("packet_transmitter", "packet_receiver", "two_way_link")
NO_BLOCKS = (
    "ldpc_encoder_definition",
    "ldpc_decoder_definition",
    "constellation_object",
    "simulate",
    "Results",
    "measure_aclr",
    "measure_evm",
    "information_rates",
    "rates_from_llrs",
    "measure_papr",
    "measure_spectrum",
    "tune_usrp",
)
each_stream_block = pytest.mark.parametrize("name", STREAM_BLOCKS)


def test_every_public_block_is_on_the_list():
    assert set(rs._LAZY) == {*STREAM_BLOCKS, *PACKET_BLOCKS, *NO_BLOCKS}


def assert_output(name, items, frames):
    case = STREAM_BLOCKS[name]
    if name == "frame_synchroniser":
        assert np.array_equal(LINK.receive(items.reshape(-1, 1920)).bits, PAYLOAD[:frames])
        return
    expected = np.append(np.zeros(case.lag), case.output[:frames])
    if case.takes_part_of_a_frame:
        assert len(items) >= len(expected) - case.lag
        items, expected = items[: len(expected)], expected[: len(items)]
    np.testing.assert_allclose(items, expected, rtol=0, atol=case.tolerance)


def wired(name, graph, sources):
    block = graph.stage(STREAM_BLOCKS[name].make(), *sources)
    for port in range(1, block.output_signature().min_streams()):
        graph.sink(block, port)
    return graph.sink(block)


@each_stream_block
def test_odd_chunks_and_tags(name):
    case, graph = STREAM_BLOCKS[name], Flowgraph(SMALL_CHUNKS)
    marks = [tag(f * case.inputs[0].shape[1] + case.tag_from, "mark", f) for f in range(FRAMES)]
    others = map(graph.source, case.inputs[1:])
    sink = wired(name, graph, [graph.source(case.inputs[0], marks), *others])
    graph.run()
    assert_output(name, items_of(sink), FRAMES)
    places = (
        () if case.tag_to is None else range(case.lag + case.tag_to, 10**6, case.output.shape[1])
    )
    assert tags_of(sink, "mark") == list(zip(places, range(FRAMES), strict=False))


@each_stream_block
@pytest.mark.parametrize("frames", [0, 2])
def test_an_early_end_and_a_restart(name, frames):
    graph = Flowgraph()
    cut = [
        rows.ravel()[: int((frames + 0.6) * rows.shape[1])] for rows in STREAM_BLOCKS[name].inputs
    ]
    sources = list(map(graph.source, cut))
    sink = wired(name, graph, sources)
    for _ in range(2):
        graph.run()
        assert_output(name, items_of(sink), frames)
        sink.reset()
        for source in sources:
            source.rewind()


def lock_and_unlock(graph, while_still):
    graph.lock()
    time.sleep(0.02)  # lock() returns before the threads have ended
    while_still()
    graph.unlock()


def stop_and_start(graph, while_still):
    graph.stop()
    graph.wait()
    while_still()
    graph.start()


each_interruption = pytest.mark.parametrize("interrupt", [lock_and_unlock, stop_and_start])


@each_stream_block
@each_interruption
def test_an_interruption_in_the_middle_of_a_frame(name, interrupt):
    """Each input stalls part of the way through a frame, and afterwards brings whole ones."""
    case, graph = STREAM_BLOCKS[name], Flowgraph()
    sources = [Tap(rows.ravel()[: int(1.6 * rows.shape[1])]) for rows in case.inputs]
    sink = wired(name, graph, sources)
    graph.start()
    wait_until(lambda: len(sink.data()) >= case.output.shape[1])
    time.sleep(0.02)

    def refill():
        sink.reset()
        for source, rows in zip(sources, case.inputs, strict=True):
            source.items, source.ends = rows.ravel(), True

    interrupt(graph, refill)
    graph.finish()
    items = items_of(sink)
    if name == "fading_channel" and interrupt is lock_and_unlock:
        items[:LATENCY] = 0  # its echo of the old stream
    assert_output(name, items, FRAMES)


class Tap(gr.sync_block):
    """A source that waits when it runs dry, unless it `ends`."""

    def __init__(self, items):
        super().__init__("tap", None, [items.dtype])
        self.items, self.ends = items, False

    def work(self, input_items, output_items):
        count = min(len(self.items), len(output_items[0]))
        output_items[0][:count], self.items = self.items[:count], self.items[count:]
        return count or (-1 if self.ends else 0)


def modem(chunks=()):
    graph, store = Flowgraph(chunks), blocks.message_debug()
    transmitter, receiver = (
        graph.add(rs.packet_transmitter(LINK)),
        graph.add(rs.packet_receiver(LINK)),
    )
    throttle = graph.add(blocks.throttle(gr.sizeof_gr_complex, 2e6))
    graph.connect(transmitter, throttle, receiver)
    graph.msg_connect(receiver, "pdus", store, "store")

    def delivered():
        return [
            bytes(pmt.u8vector_elements(pmt.cdr(store.get_message(i))))
            for i in range(store.num_messages())
        ]

    return graph, transmitter, delivered


def test_packet_blocks_in_odd_chunks_with_tags_and_a_restart():
    graph, transmitter, delivered = modem(SMALL_CHUNKS)
    samples = graph.sink(transmitter)
    for run in (1, 2):
        graph.start()
        assert all(map(transmitter.send, PACKETS))
        transmitter.finish()
        graph.finish()
        assert delivered() == PACKETS * run
        assert [place for place, _ in tags_of(samples, "tx_sob")] == list(
            range(0, BURSTS.size, BURSTS.shape[1])
        )
        samples.reset()


def test_the_packet_receiver_at_an_early_end():
    graph, receiver = Flowgraph(), rs.packet_receiver(LINK)
    graph.stage(receiver, graph.source(BURSTS.ravel()[: int(2.6 * BURSTS.shape[1])]))
    graph.run()
    assert [receiver.counters()[name] for name in ("packets", "truncated")] == [2, 1]


@each_interruption
def test_packet_blocks_send_a_broken_off_burst_again(interrupt):
    graph, transmitter, delivered = modem([1000])
    long_packet = bytes(range(256)) * 200
    graph.start()
    transmitter.send(long_packet)
    wait_until(lambda: transmitter.counters()["samples"] > 30_000)
    with ThreadPoolExecutor() as pool:
        queued = []
        interrupt(graph, lambda: queued.append(pool.submit(transmitter.send, b"meanwhile")))
        assert queued[0].result()
    transmitter.finish()
    graph.finish()
    assert delivered() == [long_packet, b"meanwhile"]


@each_interruption
@pytest.mark.parametrize("synchronised", [False, True])
def test_a_whole_link_has_no_errors_after_interruptions_at_any_moment(interrupt, synchronised):
    graph, counter = Flowgraph(), rs.error_counter(LINK)
    source = graph.source(PAYLOAD.ravel()[:-5], repeat=True)
    samples = graph.transmit_stages(LINK, graph.stage(blocks.throttle(1, 2e6), source))
    if synchronised:
        bursts = graph.stage(rs.preamble_inserter(LINK), samples)
        moved = graph.stage(channels.channel_model(frequency_offset=1e-3), bursts)
        samples = graph.stage(rs.frame_synchroniser(LINK), moved)
    graph.stage(counter, source, graph.receive_stages(LINK, samples))
    graph.start()
    for frames in range(7, 60, 7):
        wait_until(lambda frames=frames: counter.counts().frames >= 4 * frames)
        interrupt(graph, lambda: None)
    before = counter.counts().frames
    wait_until(lambda: counter.counts().frames > before + 50)
    graph.stop()
    graph.wait()
    assert counter.counts().bit_errors == 0
