# SPDX-License-Identifier: GPL-3.0-or-later
"""The protocol alone, on an air that loses, repeats, delays and garbles bursts."""

import itertools
import random
import struct
import zlib

import pytest
from gnuradio.ringshape.modem.two_way import wire
from gnuradio.ringshape.modem.two_way.protocol import Protocol
from gnuradio.ringshape.modem.two_way.rates import Rate
from gnuradio.ringshape.modem.two_way.streams import Parcel, Spans

pytestmark = pytest.mark.unsanitized

RATES = [Rate(f"r{bits}", round(108 * bits) - 7, bits, 2) for bits in (0.5, 1.5, 3, 6)]
STEP_S = 0.002


class End:
    """A station, with all that its user gave it and got from it, over restarts."""

    def __init__(self, rng):
        self.rng, self.numbers = rng, itertools.count()
        self.accepted, self.got, self.reported, self.events = [], [], set(), []
        self.start()

    def start(self):
        self.protocol = Protocol(RATES, RATES[0], 2, self.rng.getrandbits)
        self.free_at, self.is_reading = 0, True

    def restart(self):
        self.protocol.end_connection("crash")  # what it held is its user's loss
        self.collect()
        self.start()

    def send(self, size):
        self.accepted.append(next(self.numbers).to_bytes(4, "big") + self.rng.randbytes(size))
        self.protocol.waiting.put(Parcel(self.accepted[-1]))

    def collect(self):
        while self.protocol.inbox and self.is_reading:
            self.got.append(self.protocol.inbox.take().data)
        while self.protocol.events:
            event = self.protocol.events.popleft()
            self.events.append(event.name)
            self.reported |= {parcel.data for parcel in (*event.unconfirmed, *event.unsent)}


class Air:
    def __init__(self, seed, snr_db=20):
        self.rng = random.Random(seed)
        self.ends, self.now, self.under_way, self.sent = [End(self.rng), End(self.rng)], 0, [], []
        self.snr_db, self.loss, self.chaos, self.one_way_s = snr_db, [0, 0], 0, 0.01

    def heard(self, burst):
        rate, rng = next(rate for rate in RATES if rate.name == burst.link), self.rng
        needed_db = rate.threshold_db(2 if burst.kind in (1, 2) else 1)
        snrs = [self.snr_db + rng.gauss(0, 2) for _ in burst.frames]
        frames = [f if snr > needed_db else None for f, snr in zip(burst.frames, snrs, strict=True)]
        if frames[0] and rng.random() < self.chaos:
            frames[0] = frames[0][:9] + bytes([frames[0][9] ^ 1]) + frames[0][10:]
        slot = rng.randrange(4096) if rng.random() < self.chaos else burst.slot
        return wire.HeardBurst(burst.kind, slot, frames, snrs)

    def transmit(self, side):
        end, rng = self.ends[side], self.rng
        while end.free_at <= self.now and (burst := end.protocol.next_burst(self.now)):
            end.free_at = max(end.free_at, self.now - STEP_S) + 0.0005 * (len(burst.frames) + 0.65)
            self.sent.append((side, burst))
            if rng.random() >= self.loss[side]:
                self.under_way.append((end.free_at + self.one_way_s, 1 - side, self.heard(burst)))
            if rng.random() < self.chaos:  # any burst of the past, at either end
                self.under_way.append(
                    (self.now, rng.randrange(2), self.heard(rng.choice(self.sent)[1]))
                )

    def run(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.now += STEP_S
            for side, end in enumerate(self.ends):
                self.transmit(side)
                end.collect()
            arrived = [entry for entry in self.under_way if entry[0] <= self.now]
            self.under_way = [entry for entry in self.under_way if entry[0] > self.now]
            for _, side, burst in arrived:
                self.ends[side].protocol.take_burst(burst, self.now)

    def check(self):
        for sender, receiver in (self.ends, self.ends[::-1]):
            arrived = set(receiver.got)
            assert receiver.got == [packet for packet in sender.accepted if packet in arrived]
            assert arrived | sender.reported == set(sender.accepted)
            assert sender.protocol.unconfirmed_packets == 0


def busy(seed, packets=300, **options):
    air = Air(seed, **options)
    for _ in range(packets):
        air.ends[0].send(1500)
    while not air.ends[1].got:
        air.run(0.02)
    assert len(air.ends[1].got) < packets
    return air


@pytest.mark.parametrize("seed", range(40))
def test_under_random_faults_packets_arrive_once_and_in_order_or_are_reported(seed):
    air = Air(seed)
    rng = air.rng
    for _ in range(12):
        for _ in range(rng.randrange(30)):
            rng.choice(air.ends).send(rng.choice([0, 1, 40, 1500, 9000]))
        air.snr_db, air.chaos = rng.choice([0, 5, 25, 30]), rng.choice([0, 0, 0.1])
        air.loss = [rng.choice([0, 0, 0.3, 1]) for _ in air.ends]
        if rng.random() < 0.15:
            rng.choice(air.ends).restart()
        air.run(rng.choice([0.02, 0.1, 0.1, 1, 2.5]))
    air.snr_db, air.chaos, air.loss = 25, 0, [0, 0]
    air.run(4)
    for end in air.ends:
        end.send(100)
    air.run(0.3)
    air.check()
    assert [end.got[-1] for end in air.ends] == [end.accepted[-1] for end in air.ends[::-1]]


@pytest.mark.parametrize(
    "fault", [{"loss": [1, 1]}, {"loss": [0, 1]}, {"loss": [0, 0.8]}, {"snr_db": 2}, {"chaos": 0.3}]
)
def test_a_second_of_trouble_loses_nothing(fault):
    air = busy(1, snr_db=22)
    before = dict(vars(air))
    vars(air).update(fault)
    air.run(1)
    vars(air).update({key: before[key] for key in fault})
    air.run(3)
    assert air.ends[1].got == air.ends[0].accepted
    assert air.ends[0].events == ["connected"]


def test_the_link_follows_a_drop_of_20_db_and_the_way_back_up():
    air = busy(2, 4000, snr_db=25)
    used = []
    for air.snr_db in (25, 5, 25):
        air.run(0.7)
        first, before = len(air.sent), len(air.ends[1].got)
        air.run(0.3)
        links = [burst.link for side, burst in air.sent[first:] if side == 0 and burst.kind == 0]
        used.append(max(links, key=links.count))
        assert len(air.ends[1].got) > before + 15
    assert used[0] == used[2] == "r6" != used[1]


def test_a_lone_packet_goes_on_a_sure_link():
    air = Air(0, snr_db=25)
    air.run(0.2)
    air.ends[0].send(20)
    air.run(0.05)
    assert air.ends[1].got == air.ends[0].accepted
    assert {burst.link for _, burst in air.sent} == {"r0.5"}


def test_only_failed_frames_are_sent_again():
    air = busy(3, snr_db=9)
    air.run(4)
    sender, receiver = (end.protocol.counters for end in air.ends)
    assert air.ends[1].got == air.ends[0].accepted
    assert 0 < sender["repeated_frames"] <= receiver["failed_frames"]
    assert sender["frames"] == receiver["heard_frames"]


def test_a_peer_that_restarts_is_noticed_and_gets_the_packets_that_were_waiting():
    air = busy(4)
    air.ends[1].restart()
    air.run(2)
    air.check()
    assert air.ends[0].events == ["connected", "peer_restarted", "connected"]


def test_a_peer_that_is_gone_is_announced_once_with_every_packet():
    air = busy(5)
    air.loss = [1, 1]
    air.run(7)
    air.check()
    assert air.ends[0].events == ["connected", "peer_gone"]
    air.ends[0].send(1)
    air.run(2.1)
    assert air.ends[0].events[2:] == ["no_peer"]
    air.check()


def test_a_receiver_that_does_not_read_holds_the_sender_back():
    air = Air(6, snr_db=35)
    air.ends[1].is_reading = False
    for _ in range(100):
        air.ends[0].send(60_000)
    air.run(5)
    assert wire.WINDOW_BYTES - 70_000 < air.ends[1].protocol.inbox.size < wire.WINDOW_BYTES + 1000
    air.ends[1].is_reading = True
    air.run(2)
    assert air.ends[1].got == air.ends[0].accepted


def test_every_count_may_wrap():
    """40 MB pass 2**24 bytes twice, and 2**16 slots."""
    air = Air(7, snr_db=21)
    air.one_way_s = 0.1
    for _ in range(620):
        air.ends[0].send(65_000)
    while air.ends[0].protocol.unconfirmed_packets and air.now < 90:
        air.run(1)
    assert air.ends[0].protocol.counters["frames"] > 2**16
    assert air.ends[1].got == air.ends[0].accepted


def test_a_third_station_does_not_end_a_connection():
    air, stranger = busy(8), End(random.Random(1)).protocol
    for _ in range(10):
        air.ends[1].protocol.take_burst(air.heard(stranger.next_burst(air.now)), air.now)
        air.run(0.21)
    assert air.ends[1].events == ["connected"]
    assert air.ends[1].got == air.ends[0].accepted


@pytest.mark.parametrize("seed", range(10))
def test_no_frame_crashes_the_parser_even_with_a_right_crc(seed):
    air = busy(seed, 200)
    rng, protocol = air.rng, air.ends[seed % 2].protocol
    genuine = [burst for side, burst in air.sent if side != seed % 2 and burst.kind == 3][
        -1
    ].frames[0]
    sessions = wire.Direction(*struct.unpack_from(">II", genuine, 2))
    for _ in range(500):
        status = bytearray(genuine[:50])
        for _ in range(3):
            status[rng.randrange(10, 50)] = rng.randrange(256)
        kind, frame = rng.choice(
            [
                (3, bytes(status) + zlib.crc32(status).to_bytes(4, "big")),
                (0, sessions.frame(rng.randrange(-9, 2**23), rng.randbytes(rng.randrange(99)))),
                (rng.randrange(4), rng.randbytes(rng.randrange(70))),
            ]
        )
        snr_db = rng.choice([0, 300, -300, float("nan"), float("inf")])
        protocol.take_burst(wire.HeardBurst(kind, rng.randrange(4096), [frame], [snr_db]), air.now)
        air.run(STEP_S)
    assert protocol.inbox.size < 2 * wire.WINDOW_BYTES


def test_frames_are_as_documented():
    status = wire.Status(1, 2, True, 2**16 + 3, 4, 2**32 + 5, 6 * 128, -3.5, 1.2, [2, 1, 0, 2] * 28)
    fields = bytes.fromhex("01 01 00000001 00000002 0003 0004 00000005 0006 f9 0c") + b"\x92" * 28
    assert wire.status_frame(status, 55) == fields + zlib.crc32(fields).to_bytes(4, "big") + b"\0"
    crc = zlib.crc32(bytes.fromhex("00000001 00000002 0000000001000007") + b"abc")
    assert wire.Direction(1, 2).frame(2**24 + 7, b"abc") == b"\0\0\7abc" + crc.to_bytes(4, "big")


def test_spans_are_a_set():
    rng, spans, members = random.Random(0), Spans(), set()
    for _ in range(3000):
        start = rng.randrange(200)
        if rng.random() < 0.1:
            spans.remove_before(start)
            members -= set(range(start))
        else:
            spans.add(start, end := start + rng.randrange(-1, 9))
            members |= set(range(start, end))
        assert len(spans) == len(members)
        assert set(spans.first) <= members and spans.first.stop not in members - {0}
        assert spans.first.start == min(members, default=0)
