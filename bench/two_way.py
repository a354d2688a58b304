# SPDX-License-Identifier: GPL-3.0-or-later
"""Goodput of the two-way link against SNR, beside the best fixed preset. It takes 20 minutes."""

import argparse
import functools
import math
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import numpy as np
from gnuradio import ringshape as rs
from gnuradio.ringshape.modem.two_way.streams import Parcel
from gnuradio.ringshape.sim.figures import figure_file, line_style
from gnuradio.ringshape.sim.plots import legend_entries
from gnuradio.ringshape.sim.two_stations import TwoStations

SEED = 2  # the rate control was tuned on seed 100
PACKET_BYTES = 8192
# The best presets of each rate, the fastest first.
RIVALS = (
    "coded-6.5",
    "coded-4.5",
    "warped-4.5",
    "ccdm-2.5",
    "warped-2.5",
    "plain-1.5-mild",
    "qpsk-r12",
)


def transfer(link: str, size: int, most_seconds: float, **conditions: Any) -> list[float]:
    """When each packet of a file arrives, counted from the moment both stations are on."""
    pair = TwoStations(link, profile="veh-a", **conditions)
    sender, receiver = (station.protocol for station in pair.stations)
    file = np.random.default_rng(0).bytes(size)
    packets = [file[first : first + PACKET_BYTES] for first in range(0, size, PACKET_BYTES)]
    for packet in packets:
        sender.waiting.put(Parcel(packet))
    times: list[float] = []
    while len(times) < len(packets) and pair.now < most_seconds:
        pair.step()
        while receiver.inbox:
            assert receiver.inbox.take().data == packets[len(times)]
            times.append(pair.now)
    return times


def megabits(times: list[float], seconds: float) -> float:
    return 8e-6 * PACKET_BYTES * sum(time <= seconds for time in times) / seconds


def measure(case: tuple[float, float], size: int, seconds: float, seed: int) -> tuple[Any, ...]:
    """Mbit/s: of the whole file; then on the same fades, adaptive and with the best preset.

    Last comes the best preset's bit rate times its share of good frames, as a sweep counts it.
    """
    conditions = {"doppler_hz": case[0], "snr_db": case[1], "seed": seed}
    times = transfer("auto", size, 600, **conditions)
    assert len(times) == math.ceil(size / PACKET_BYTES), "the file did not arrive"
    seconds = min(seconds, times[-1])
    found = {"": 0.0}
    for name in RIVALS:
        if _megabits_sent(name) > max(found.values()):
            found[name] = megabits(transfer(name, 2 * size, seconds, **conditions), seconds)
            if found[name] < 0.85 * max(found.values()):
                break
    best = max(found, key=found.__getitem__)
    one_way = rs.simulate(RIVALS, case[1], doppler_hz=case[0], frames=500, seed=seed, jobs=1)
    return (
        8e-6 * size / times[-1],
        megabits(times, seconds),
        best,
        found[best],
        one_way["goodput_bps"].max() / 1e6,
    )


def _megabits_sent(name: str) -> float:
    link = rs.Link.preset(name)
    return 1e-6 * link.payload_bits * link.sample_rate / link.frame_samples


def draw(path: str, snrs: list[float], rows: dict[tuple[float, float], tuple[Any, ...]]) -> None:
    dopplers = list(dict.fromkeys(doppler for doppler, _ in rows))
    with figure_file(path, (7.4, 3.1), "Veh-A, 20 ms of round trip") as (figure, legend):
        for axes, doppler in zip(
            figure.subplots(1, len(dopplers), sharey=True, squeeze=False)[0], dopplers, strict=True
        ):
            for index, column in enumerate((1, 3, 4)):
                axes.plot(snrs, [rows[doppler, snr][column] for snr in snrs], **line_style(index))
            axes.set(title=f"{doppler:g} Hz", xlabel="SNR (dB)", ylabel="goodput (Mbit/s)")
        legend += legend_entries(
            [
                "link auto",
                "the best preset, on the two-way link",
                "the best preset, one way, no overhead",
            ],
            False,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--snr", type=float, nargs="+", default=[3, 7, 12, 16, 21, 25, 30])
    parser.add_argument("--doppler", type=float, nargs="+", default=[5, 815])
    parser.add_argument("--bytes", type=int, default=5_000_000)
    parser.add_argument("--seconds", type=float, default=5, help="of each comparison, at most")
    parser.add_argument("--seed", type=int, default=SEED)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--plot")
    options = parser.parse_args()
    cases = [(doppler, snr) for doppler in options.doppler for snr in options.snr]
    run = functools.partial(measure, size=options.bytes, seconds=options.seconds, seed=options.seed)
    results = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        for case, result in zip(cases, pool.map(run, cases), strict=True):
            whole, adaptive, name, fixed, one_way = results[case] = result
            print(
                f"| {case[0]:g} | {case[1]:g} | {whole:.2f} | {adaptive:.2f} | `{name}` "
                f"| {fixed:.2f} | {adaptive / fixed:.0%} "
                f"| {one_way:.2f} | {adaptive / one_way:.0%} |",
                flush=True,
            )
    if options.plot:
        draw(options.plot, options.snr, results)
