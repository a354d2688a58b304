# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples per CPU-second of the Packet Receiver in a flowgraph, beside GNU Radio's ofdm_rx.

The time is that of the whole flowgraph: a file source, the receiver, and a sink for its PDUs.
Bursts come back to back, with carrier offset, clock offset, DC and noise.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, digital, gr
from gnuradio import ringshape as rs
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
# Takes the flowgraph and its source. Returns a check of what was delivered.
Connect = Callable[[Any, Any], Callable[[], bool]]


class Case(NamedTuple):
    preset: str
    resource_blocks: int
    packet_bytes: int  # 0: noise alone
    snr_db: float
    samples: float


CASES = [
    Case("coded-1.5", 6, 1500, 20, 1e7),
    Case("coded-1.5", 6, 150, 20, 1e7),
    Case("coded-1.5", 6, 1500, 6, 1e7),
    Case("rings-qpsk-23", 6, 1500, 25, 1e7),
    Case("rings-qam16-23", 51, 20000, 30, 1e7),
    Case("coded-2.5", 51, 20000, 25, 1e7),
    Case("rings-qam16-23", 273, 65535, 30, 5e7),
    Case("coded-1.5", 273, 65535, 30, 5e7),
    Case("coded-1.5", 6, 0, 20, 2e7),
]


def median_rate(stream: Samples, repeats: int, runs: int, connect: Connect) -> Any:
    """Samples per second of CPU and of the clock, for the flowgraph that `connect` completes."""
    seconds = []
    with tempfile.NamedTemporaryFile() as file:
        for _ in range(repeats):
            file.write(stream.data)
        file.flush()
        for _ in range(runs):
            graph, source = gr.top_block(), blocks.file_source(gr.sizeof_gr_complex, file.name)
            check = connect(graph, source)
            start = np.array([time.process_time(), time.perf_counter()])
            graph.run()
            seconds.append([time.process_time(), time.perf_counter()] - start)
            if not check():
                raise SystemExit("the receiver did not deliver what was sent")
    return repeats * len(stream) / np.median(seconds, axis=0)


def received_bursts(link: rs.Link, case: Case) -> tuple[Samples, int]:
    rng = np.random.default_rng(0)
    transmitter = rs.BurstTransmitter(link)
    bursts = [] if case.packet_bytes else [np.zeros(10**6, np.complex64)]
    while sum(map(len, bursts)) < 10**6:
        bursts.append(transmitter.transmit(rng.bytes(case.packet_bytes)))
    unit_energy = np.concatenate(bursts) * 4 * np.sqrt(link.subcarriers / link.fft_size)
    noisy = rs.Channel(link, "awgn", case.snr_db, causal=True).apply(unit_energy)
    radio = rs.Impairments(
        link.sample_rate, carrier_offset_hz=20e3, clock_offset_ppm=5, dc=0.1, level_db=-20
    )
    return radio.apply(noisy), len(bursts) if case.packet_bytes else 0


def our_rate(link: rs.Link, case: Case, runs: int) -> Any:
    stream, packets = received_bursts(link, case)
    repeats = round(case.samples / len(stream))

    def connect(graph: Any, source: Any) -> Callable[[], bool]:
        receiver, sink = rs.packet_receiver(link), blocks.message_debug()
        graph.connect(source, receiver)
        graph.msg_connect(receiver, "pdus", sink, "store")
        return lambda: bool(sink.num_messages() == repeats * packets)

    return median_rate(stream, repeats, runs, connect)


def peer_rate(runs: int) -> float:
    """GNU Radio's own OFDM receiver at its defaults, uncoded, without noise."""
    graph = gr.top_block()
    sink = blocks.vector_sink_c()
    graph.connect(
        blocks.vector_source_b(list(np.random.default_rng(0).bytes(20 * 500))),
        blocks.stream_to_tagged_stream(1, 1, 500, "packet_length"),
        digital.ofdm_tx(bps_payload=2),
        sink,
    )
    graph.run()

    def connect(graph: Any, source: Any) -> Callable[[], bool]:
        received = blocks.vector_sink_b()
        graph.connect(source, digital.ofdm_rx(bps_payload=2), received)
        return lambda: len(received.data()) > 0

    return float(median_rate(np.array(sink.data(), np.complex64) / 64, 10, runs, connect)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5, help="the median of these is printed")
    parser.add_argument("--case", type=int, choices=range(len(CASES)), help="only this row")
    options = parser.parse_args()
    peer = peer_rate(options.runs)
    print(f"ofdm_rx: {peer / 1e6:.2f} MS per CPU-second")
    print("link            blocks  bytes  SNR dB  MS/CPU-s  x ofdm_rx  x real time  MS/s by clock")
    for case in CASES if options.case is None else [CASES[options.case]]:
        link = rs.Link.preset(
            case.preset, resource_blocks=case.resource_blocks, receiver="iterative"
        )
        rate, by_clock = our_rate(link, case, options.runs)
        print(
            f"{case.preset if case.packet_bytes else 'noise alone':15} {case.resource_blocks:6}"
            f" {case.packet_bytes:6} {case.snr_db:7} {rate / 1e6:9.1f} {rate / peer:10.0f}"
            f" {rate / link.sample_rate:12.2f} {by_clock / 1e6:14.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
