# SPDX-License-Identifier: GPL-3.0-or-later
"""Which preset suits a rate, a channel and an SNR."""

import csv
import functools
import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from ..phy.link import Link
from ..phy.presets import DATA

TARGET_FER = 1e-2
MEASURED_CHANNELS = ("awgn", "veh-a")
THRESHOLDS_FILE = DATA / "thresholds.csv"

# Rates are over the paper's data elements, as payload_rate is, whatever the pilots leave.
_DATA_SYMBOLS = 12


class Choice(NamedTuple):
    link: Link
    snr_db: float  # infinite if no SNR is enough


def rate_of(link: Link) -> float:
    return link.payload_bits / (_DATA_SYMBOLS * link.subcarriers)


@functools.cache
def thresholds() -> dict[str, dict[str, float]]:
    """By channel and preset, the SNR for TARGET_FER that `bench/shaping.py thresholds` measured."""
    with open(THRESHOLDS_FILE, encoding="ascii") as file:
        rows = list(csv.DictReader(file))
    return {key: {row["preset"]: float(row[key]) for row in rows} for key in MEASURED_CHANNELS}


def fast_enough(links: Mapping[str, Link], rate: float) -> list[Link]:
    """Those of the lowest rate that is not under `rate`."""
    rates = {name: round(rate_of(link), 3) for name, link in links.items()}
    if not 0 < rate <= max(rates.values()):
        raise ValueError(
            f"the rate is {rate:g}; allowed: above 0, up to {max(rates.values()):g} bits an element"
        )
    least = min(own for own in rates.values() if own >= rate)
    return [link for name, link in links.items() if least <= rates[name] <= 1.03 * least]


def ranked(
    links: list[Link], needed: Callable[[Link], float], snr_db: float | None
) -> list[Choice]:
    """The best first: the one that needs least, or at a given SNR the fastest that works."""
    choices = sorted((Choice(link, needed(link)) for link in links), key=lambda c: c.snr_db)
    working = [c for c in choices if c.snr_db < math.inf and (snr_db is None or c.snr_db <= snr_db)]
    if snr_db is not None:
        working.sort(key=lambda choice: -choice.link.payload_bits)
    return working
