# SPDX-License-Identifier: GPL-3.0-or-later
"""Back-to-back bursts at the pace of a radio, on one core: does the receiver keep up?"""

import argparse
import multiprocessing
import os
import time
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import ringshape as rs

LINK = rs.Link.preset("coded-1.5")
# The channel, and SNRs at which about 0%, 30%, 70% and 100% of the frames fail.
CASES = {"awgn": (6, 3.0, 2.75, 2.0), "veh-a": (20, 6.3, 3.4, -1.5)}
LOSS_DB = 0.3
FIFO_SECONDS = 0.02


class Radio(gr.sync_block):
    """Gives the samples over and over, when their time has come. Its own buffer is short."""

    def __init__(self, samples: Any, seconds: float) -> None:
        super().__init__("radio", None, [np.complex64])
        self.overflows, self._samples, self._seconds = 0, samples, seconds
        self._started, self._position = 0.0, 0

    def work(self, input_items: Any, output_items: Any) -> int:
        self._started = self._started or time.monotonic()
        time.sleep(0.001)
        due = int((time.monotonic() - self._started) * LINK.sample_rate)
        if due > self._seconds * LINK.sample_rate:
            return -1
        if due - self._position - len(output_items[0]) > FIFO_SECONDS * LINK.sample_rate:
            self.overflows, self._position = self.overflows + 1, due - 1
        first = self._position % len(self._samples)
        piece = self._samples[first : first + min(due - self._position, len(output_items[0]))]
        output_items[0][: len(piece)] = piece
        self._position += len(piece)
        return len(piece)


def bursts(profile: str, snr_db: float) -> Any:
    """Two seconds of packets of ten frames."""
    sender, random = rs.BurstTransmitter(LINK), np.random.default_rng(0)
    sent = np.concatenate([sender.transmit(random.bytes(1616)) for _ in range(400)])
    channel = rs.Channel(LINK, profile, snr_db, continuous=True, causal=True)
    return channel.apply(sent * rs.unit_energy_gain()) / np.float32(10)


def failed_share(good_frames: int, samples: float) -> float:
    return 1 - good_frames / 10 * rs.packet_transmitter().burst_samples(1616) / samples


def from_file(samples: Any) -> float:
    packets = rs.BurstReceiver(LINK).receive(np.pad(samples, (0, 9000)))
    return failed_share(sum(p.frames - p.failed_frames for p in packets), len(samples))


def live(samples: Any, seconds: float) -> tuple[float, int, dict[str, float]]:
    graph, radio, receiver = gr.top_block(), Radio(samples, seconds), rs.packet_receiver(live=True)
    graph.connect(radio, receiver)
    graph.msg_connect(receiver, "failed", failed := blocks.message_debug(), "store")
    graph.run()
    counters, key = receiver.counters(), pmt.intern("failed_frames")
    metas = (pmt.car(failed.get_message(i)) for i in range(failed.num_messages()))
    good = 10 * int(counters["packets"]) + sum(
        10 - pmt.to_long(pmt.dict_ref(m, key, key)) for m in metas
    )
    return failed_share(good, counters["samples"]), radio.overflows, counters


def row(profile: str, snr_db: float, seconds: float) -> str:
    samples = bursts(profile, snr_db)
    share, overflows, counters = live(samples, seconds)
    shares = from_file(samples), share, from_file(bursts(profile, snr_db - LOSS_DB))
    cells = (profile, snr_db, *(f"{s:.1%}" for s in shares), overflows, counters["shed_packets"])
    return f"| {' | '.join(map(str, cells))} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--channel", choices=CASES, nargs="+", default=CASES)
    options = parser.parse_args()
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    print(f"channel, SNR, frames lost: file, live, file {LOSS_DB} dB lower; overflows; shed")
    for profile in options.channel:
        for snr_db in CASES[profile]:
            # Freeing an earlier run's flowgraph and PDUs would stall the source for 50 ms.
            with multiprocessing.get_context("spawn").Pool(1) as process:
                print(process.apply(row, (profile, snr_db, options.seconds)), flush=True)
