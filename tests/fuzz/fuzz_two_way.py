# SPDX-License-Identifier: GPL-3.0-or-later
"""Feeds a connected station frames that are raw, or forged with a right CRC.

Needs atheris. Run: python tests/fuzz/fuzz_two_way.py -max_total_time=600 -rss_limit_mb=512
"""

import sys

import atheris

with atheris.instrument_imports(include=["gnuradio.ringshape.modem.two_way"]):
    from gnuradio.ringshape.modem.two_way import protocol, rates, streams, wire

RATES = [rates.Rate("slow", 47, 0.5, 2), rates.Rate("fast", 479, 4.5, 1)]
OWN, PEER = 1, 2


def forged_status(data):
    small = data.ConsumeBool()
    counts = [data.ConsumeUInt(1 if small else size) for size in (2, 2, 4)]
    levels = data.ConsumeIntInRange(-60, 60), data.ConsumeIntInRange(0, 25)
    fates = [data.ConsumeIntInRange(0, 3) for _ in range(4)] * (wire.HISTORY_SLOTS // 4)
    session = PEER + (data.ConsumeUInt(1) == 255)
    status = wire.Status(session, OWN, small, *counts, 128 * data.ConsumeUInt(2), *levels, fates)
    return wire.status_frame(status, wire.STATUS_BYTES)


def next_burst(data):
    choice, raw = data.ConsumeIntInRange(0, 2), data.ConsumeBytes(data.ConsumeIntInRange(0, 60))
    kind, frame = data.ConsumeIntInRange(0, 3), raw or None
    if choice == 1:
        kind, frame = wire.Kind.STATUS, forged_status(data)
    elif choice == 2:
        offset = data.ConsumeInt(data.ConsumeIntInRange(1, 3))
        frame = wire.Direction(PEER, OWN).frame(offset, raw)
    return wire.HeardBurst(
        kind, data.ConsumeIntInRange(0, 4095), [frame], [data.ConsumeFloatInRange(-300, 300)]
    )


def test_one_input(raw):
    data, now = atheris.FuzzedDataProvider(raw), 0.0
    station = protocol.Protocol(RATES, RATES[0], 5, lambda _: OWN)
    for size in (0, 30, 3000):
        station.waiting.put(streams.Parcel(bytes(size)))
    while data.remaining_bytes():
        now += data.ConsumeIntInRange(0, 255) / 250
        station.take_burst(next_burst(data), now)
        if burst := station.next_burst(now):
            assert 1 <= len(burst.frames) <= 64
            assert len(set(map(len, burst.frames))) == 1
    settled = station.counters["confirmed_packets"] + station.counters["undelivered_packets"]
    assert settled + station.unconfirmed_packets == 3


if __name__ == "__main__":
    atheris.Setup(sys.argv, atheris.instrument_func(test_one_input))
    atheris.Fuzz()
