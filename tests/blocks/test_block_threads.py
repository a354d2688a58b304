# SPDX-License-Identifier: GPL-3.0-or-later
"""Sharing and changing things between threads. `scripts/sanitize thread` looks for races here."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from flowgraphs import Flowgraph, random_payload
from gnuradio import ringshape as rs

pytestmark = pytest.mark.threads


@pytest.mark.parametrize("name", ["rings-qpsk-23", "coded-1.5"])
def test_threads_share_a_link(name):
    def run(link, seed):
        samples = link.transmit(random_payload(link, 12, seed))
        return link.receive(rs.Channel(link, snr_db=9, seed=seed).apply(samples)).bits

    # The shared link is new, so that the threads also meet in whatever it sets up on first use.
    shared = rs.Link.preset(name)
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(run, [shared] * 8, range(8)))
    for seed, bits in enumerate(together):
        assert np.array_equal(bits, run(rs.Link.preset(name), seed))


@pytest.mark.parametrize("continuous", [False, True])
def test_snr_and_doppler_change_while_the_flowgraph_runs(continuous):
    link, graph = rs.Link.preset("qpsk-r12"), Flowgraph()
    source = graph.source(random_payload(link, 1), repeat=True)
    channel = rs.fading_channel(link, snr_db=-10, continuous=continuous)
    faded = graph.stage(channel, graph.stage(rs.transmitter(link), source))
    counter = graph.stage(rs.error_counter(link), source, graph.stage(rs.receiver(link), faded))

    def settles(snr_db, error_rate):
        """Whether 20 frames in a row come to be all wrong, or all right."""
        deadline = time.monotonic() + 120
        counter.reset()
        while time.monotonic() < deadline:
            counts = counter.counts()
            channel.set_snr_db(snr_db)
            channel.set_doppler_hz(100 + counts.frames)
            if counts.frames >= 20:
                if counts.frame_errors == error_rate * counts.frames:
                    return True
                counter.reset()
            time.sleep(0.001)
        return False

    graph.start()
    try:
        assert settles(-10, 1) and settles(40, 0) and settles(-10, 1)
    finally:
        graph.stop()
        graph.wait()
