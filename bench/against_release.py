# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs this build and another in turns: are the samples and bits the same, and which is faster?

python3 bench/against_release.py OTHER_CHECKOUT/build/python [--presets NAME ...]
"""

import argparse
import functools
import hashlib
import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import ringshape as rs

FRAMES = 400


def digest(*arrays: Any) -> str:
    return hashlib.sha256(b"".join(np.asarray(a).tobytes() for a in arrays)).hexdigest()


def tasks_of(name: str) -> dict[str, Callable[[], Any]]:
    """Receivers meet an SNR where some frames fail, but for `clean` and `idle`."""
    link = rs.Link.preset(name)
    snr_db = 5 + 11 * link.payload_bits / 2700
    bits = np.random.default_rng(1).integers(0, 2, (FRAMES, link.payload_bits), np.uint8)
    faded = rs.Channel(link, snr_db=snr_db).apply(link.transmit(bits))
    try:
        modem = rs.BurstTransmitter(link, channel_filter=False)
    except TypeError:  # release 1 has no filter
        modem = rs.BurstTransmitter(link)
    sent = np.concatenate([modem.transmit(bytes(link.payload_bits // 2)) for _ in range(80)])
    level = (link.subcarriers / link.fft_size) ** 0.5 * 10 ** (12 / 20)
    bursts = rs.Channel(link, snr_db=snr_db + 3, causal=True, continuous=True).apply(level * sent)
    noise = rs.Channel(link, "awgn", snr_db + 8, causal=True)
    clean, idle = noise.apply(level * sent), noise.apply(np.zeros(4 * len(sent), np.complex64))
    sender = rs.BurstTransmitter(link)
    return {
        "transmit": lambda: [link.transmit(bits)],
        "receive": lambda: link.receive(faded),
        "bursts": lambda: [len(sender.transmit(bytes(1500))) for _ in range(80)],
        "modem": lambda: [repr(rs.BurstReceiver(link).receive(bursts))],
        "clean": lambda: [packet.data for packet in rs.BurstReceiver(link).receive(clean)],
        "idle": lambda: rs.BurstReceiver(link).receive(idle),
        "simulate": lambda: [rs.simulate(link, snr_db, frames=FRAMES, jobs=1)["bit_errors"]],
    }


def wide_receiver(name: str, **options: Any) -> Callable[[], Any]:
    link = rs.Link.preset(name, resource_blocks=273, receiver="iterative")
    sender, packets = rs.BurstTransmitter(link), np.random.default_rng(0).bytes(65535)
    sent = np.concatenate([sender.transmit(packets) for _ in range(12)])
    level = (link.subcarriers / link.fft_size) ** 0.5 * 10 ** (12 / 20)
    radio = rs.Impairments(link.sample_rate, carrier_offset_hz=20e3, clock_offset_ppm=5, dc=0.1)
    samples = radio.apply(rs.Channel(link, "awgn", 30, causal=True).apply(level * sent)) / 10
    try:
        receiver = rs.BurstReceiver(link, **options)
    except TypeError:  # release 1 has one thread
        receiver = rs.BurstReceiver(link)

    def receive() -> list[int]:
        assert sum(p.crc_ok for p in receiver.receive(samples) + receiver.flush()) == 12
        return [len(samples)]

    return receive


def ldpc_decoder(k: int) -> Callable[[], Any]:
    """Rate 1/2 at an Eb/N0 of 2 dB."""
    code, variance = rs.Ldpc(k, 2 * k), 10**-0.2
    noise = np.random.default_rng(0).normal(0, variance**0.5, (4_000_000 // k, 2 * k))
    llr = (2 * (1 + noise) / variance).astype(np.float32)
    return lambda: code.decode(llr)


def sweep(snr_db: float) -> Callable[[], Any]:
    return lambda: [rs.simulate("coded-1.5", snr_db, frames=2000, jobs=1)["frames"]]


HEADLINES: dict[str, Callable[[], Callable[[], Any]]] = {
    **{
        f"273-blocks,{name},threads={count}": functools.partial(wide_receiver, name, threads=count)
        for name in ("coded-1.5", "rings-qam16-23")
        for count in (1, 2)
    },
    **{f"simulate,{snr_db}-dB": functools.partial(sweep, snr_db) for snr_db in (6, 14)},
    **{f"ldpc,k={k}": functools.partial(ldpc_decoder, k) for k in (851, 8448)},
}


def serve() -> None:
    """Answers each line of "PRESET TASK" with the result's digest and the seconds."""
    preset, tasks = "", {}
    for name, task in map(str.split, sys.stdin):
        if name != preset:
            preset, tasks = name, {task: HEADLINES[name]()} if name in HEADLINES else tasks_of(name)
        start = time.perf_counter()
        result = tasks[task]()
        seconds = time.perf_counter() - start
        print(json.dumps([digest(*result), seconds]), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the other build's folder of Python packages")
    parser.add_argument("--presets", nargs="+", help="every task for these, and no headlines")
    parser.add_argument("--turns", type=int, default=15)
    arguments = parser.parse_args()
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    builds = [
        subprocess.Popen([sys.executable, __file__, "--serve"], env=os.environ | path, **pipes)
        for path in ({}, {"PYTHONPATH": arguments.other})
    ]

    def ask(build: Any, line: str) -> Any:
        print(line, file=build.stdin, flush=True)
        return json.loads(build.stdout.readline())

    def ratio(line: str) -> str:
        turns = [[ask(build, line) for build in builds] for _ in range(arguments.turns)]
        differs = any(ours[0] != theirs[0] for ours, theirs in turns)
        low, median, high = statistics.quantiles(theirs[1] / ours[1] for ours, theirs in turns)
        return f"{median:.2f} ({low:.2f} to {high:.2f}){'!' * differs}"

    print("The other's time over ours: the turns' median and quartiles. ! marks other results.")
    for name in arguments.presets or HEADLINES:
        tasks = ("transmit", "receive", "bursts", "modem", "clean", "idle", "simulate")
        for task in tasks if arguments.presets else ["-"]:
            print(f"{name:36} {task:9}", ratio(f"{name} {task}"), flush=True)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
