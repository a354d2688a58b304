# SPDX-License-Identifier: GPL-3.0-or-later
"""Threads, haste and wide grids. The clock is the test's own."""

import itertools

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio import ringshape as rs
from modem_helpers import delivered, impaired, random_packets, stream_of, with_noise

PACKETS = random_packets([10, 1500, 600, 158, 3000] * 4)
CAPACITY = 2**18


def troubled_stream():
    """Frames that fail, frames that further tries save, lost samples, and all of it twice."""
    rng, passes = np.random.default_rng(0), []
    for seed in range(2):
        stream = with_noise(stream_of(PACKETS), 9, profile="veh-a", doppler_hz=600, seed=seed)
        for start in rng.integers(len(stream), size=25):
            stream[start : start + 300] *= 6
        passes.append(np.delete(stream, slice(40_000 * (seed + 1), 40_000 * (seed + 1) + 4321)))
    return np.concatenate(passes) / 20


@pytest.mark.threads
@pytest.mark.parametrize("soft_memory_mb", [0, 0.02])
def test_any_number_of_threads_gives_the_same_packets(soft_memory_mb):
    stream, found = troubled_stream(), []
    for threads, pieces in ((1, 1), (2, 1), (5, 7)):
        receiver = rs.BurstReceiver(soft_memory_mb=soft_memory_mb, threads=threads)
        packets = [p for piece in np.array_split(stream, pieces) for p in receiver.receive(piece)]
        found.append((packets + receiver.flush(), receiver.counters()))
    assert found[0][0] == found[1][0] == found[2][0]
    assert found[0][1] == found[1][1]
    assert min(found[0][1][name] for name in ("packets", "crc_failures", "truncated")) > 0


@pytest.mark.threads
def test_the_block_with_threads_delivers_its_last_packets():
    top, receiver = gr.top_block(), rs.packet_receiver(threads=3)
    top.connect(blocks.vector_source_c(np.tile(stream_of(PACKETS), 3)), receiver)
    top.run()
    assert receiver.counters()["packets"] == 3 * len(PACKETS)
    assert "hurried_frames" not in receiver.counters()


@pytest.mark.parametrize("threads", [0, 65, 1.5, "2"])
def test_a_wrong_number_of_threads_is_refused(threads):
    with pytest.raises(ValueError, match="threads is"):
        rs.BurstReceiver(threads=threads)


def paced(stream, slowness, waiting):
    """The packets and counters of a receiver that takes `slowness` times the samples' time."""
    receiver, packets = rs.BurstReceiver(), []
    for step, first in zip(itertools.count(), range(0, len(stream), 8192)):
        receiver._modem.keep_pace(step * slowness * 8192 / 3.84e6, waiting, CAPACITY)
        packets += receiver.receive(stream[first : first + 8192])
    return packets + receiver.flush(), receiver.counters()


@pytest.mark.parametrize(("slowness", "waiting"), [(0.9, CAPACITY), (5, 8192)])
def test_a_receiver_that_is_not_behind_sheds_nothing(slowness, waiting):
    stream, unpaced = with_noise(stream_of(PACKETS), 3.2), rs.BurstReceiver()
    packets, counters = paced(stream, slowness, waiting)
    assert packets == unpaced.receive(stream) + unpaced.flush()
    assert counters["crc_failures"] > counters["hurried_frames"] == counters["shed_packets"] == 0


def test_the_further_behind_the_less_trouble_it_takes_and_it_counts_that():
    stream = with_noise(stream_of(PACKETS), 3.3)
    runs = [paced(stream, 4, round(share * CAPACITY)) for share in (0, 0.4, 0.59)]
    failed = [sum(packet.failed_frames for packet in packets) for packets, _ in runs]
    assert failed[0] < failed[1] < failed[2]
    assert 0.8 * failed[2] < runs[2][1]["hurried_frames"] <= failed[2]
    assert runs[2][1]["shed_packets"] == 0


def test_only_a_lasting_overload_costs_good_packets():
    stream = with_noise(stream_of(PACKETS), 10)
    assert paced(stream, 3, CAPACITY)[1]["packets"] == len(PACKETS)
    counters = paced(stream, 20, CAPACITY)[1]
    assert 0 < counters["shed_packets"] == len(PACKETS) - counters["packets"]


@pytest.mark.unsanitized
@pytest.mark.parametrize("ppm", [50, -50])
def test_273_blocks_of_256_qam_decode_at_50_ppm(ppm):
    link = rs.Link.preset("coded-6.5", resource_blocks=273)
    packets = random_packets([65535] * 2)
    stream = impaired(with_noise(stream_of(packets, link), 21, link), link, clock_offset_ppm=ppm)
    assert delivered(stream, link) == packets
