# SPDX-License-Identifier: GPL-3.0-or-later
"""Long runs of the packet modem. Each exits with status 1 if its promise is broken.

clean: without noise, no packet is lost.
marginal: where about half the packets fail, none is delivered wrong.
idle: noise, DC and tones give no packet.
flooded: a live block, with two threads and soft memory, gets samples faster than it takes them.
In each, memory stops growing after the first tenth of the run.
"""

import argparse
import resource
from collections import Counter
from collections.abc import Iterator
from time import sleep
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr, pdu
from gnuradio import ringshape as rs
from modem_loss import random_radio

BATCH = 200
LARGEST_GROWTH_MB = 8


def packet_run(
    receiver: rs.BurstReceiver, link: rs.Link, count: int, snr_db: float
) -> Iterator[Counter[str]]:
    rng = np.random.default_rng(0)
    transmitter = rs.BurstTransmitter(link)
    channel = rs.Channel(link, "awgn", snr_db, causal=True)
    unit_energy = np.float32(10 ** (12 / 20) * np.sqrt(link.subcarriers / link.fft_size))
    for first in range(0, count, BATCH):
        sent = [rng.bytes(size) for size in rng.integers(link.payload_bits // 8 - 3, size=BATCH)]
        stream = channel.apply(unit_energy * np.concatenate(list(map(transmitter.transmit, sent))))
        good = [p for p in receiver.receive(random_radio(rng, link).apply(stream)) if p.crc_ok]
        expected = {(first + index) % 65536: data for index, data in enumerate(sent)}
        wrong = sum(expected.get(packet.sequence) != packet.data for packet in good)
        yield Counter(sent=BATCH, lost=BATCH - len(good), wrong=wrong)


def idle_run(receiver: rs.BurstReceiver, link: rs.Link, seconds: int) -> Iterator[Counter[str]]:
    rng = np.random.default_rng(0)
    channel = rs.Channel(link, "awgn", causal=True)
    time = np.arange(round(link.sample_rate / 10))
    for _ in range(seconds):
        tones = rng.uniform(-0.4, 0.4, rng.integers(4))
        steady = np.exp(2j * np.pi * np.outer(tones, time)).sum(axis=0) + rng.choice([0, 1, 30j])
        steady = steady.astype(np.complex64)
        channel.set_snr_db(rng.choice([-20, 0, 20, 60, np.inf]))
        level = np.float32(10 ** rng.uniform(-5, -2))
        found = [p for _ in range(10) for p in receiver.receive(level * channel.apply(steady))]
        yield Counter(seconds=1, wrong=len(found))


def flooded_run(
    receiver: Any, link: rs.Link, seconds: int, snr_db: float
) -> Iterator[Counter[str]]:
    rng, transmitter = np.random.default_rng(0), rs.BurstTransmitter(link)
    sent = np.concatenate([transmitter.transmit(rng.bytes(1500)) for _ in range(BATCH)])
    heard = rs.Channel(link, "awgn", snr_db, causal=True).apply(rs.unit_energy_gain(link) * sent)
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(heard / 10, True), receiver)
    for port in ("pdus", "failed"):
        graph.msg_connect(receiver, port, pdu.pdu_remove(pmt.PMT_T), "pdus")
    graph.start()
    for _ in range(seconds):
        sleep(1)
        yield Counter(seconds=1)
    graph.stop()
    graph.wait()


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("run", choices=["clean", "marginal", "idle", "flooded"])
    parser.add_argument("--link", default="coded-1.5")
    parser.add_argument("--packets", type=int, default=1_000_000)
    parser.add_argument("--snr", type=float, default=2.9, help="of the marginal run, in dB")
    parser.add_argument("--seconds", type=int, default=600, help="of the idle and flooded runs")
    options = parser.parse_args()
    link = rs.Link.preset(options.link, receiver="iterative")
    receiver = rs.BurstReceiver(link)
    if options.run == "idle":
        steps = idle_run(receiver, link, options.seconds)
    elif options.run == "flooded":
        receiver = rs.packet_receiver(link, soft_memory_mb=8, threads=2, live=True)
        steps = flooded_run(receiver, link, options.seconds, options.snr)
    else:
        snr_db = options.snr if options.run == "marginal" else np.inf
        steps = packet_run(receiver, link, options.packets, snr_db)

    totals: Counter[str] = Counter()
    memory = []
    for step in steps:
        totals.update(step)
        memory.append(peak_megabytes())
        if len(memory) % 250 == 0:
            print(dict(totals), f"{memory[-1]:.0f} MB", flush=True)
    early = memory[len(memory) // 10]
    print(dict(totals), receiver.counters(), sep="\n")
    print(f"peak memory: {early:.0f} MB after a tenth, {memory[-1]:.0f} MB at the end")
    lost = totals["lost"] if options.run == "clean" else 0
    raise SystemExit(int(lost + totals["wrong"] > 0 or memory[-1] > early + LARGEST_GROWTH_MB))


if __name__ == "__main__":
    main()
