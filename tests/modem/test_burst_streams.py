# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver on streams that are cut, end early, or hold no bursts at all."""

import numpy as np
import pytest
from gnuradio import ringshape as rs
from modem_helpers import (
    RMS,
    WORST_RADIO,
    bursts_of,
    delivered,
    impaired,
    random_packets,
    received,
    stream_of,
    with_noise,
)

OUTCOMES = ("header_failures", "unknown_links", "crc_failures", "truncated", "packets")


@pytest.mark.parametrize("longest_piece", [3, 200, 5000, 50000])
def test_the_result_does_not_depend_on_how_the_stream_is_cut(longest_piece):
    clean = stream_of(random_packets([0, 900, 30, 500, 170, 1200, 5, 300]))
    faded = with_noise(np.delete(clean, np.s_[9000:11000]), 6, profile="veh-a", doppler_hz=400)
    stream = impaired(faded, **WORST_RADIO)
    whole, whole_counters = received(stream)
    assert {packet.crc_ok for packet in whole} == {True, False}

    cuts = np.cumsum(np.random.default_rng(0).integers(0, longest_piece + 1, len(stream)))
    receiver = rs.BurstReceiver()
    pieces = np.split(stream, cuts[cuts < len(stream)])
    assert [p for piece in pieces for p in receiver.receive(piece)] + receiver.flush() == whole
    assert receiver.counters() == pytest.approx(whole_counters, abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_a_cut_costs_only_the_bursts_that_it_touches(seed):
    rng = np.random.default_rng(seed)
    sent = random_packets(rng.integers(1, 900, 6), seed)
    bursts = bursts_of(sent)
    ends = np.cumsum(list(map(len, bursts)))
    starts = ends - list(map(len, bursts))
    stream = impaired(with_noise(np.concatenate(bursts), 15), carrier_offset_hz=2e4, dc=RMS)
    for _ in range(15):
        first = rng.integers(ends[0], starts[-1])
        last = min(first + int(10 ** rng.uniform(1, 4.2)), starts[-1])
        packets, counters = received(np.delete(stream, np.s_[first:last]))
        good = {packet.sequence for packet in packets if packet.crc_ok}
        assert good >= set(np.flatnonzero((ends <= first) | (starts >= last)))
        assert all(packet.data == sent[packet.sequence] for packet in packets if packet.crc_ok)
        assert sum(counters[name] for name in OUTCOMES) == counters["bursts"]
        assert len(packets) + counters["truncated"] + counters["missed"] == len(sent)


@pytest.mark.parametrize("blocks", [1, 6, 24])
def test_a_burst_is_delivered_without_any_sample_after_it(blocks):
    link = rs.Link.preset("qpsk-r12", resource_blocks=blocks)
    burst = impaired(bursts_of([b"alone"], link)[0], link, delay_samples=0.5, carrier_offset_hz=3e4)
    assert [p.data for p in rs.BurstReceiver(link).receive(burst[:-16])] == [b"alone"]


@pytest.mark.parametrize("missing", [0, 3])
@pytest.mark.parametrize("offset_hz", [-75e3, 75e3])
def test_a_recording_without_the_silence_at_either_end(missing, offset_hz):
    stream = impaired(stream_of([b"first", b"last"]), carrier_offset_hz=offset_hz, dc=RMS)
    assert delivered(stream[128 : -64 - missing]) == [b"first", b"last"]


@pytest.mark.parametrize("kept", [700, 1188, 2500])
def test_a_burst_that_the_end_cuts_short_is_counted_and_the_receiver_goes_on(kept):
    first, second = bursts_of([bytes(100), b"next"])
    receiver = rs.BurstReceiver()
    assert receiver.receive(first[:kept]) + receiver.flush() == []
    assert receiver.counters()["truncated"] == 1
    assert [(p.data, p.sample) for p in receiver.receive(second)] == [(b"next", kept)]


def test_a_failed_packet_comes_with_its_best_guess():
    sent = random_packets([1000])[0]
    stream = stream_of([sent])
    stream[1188 + 2 * 1920 : 1188 + 3 * 1920] = with_noise(np.zeros(1920, np.complex64), 0)
    (packet,), counters = received(stream)
    assert (packet.crc_ok, packet.failed_frames, counters["crc_failures"]) == (False, 1, 1)
    assert (packet.data[:324], packet.data[486:]) == (sent[:324], sent[486:])


def idle_channels():
    time = np.arange(400_000)
    noise = with_noise(np.zeros(len(time), np.complex64), 0)
    tone = np.exp(0.05j * time)
    in_band = abs(np.fft.fftfreq(len(time))) < 36 / 128
    return {
        "silence": 0 * noise,
        "dc": 0 * noise + 0.3 - 0.1j,
        "dc over faint noise": 0.5 + 1e-5 * noise,
        "tone": tone,
        "tones and noise": tone + np.exp(-0.9j * time) + 0.1 * noise,
        "noise": noise,
        "noise in the band": np.fft.ifft(np.fft.fft(noise) * in_band),
        "keyed noise": noise * (time % 1700 < 300),
        "clicks": 1.0 * (time % 256 == 0),
        "rising chirps": np.resize(stream_of([b""])[:384], len(time)),
        "frames without a preamble": np.resize(stream_of([bytes(9000)])[1188:], len(time)),
    }


def test_nothing_is_detected_without_a_burst():
    assert {name: received(samples)[1]["bursts"] for name, samples in idle_channels().items()} == (
        dict.fromkeys(idle_channels(), 0)
    )


@pytest.mark.parametrize("bad", [np.nan, np.inf, -3e38, 1j * np.inf])
def test_impossible_samples_are_counted_and_harmless(bad):
    sent = random_packets([300] * 3)
    stream = np.append(np.full(5000, bad, np.complex64), stream_of(sent))
    stream[5200::997] = bad
    packets, counters = received(stream)
    assert [packet.data for packet in packets if packet.crc_ok] == sent
    assert counters["invalid_samples"] == 5000 + len(stream[5200::997])
    assert np.isfinite(counters["level_db"])


def test_levels_explain_a_receiver_that_hears_nothing():
    assert received(np.zeros(9000))[1]["level_db"] == -np.inf
    only_dc = received(np.full(9000, 0.1))[1]
    assert (only_dc["level_db"], only_dc["dc_db"]) == (-np.inf, pytest.approx(-20))

    samples = np.zeros(384_000, np.complex64)
    samples[:38_400] = np.resize([1, -1, 0.5j, -0.5j], 38_400)
    counters = received(samples)[1]
    assert counters["clipped_samples"] == 19_200
    assert counters["peak_level_db"] == pytest.approx(10 * np.log10(0.625))
    assert counters["level_db"] == pytest.approx(10 * np.log10(0.0625))
