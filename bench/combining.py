# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables for docs/performance.md: antennas, an interferer, redundancy versions and repeats."""

from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim.counts import Counts
from shaping import SEED, needed, preset, print_tables, row, text

LINK = "coded-1.5"
GAIN = rs.unit_energy_gain(LINK)


def antennas() -> None:
    for count, correlation in ((1, 0), (2, 0), (2, 0.7), (3, 0), (4, 0)):
        link = preset(LINK, antennas=count)
        cases: list[dict[str, Any]] = [{}, {"perfect_csi": True}]
        row(
            count,
            correlation,
            *(text(needed(link, "veh-a", 400, correlation=correlation, **c)) for c in cases),
        )


def _bursts(packets: list[bytes], seed: int) -> Any:
    transmitter = rs.BurstTransmitter(LINK)
    gaps = np.random.default_rng(seed).integers(0, 500, len(packets))
    return GAIN * np.concatenate(
        [np.pad(transmitter.transmit(p), (gap, 0)) for p, gap in zip(packets, gaps, strict=True)]
    )


def _packets(count: int, size: int = 1500) -> list[bytes]:
    random = np.random.default_rng(SEED)
    return [random.bytes(size) for _ in range(count)]


def _arriving(receiver: rs.BurstReceiver, samples: Any, packets: list[bytes]) -> set[bytes]:
    heard = receiver.receive(samples) + receiver.flush()
    return {packet.data for packet in heard if packet.crc_ok} & set(packets)


def _share(arrived: int, sent: int) -> str:
    value, low, high = Counts(sent, arrived).fer
    return f"{100 * value:.1f} ({100 * low:.1f} to {100 * high:.1f})"


def _faded(sent: Any, profile: str, snr_db: float, count: int, seed: int = SEED) -> Any:
    link = preset(LINK, antennas=count)
    return rs.Channel(link, profile, snr_db, continuous=True, causal=True, seed=seed).apply(
        np.pad(sent, (0, 100))
    )


def interferer() -> None:
    """White Gaussian noise from 30 degrees off, at antennas half a wavelength apart."""
    packets = _packets(400)
    sent = _bursts(packets, SEED)
    for profile in ("awgn", "veh-a"):
        faded = _faded(sent, profile, 15, 2)
        noise = np.random.default_rng(1).standard_normal(2 * faded.shape[1]).view(complex) / 2**0.5
        cells = []
        for up_db in (10, 25, 40):  # on each subcarrier, so 2.5 dB more in all
            samples = faded + np.outer([1, 1j], noise) * 10 ** (up_db / 20)
            arrived = _arriving(rs.BurstReceiver(LINK, 2), samples / 1000, packets)
            cells.append(_share(len(arrived), len(packets)))
        row(profile, *cells)


def dead_antenna() -> None:
    """Packets of one frame in Veh-A at 10 dB."""
    packets = _packets(10_000, 158)
    live = _faded(_bursts(packets, SEED), "veh-a", 10, 1)
    noise = _faded(np.zeros(len(live) - 100), "awgn", 10, 1, seed=1)
    for name, rows in {
        "one antenna": [live],
        "and one that gives zeros": [0 * live, live],
        "and one that gives noise": [noise, live],
        "and one that gives noise 30 dB louder": [30 * noise, live],
    }.items():
        arrived = _arriving(rs.BurstReceiver(LINK, len(rows)), np.array(rows) / 1000, packets)
        row(name, len(packets) - len(arrived))


def versions() -> None:
    """The SNR at which 1% of frames are lost, after one transmission and after two."""
    for name in (
        "qpsk-r12",
        "coded-1.5",
        "warped-2.5",
        "coded-4.5",
        "plain-4.5-fading",
        "coded-6.5",
    ):
        links = [
            preset(name),
            *(preset(name, transmissions=2, incremental_redundancy=on) for on in (False, True)),
        ]
        row(f"`{name}`", *(text(needed(link, "awgn", 50)) for link in links))


def repeats() -> None:
    """The lowest SNR in AWGN at which a file of 200 packets arrives, for each of five noises."""
    packets = _packets(200)

    def is_whole(snr_db: float, passes: int, memory_mb: float, seed: int) -> bool:
        receiver, arrived = rs.BurstReceiver(LINK, soft_memory_mb=memory_mb), set()
        for turn in range(passes):
            samples = _faded(_bursts(packets, turn), "awgn", snr_db, 1, 2 * seed + turn)
            arrived |= _arriving(receiver, samples / 10, packets)
        return len(arrived) == len(packets)

    for passes, memory_mb, start_db in ((1, 0, 3.5), (2, 0, 3.3), (2, 64, 0.7)):
        steps = np.arange(start_db, 6, 0.05)
        found = [
            next(s for s in steps if is_whole(s, passes, memory_mb, seed)) for seed in range(5)
        ]
        row(
            passes,
            "yes" if memory_mb else "no",
            f"{np.mean(found):.2f} ± {2.78 * np.std(found, ddof=1) / 5**0.5:.2f}",
        )


TABLES: dict[str, Callable[[], None]] = {
    "antennas": antennas,
    "interferer": interferer,
    "dead-antenna": dead_antenna,
    "versions": versions,
    "repeats": repeats,
}

if __name__ == "__main__":
    print_tables(__doc__, TABLES)
