# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio.

Drivers clip a setting that is out of range and carry on. For a frequency that would radiate
where nobody asked, so each setting is checked first, and rate and frequency are read back.
"""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from .._checks import unknown_name
from .drivers import DRIVERS, Driver, Span, Uhd
from .endpoints import Endpoint
from .prerequisites import why_not_found
from .resampling import SAME_RATE, Rates

LOCK_SECONDS = 2.0
# A tenth of what the receiver corrects, and far above any synthesiser's step.
FREQUENCY_TOLERANCE_HZ = 7500.0
# How UHD, SoapySDR and the drivers of HackRF, RTL-SDR, Pluto, LimeSDR and bladeRF say it.
_NOT_FOUND = re.compile(
    r"(?i)\bno (match|\S* ?device|driver specified)|open\S* failed|failed to make connection"
    r"|unable to open"
)


@dataclass(frozen=True)
class Radio:
    """A driver, with the settings that the hardware took."""

    driver: Driver
    rates: Rates
    frequency: float
    gain: float

    def __str__(self) -> str:
        rate = f"{self.rates.endpoint / 1e6:.7g} MS/s"
        tuning = f"on {self.frequency / 1e6:.9g} MHz at {rate} with a gain of {self.gain:g} dB"
        return tuning + self.rates.note


def _offered(kind: str, name: str, offers: list[str]) -> str:
    for offer in offers:
        if offer.lower() == name.lower():
            return offer
    raise unknown_name(kind, name, offers)


def _require_within(option: str, value: float, spans: list[Span], unit: str) -> None:
    if spans and not any(low <= value <= high for low, high in spans):
        allowed = ", ".join(f"{low:g} to {high:g}" for low, high in spans)
        raise ValueError(f"{option} is {value:g} {unit}; this radio allows {allowed} {unit}")


def _await_lock(is_locked: Callable[[], bool], failure: str) -> None:
    deadline = time.monotonic() + LOCK_SECONDS
    while not is_locked():
        if time.monotonic() > deadline:
            raise RuntimeError(failure)
        time.sleep(0.02)


def _choose_rate(driver: Driver, rates: Rates) -> float:
    """The link's rate or one near it, for a user who named none."""
    reliable = driver.highest_reliable_rate()
    rate = driver.set_rate(reliable if rates.lowest <= reliable < rates.link else rates.link)
    # An odd divisor leaves a USRP no half-band filter, and its CIC filter droops by several dB.
    clock = driver.master_clock()
    divisor = round(clock / rate) if rate > 0 else 0
    if divisor > 1 and divisor % 2 and abs(divisor * rate / clock - 1) < SAME_RATE:
        return driver.set_rate(clock / (divisor - 1))
    return rate


def _analogue_bandwidth(rates: Rates) -> float:
    """Flat over the signal, and not so narrow that a wide recording loses much."""
    return min(max(1.5 * rates.bandwidth, 0.75 * rates.endpoint), rates.endpoint)


def _set_frequency(driver: Driver, name: str, wanted: float) -> float:
    spans = [(low / 1e6, high / 1e6) for low, high in driver.frequencies()]
    _require_within(name, wanted / 1e6, spans, "MHz")
    frequency = driver.set_frequency(wanted)
    if abs(frequency - wanted) > FREQUENCY_TOLERANCE_HZ:
        raise RuntimeError(f"asked for {wanted:.0f} Hz, it tuned to {frequency:.0f} Hz")
    _await_lock(driver.oscillator_is_locked, f"no lock of the oscillator at {wanted / 1e6:g} MHz")
    return frequency


def _tune(driver: Driver, endpoint: Endpoint, link: Any, transmit: bool) -> Radio:
    tuning = endpoint.tuning
    if tuning.subdev is not None:
        driver.block.set_subdev_spec(tuning.subdev, 0)
    if tuning.clock_source is not None:
        source = _offered("clock source", tuning.clock_source, driver.clock_sources())
        driver.set_clock_source(source)
        if source != "internal":
            failure = f"no lock to the clock source {source!r}; is it connected?"
            _await_lock(driver.reference_is_locked, failure)
    radios = []
    for channel in range(endpoint.antennas or 1):
        driver.channel = channel
        radios.append(_tune_channel(driver, endpoint, link, transmit))
    return radios[0]


def _tune_channel(driver: Driver, endpoint: Endpoint, link: Any, transmit: bool) -> Radio:
    tuning = endpoint.tuning
    assert tuning.frequency is not None
    if endpoint.sample_rate is None:
        rates = Rates.of(link, _choose_rate(driver, Rates.of(link, None)))
    else:
        rates = Rates.of(link, driver.set_rate(endpoint.sample_rate))
    driver.set_bandwidth(_analogue_bandwidth(rates))
    frequency = _set_frequency(driver, "--frequency", tuning.frequency)
    if tuning.antenna is not None:
        driver.set_antenna(_offered("antenna", tuning.antenna, driver.antennas()))
    low, high = driver.gains()
    default_gain = low if transmit else (low + high) / 2
    gain = default_gain if tuning.gain is None else tuning.gain
    _require_within("--gain", gain, [(low, high)], "dB")
    return Radio(driver, rates, frequency, driver.set_gain(gain))


def open_radio(endpoint: Endpoint, link: Any, transmit: bool) -> Radio:
    """ValueError for a setting that the radio lacks; OSError if it is absent or fails."""
    try:
        driver = DRIVERS[endpoint.kind](endpoint.address, transmit, endpoint.antennas or 1)
        return _tune(driver, endpoint, link, transmit)
    except ImportError as error:
        raise OSError(f"{endpoint}: this GNU Radio lacks gr-{endpoint.kind} ({error})") from None
    except (RuntimeError, LookupError) as error:
        reason = " ".join(str(error).split())
        if _NOT_FOUND.search(reason):
            reason = f"no such radio found; {why_not_found(endpoint.kind, endpoint.address)}"
        raise OSError(f"{endpoint}: {reason}") from None


def tune_usrp(usrp: Any, frequency: float, sample_rate: float) -> None:
    """Tunes a USRP Source or Sink, and ends the program unless it locks there and has this rate.

    UHD takes the nearest value that it can and carries on, so a flowgraph calls this in a
    snippet, before it starts.
    """
    try:
        _set_frequency(Uhd(usrp), "the frequency", frequency)
    except (ValueError, RuntimeError) as error:
        raise SystemExit(f"The USRP is not tuned: {error}.") from None
    if abs((rate := usrp.get_samp_rate()) / sample_rate - 1) > SAME_RATE:
        raise SystemExit(
            f"The USRP gives {rate:.0f} S/s, not the link's rate; ringshape tx and rx resample."
        )
