# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables for docs/coded-rings.md. All of them take about half an hour."""

import argparse
import itertools
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import ringshape as rs
from gnuradio.ringshape.sim import advice
from gnuradio.ringshape.sim.counts import Estimate
from gnuradio.ringshape.sim.paper.papr import symbol_peaks_db
from gnuradio.ringshape.sim.quality.papr import level_exceeded
from gnuradio.ringshape.sim.search import needed_snr
from gnuradio.ringshape.sim.trials import run_frames

SEED = 2  # the presets were tuned on seed 100
preset = rs.Link.preset


def needed(link: rs.Link, channel: Any, errors: int = 200, **options: Any) -> Estimate:
    return needed_snr(
        link, advice.TARGET_FER, errors, channel=channel, seed=SEED, jobs=1, **options
    )


def text(estimate: Estimate, form: str = ".2f") -> str:
    return f"{estimate.value:{form}} ± {(estimate.high - estimate.low) / 2:.2f}"


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def thresholds() -> None:
    """What `ringshape links` knows: its data file."""
    print("preset", *advice.MEASURED_CHANNELS, sep=",")
    for name in rs.Link.presets():
        found = [
            needed(preset(name), c, 100 if c == "awgn" else 400) for c in advice.MEASURED_CHANNELS
        ]
        print(
            name, *(f"{snr.value:.2f}".replace("nan", "inf") for snr in found), sep=",", flush=True
        )


def paired() -> None:
    """Two links on the same frames, where only the frames that one of them loses count."""

    def lost(name: str, snr_db: float) -> Any:
        trials = run_frames(
            preset(name), "veh-a", snr_db=snr_db, doppler_hz=815, seed=SEED, frames=200_000
        )
        return trials.plain_errors + trials.shaping_errors > 0

    for name, rival, snr_db, lead_db in (
        ("coded-1.5", "plain-1.5", 12.6, 0),
        ("warped-2.5", "plain-2.5", 17.3, 0.5),
        ("warped-2.5", "coded-2.5", 17.2, 0.4),
        ("warped-4.5", "plain-4.5-fading", 24.6, 0.7),
    ):
        # At about the same error rate, so that the slope only makes a small correction.
        ours, theirs = lost(name, snr_db - lead_db), lost(rival, snr_db)
        per_db = np.log(lost(rival, snr_db - 0.5).sum() / theirs.sum()) / 0.5
        gained = lead_db + np.log(theirs.sum() / ours.sum()) / per_db
        margin = 1.96 * np.sqrt(np.count_nonzero(ours != theirs)) / theirs.sum() / per_db
        row(f"`{name}`", f"`{rival}`", ours.sum(), theirs.sum(), f"{gained:+.2f} ± {margin:.2f}")


def rate_loss() -> None:
    """Both matchers at the 1.55 bits an amplitude of coded-4.5, on four rings."""
    lengths = (20, 60, 120, 480, 960, 1920)

    def enumerative(length: int) -> rs.ShapingCode:
        codes = (rs.ShapingCode(length, weight, 4) for weight in itertools.count(length // 2))
        return next(code for code in codes if code.bits >= 1.55 * length)

    row("word length", *lengths)
    row("enumerative", *(f"{enumerative(z).rate_loss:.3f}" if z <= 128 else "" for z in lengths))
    matchers = (rs.ConstantComposition.maxwell_boltzmann(z, 1.55, 4) for z in lengths)
    row("constant composition", *(f"{matcher.rate_loss:.3f}" for matcher in matchers))


def cost(link: rs.Link, snr_db: float) -> tuple[str, str]:
    """The peak-to-average ratio that 1 in 1,000 symbols exceeds, and the receiver's time."""
    bits = np.random.default_rng(SEED).integers(0, 2, (5000, link.payload_bits), np.uint8)
    samples = rs.Channel(link, snr_db=snr_db, seed=SEED).apply(link.transmit(bits))
    start = time.process_time()
    link.receive(samples)
    microseconds = (time.process_time() - start) / len(bits) * 1e6
    return (
        f"{level_exceeded(symbol_peaks_db(link, 5000, SEED), 1e-3).value:.1f}",
        f"{microseconds:.0f}",
    )


def split() -> None:
    plain = preset("plain-1.5")
    steps = {
        "`qpsk-r34`": preset("qpsk-r34"),
        "code rate: `qam16-r38`": preset("qam16-r38"),
        "pilots: type 2, and a CRC": plain.replace(receiver="paper"),
        "decoding: demapper feedback, 100 iterations": plain.replace(
            retries=0, iterations=100, profile="veh-a", doppler_hz=815
        ),
        "estimation: untold, with retries: `plain-1.5`": plain,
        "shaping: `coded-1.5`": preset("coded-1.5"),
    }
    before = None
    for label, link in steps.items():
        snr = needed(link, "veh-a", 800)
        row(label, text(snr), f"{before - snr.value:+.2f}" if before else "", *cost(link, 13.5))
        before = snr.value
    row("the channel known", text(needed(preset("coded-1.5"), "veh-a", 800, perfect_csi=True)))
    row(
        "two pilot symbols", text(needed(preset("coded-1.5", additional_positions=1), "veh-a", 800))
    )


def untold() -> None:
    link = preset("coded-1.5")
    for name in ("tdl-a", "tdl-c"):
        for spread_ns, doppler_hz in ((30, 0), (30, 1200), (100, 600), (300, 0), (300, 1200)):
            profile = rs.DelayProfile.named(name, spread_ns)
            told = link.replace(profile=profile, doppler_hz=doppler_hz)
            ours, best = (needed(n, profile, doppler_hz=doppler_hz) for n in (link, told))
            row(
                name.upper(),
                spread_ns,
                doppler_hz,
                text(ours),
                text(best),
                f"{ours.value - best.value:+.2f}",
            )


def floors() -> None:
    for name in rs.Link.presets():
        if name.startswith(("coded", "warped", "ccdm")):
            points = (
                ("awgn", 30, 10**5),
                ("veh-a", 25 if "4.5" not in name and "6.5" not in name else 40, 10**5),
            )
            runs = [
                rs.simulate(name, snr, channel=channel, frames=frames, seed=SEED, jobs=1)[0]
                for channel, snr, frames in points
            ]
            row(f"`{name}`", *(f"{run['frame_errors']} of {run['frames']:,}" for run in runs))


def simpler_rivals() -> None:
    """Plain links of 1296 bits in AWGN that have no feedback to the demapper."""
    plain = preset("plain-1.5-mild")
    row("4-QAM", text(needed(plain.replace(qam=4), "awgn")))
    row("4-QAM, base graph 2", text(needed(plain.replace(qam=4, base_graph=2), "awgn")))


TABLES: dict[str, Callable[[], None]] = {
    "thresholds": thresholds,
    "rate-loss": rate_loss,
    "paired": paired,
    "split": split,
    "untold": untold,
    "floors": floors,
    "simpler-rivals": simpler_rivals,
}


def print_tables(description: str | None, tables: dict[str, Callable[[], None]]) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tables", nargs="*", choices=[[], *tables], help="default: all")
    for table in parser.parse_args().tables or tables:
        print(f"\n{table}", file=sys.stderr)
        tables[table]()


if __name__ == "__main__":
    print_tables(__doc__, TABLES)
