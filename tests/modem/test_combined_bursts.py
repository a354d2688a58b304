# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem with several antennas, and with bursts that come again."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr
from gnuradio import ringshape as rs
from modem_helpers import DEFAULT, RMS, WORST_RADIO, impaired, random_packets, stream_of, with_noise
from oracles import band

PACKETS = random_packets([600] * 20)
STREAM = stream_of(PACKETS)


def at_antennas(count, snr_db, profile="awgn", doppler_hz=0, stream=STREAM):
    return np.array(
        [with_noise(stream, snr_db, DEFAULT, profile, doppler_hz, seed) for seed in range(count)]
    )


def good(packets):
    return [packet.data for packet in packets if packet.crc_ok]


def arriving(rows, receiver=None):
    receiver = receiver or rs.BurstReceiver(antennas=len(np.atleast_2d(rows)))
    return good(receiver.receive(rows) + receiver.flush())


@pytest.mark.parametrize(("count", "snr_db"), [(2, 1.2), (3, -0.4), (4, -1.5)])
def test_antennas_add_up_whatever_their_levels_phases_and_dc(count, snr_db):
    rows = at_antennas(count, snr_db)
    assert arriving(rows[0]) == []
    radios = [WORST_RADIO | {"level_db": -30 - 9 * a, "dc": RMS * 1j**a} for a in range(count)]
    assert (
        arriving(np.array([impaired(row * 1j**a, **radios[a]) for a, row in enumerate(rows)]))
        == PACKETS
    )


def test_packets_do_not_depend_on_how_the_stream_is_cut():
    rows = at_antennas(2, 2, "veh-a", 815)
    whole, pieces = rs.BurstReceiver(DEFAULT.replace(antennas=2)), rs.BurstReceiver(antennas=2)
    found = [p for piece in np.array_split(rows, 173, axis=1) for p in pieces.receive(piece)]
    assert found + pieces.flush() == whole.receive(rows) + whole.flush()
    assert 2 < len(good(found)) < 20


@pytest.mark.parametrize("up_db", [10, 25])
@pytest.mark.parametrize("kind", ["noise", "another link"])
def test_a_full_band_interferer_from_another_direction_is_rejected(up_db, kind):
    rows = at_antennas(2, 15, "veh-a", 100)
    rng, count = np.random.default_rng(0), rows.shape[1]
    other = (
        band.white(rng, count)
        if kind == "noise"
        else DEFAULT.transmit(rng.integers(0, 2, (99, 1296))).ravel()[:count]
    )
    rows = (rows + np.outer([1, -1j], other / other.std()) * RMS * band.amplitude(up_db)) / 100
    assert arriving(rows[0]) == []
    assert len(arriving(rows)) >= 19


@pytest.mark.parametrize("level", [0, 0.1, 10, np.nan])
@pytest.mark.parametrize("place", [0, 1])
def test_a_dead_antenna_costs_nothing(level, place):
    rows = at_antennas(2, 4.2) / 100
    rows[place] = level * band.white(np.random.default_rng(0), rows.shape[1]) / 100
    assert arriving(rows) == PACKETS


def test_each_burst_is_found_on_the_antenna_that_has_it():
    rows = at_antennas(2, 8)
    silent = at_antennas(2, 8, stream=0 * STREAM)
    half = len(STREAM) // 2 + 2000
    rows[0, half:], rows[1, :half] = silent[0, half:], silent[1, :half]
    assert arriving(rows) == PACKETS


def test_swapped_i_and_q_and_a_tone_are_cured_on_all_antennas():
    rows = at_antennas(2, 8) * np.array([[1], [1j]])
    tone = 10 * RMS * np.exp(0.6j * np.arange(rows.shape[1]))
    assert arriving((rows + tone).conj() / 100)[-18:] == PACKETS[-18:]


@pytest.mark.parametrize("shape", [(100,), (100, 2), (3, 100), (1, 2, 100)])
def test_other_shapes_are_refused(shape):
    with pytest.raises(ValueError, match=r"allowed: \(2, any\)"):
        rs.BurstReceiver(antennas=2).receive(np.zeros(shape, np.complex64))


@pytest.mark.threads
@pytest.mark.parametrize("extra", [(0, 0), (50_000, 0), (0, 50_000)])
def test_the_block_ends_with_its_shortest_input(extra):
    top, receiver, sink = gr.top_block(), rs.packet_receiver(antennas=2), blocks.message_debug()
    for port, row in enumerate(at_antennas(2, 1.5)):
        top.connect(blocks.vector_source_c(np.pad(row, (0, extra[port]))), (receiver, port))
    top.msg_connect(receiver, "pdus", sink, "store")
    top.run()
    found = [pmt.cdr(sink.get_message(i)) for i in range(sink.num_messages())]
    assert [bytes(pmt.u8vector_elements(data)) for data in found] == PACKETS


def passes(receiver, snr_db, count):
    return [arriving(with_noise(STREAM, snr_db, seed=seed), receiver) for seed in range(count)]


def test_two_passes_arrive_2_5_db_under_what_one_needs():
    assert len(arriving(with_noise(STREAM, 3.2))) < len(PACKETS)
    receiver = rs.BurstReceiver(soft_memory_mb=1)
    assert passes(receiver, 3.6 - 2.5, 2) == [[], PACKETS]
    assert (receiver.counters()["combined_frames"], receiver.counters()["soft_bytes"]) == (80, 0)


def test_without_soft_memory_each_burst_counts_alone():
    assert passes(rs.BurstReceiver(), 1.5, 2) == [[], []]


def test_three_passes_reach_further():
    assert passes(rs.BurstReceiver(soft_memory_mb=1), -0.5, 3) == [[], [], PACKETS]


def test_the_memory_limit_holds_and_what_fits_still_helps():
    receiver, arrived = rs.BurstReceiver(soft_memory_mb=0.1), set()
    for seed in range(4):
        arrived |= set(arriving(with_noise(STREAM, 1.5, seed=seed), receiver))
        assert receiver.counters()["soft_bytes"] <= 0.1 * 2**20
    assert 0 < len(arrived) < len(PACKETS)


def test_good_frames_of_two_passes_make_one_packet():
    receiver, burst = rs.BurstReceiver(soft_memory_mb=1), stream_of(PACKETS[:1])
    first, second = burst.copy(), burst.copy()
    first[1200:3000], second[5100:6900] = 0, 0
    assert arriving(first, receiver) == []
    [packet] = receiver.receive(with_noise(second, 20)) + receiver.flush()
    assert packet.data == PACKETS[0]
    assert packet.snr_db == pytest.approx(18.8, abs=1)  # of this pass: three frames in four


def test_another_file_under_the_same_headers_is_not_mixed_in():
    receiver, others = rs.BurstReceiver(soft_memory_mb=1), random_packets([600] * 20, seed=9)
    assert arriving(with_noise(stream_of(others), 1.2, seed=9), receiver) == []
    assert passes(receiver, 1.2, 2) == [[], PACKETS]


def test_a_burst_with_its_old_sequence_number_is_the_same():
    transmitter = rs.BurstTransmitter()
    first, second = (transmitter.transmit(packet) for packet in PACKETS[:2])
    assert np.array_equal(transmitter.transmit(PACKETS[0], sequence=0), first)
    assert np.array_equal(transmitter.transmit(PACKETS[1]), second)
    with pytest.raises(ValueError, match="sequence is 65536"):
        transmitter.transmit(b"", sequence=65536)
