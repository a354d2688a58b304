# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables and the figure for docs/fast.md. All of them take about a quarter of an hour."""

import math
from collections.abc import Callable

import numpy as np
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.comparison import receiver_microseconds
from gnuradio.ringshape.sim.counts import Estimate
from gnuradio.ringshape.sim.figures import figure_file, line_style
from gnuradio.ringshape.sim.paper.papr import symbol_peaks_db
from gnuradio.ringshape.sim.plots import legend_entries
from gnuradio.ringshape.sim.quality.papr import level_exceeded
from shaping import SEED, needed, preset, print_tables, row

WAVEFORMS = ("ofdm", "dft-s-ofdm", "otfs")
DOPPLERS_HZ = (0, 815, 2000, 4000, 7000)
ERRORS = 200


def cell(snr: Estimate) -> str:
    return "none" if math.isnan(snr.value) else f"{snr.value:.1f}"


def doppler() -> None:
    """It also draws fast.png."""
    links = {
        "coded-1.5": preset("coded-1.5"),
        "fast-1.5": preset("fast-1.5"),
        "fast-1.5, DFT-spread": preset("fast-1.5", waveform="dft-s-ofdm"),
        "otfs-1.5": preset("otfs-1.5"),
        "otfs-1.5 as OFDM": preset("otfs-1.5", waveform="ofdm"),
        "fast-4.5": preset("fast-4.5"),
    }
    with figure_file("fast.png", (5.2, 3.6), "Veh-A") as (figure, legend):
        axes = figure.add_subplot(
            xlabel="Doppler (kHz)", ylabel="SNR for a frame error rate of 1e-2 (dB)"
        )
        for index, (name, link) in enumerate(links.items()):
            found = [needed(link, "veh-a", ERRORS, doppler_hz=hz) for hz in DOPPLERS_HZ]
            row(name, *map(cell, found), f"± {np.nanmax([s.high - s.value for s in found]):.2f}")
            axes.plot(np.array(DOPPLERS_HZ) / 1000, [s.value for s in found], **line_style(index))
        legend += legend_entries(list(links), False)


def other_channels() -> None:
    """Frames lost of 2,000, with each path's gain drawn from a Jakes spectrum."""
    for name, doppler_hz, snr_db in (
        ("fast-1.5", 4000, 12),
        ("fast-1.5", 7000, 14),
        ("otfs-1.5", 4000, 12),
        ("otfs-1.5", 7000, 14),
        ("fast-4.5", 2000, 26),
    ):
        link, lost = preset(name), []
        bits = np.random.default_rng(SEED).integers(0, 2, (2000, link.payload_bits), np.uint8)
        for profile in (("veh-a",), ("tdl-a", 30), ("tdl-c", 300), ("tdl-d", 100)):
            channel = rs.Channel(
                link, rs.DelayProfile.named(*profile), snr_db, doppler_hz, True, seed=SEED
            )
            lost.append(
                (link.receive(channel.apply(link.transmit(bits))).bits != bits).any(1).sum()
            )
        row(f"`{name}`", doppler_hz, snr_db, *lost)


def shaping() -> None:
    for name in ("plain-4.5-fading", "coded-4.5-fading", "warped-4.5"):
        links = (preset(name, pilots="half-comb", waveform=waveform) for waveform in WAVEFORMS)
        row(f"`{name}`", *(cell(needed(link, "veh-a", ERRORS, doppler_hz=2000)) for link in links))


def papers_rings() -> None:
    for snr_db in (15, 20, 30):
        links = [preset("rings-qpsk-23", receiver="iterative", waveform=w) for w in WAVEFORMS]
        row(
            snr_db,
            *(
                f"{fer:.3f}"
                for fer in rs.simulate(links, snr_db, frames=2000, seed=SEED, jobs=1)["fer"]
            ),
        )


def peaks() -> None:
    for name in ("qpsk-r12", "rings-qpsk-23", "qam16-r38", "fast-1.5"):
        found = (
            symbol_peaks_db(preset(name, waveform=waveform), 5000, SEED) for waveform in WAVEFORMS
        )
        row(f"`{name}`", *(f"{level_exceeded(own, 1e-3).value:.1f}" for own in found))


def times() -> None:
    for name, doppler_hz, snr_db in (
        ("coded-1.5", 815, 14.6),
        ("fast-1.5", 4000, 14.6),
        ("otfs-1.5", 4000, 15.5),
        ("fast-4.5", 2000, 26),
    ):
        row(
            f"`{name}`",
            f"{receiver_microseconds(preset(name), 'veh-a', doppler_hz, snr_db, 3000, SEED):.0f}",
        )


TABLES: dict[str, Callable[[], None]] = {
    "doppler": doppler,
    "other-channels": other_channels,
    "shaping": shaping,
    "papers-rings": papers_rings,
    "peaks": peaks,
    "times": times,
}

if __name__ == "__main__":
    print_tables(__doc__, TABLES)
