# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio through gr-uhd or gr-soapy.

Drivers clip a setting that is out of range and carry on. For a frequency that would radiate
where nobody asked, so each setting is checked first, and rate and frequency are read back.
"""

import ctypes
import os
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

from .._checks import unknown_name
from .endpoints import Endpoint

LENGTH_TAG = "packet_len"
LOCK_SECONDS = 2.0
# A tenth of what the receiver corrects, and far above any synthesiser's step.
FREQUENCY_TOLERANCE_HZ = 7500.0

Span = tuple[float, float]


@dataclass(frozen=True)
class Radio:
    """A source or sink block, with the settings that the hardware took."""

    block: Any
    sample_rate: float
    frequency: float
    gain: float

    def __str__(self) -> str:
        rate = f"{self.sample_rate / 1e6:.7g} MS/s"
        return f"on {self.frequency / 1e6:.9g} MHz at {rate} with a gain of {self.gain:g} dB"


class _Uhd:
    def __init__(self, arguments: str, transmit: bool) -> None:
        # UHD's banner and notes would bury the one line that matters. Errors still show.
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "error")
        from gnuradio import uhd

        stream = uhd.stream_args("fc32", channels=[0])
        # With no length-tag name the sink follows tx_sob and tx_eob.
        self.block = (
            uhd.usrp_sink(arguments, stream, "") if transmit else uhd.usrp_source(arguments, stream)
        )

    def clock_sources(self) -> Any:
        return self.block.get_clock_sources(0)

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name, 0)
        if name == "internal" or "ref_locked" not in self.block.get_mboard_sensor_names(0):
            return
        deadline = time.monotonic() + LOCK_SECONDS
        while not self.block.get_mboard_sensor("ref_locked", 0).to_bool():
            if time.monotonic() > deadline:
                raise RuntimeError(f"no lock to the clock source {name!r}; is it connected?")
            time.sleep(0.05)

    def antennas(self) -> Any:
        return self.block.get_antennas(0)

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(name, 0)

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return float(self.block.get_samp_rate())

    def frequencies(self) -> list[Span]:
        span = self.block.get_freq_range(0)
        return [(span.start(), span.stop())]

    def set_frequency(self, frequency: float) -> float:
        self.block.set_center_freq(frequency, 0)
        return float(self.block.get_center_freq(0))

    def gains(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.start(), span.stop()

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(gain, 0)
        return float(self.block.get_gain(0))


def _in_zeroed_memory(construct: Callable[[], Any]) -> Any:
    """Has glibc clear the memory that it hands to a constructor.

    gr-soapy's sink (3.10) never initialises its count of the samples left in a burst. Unless
    that happens to be 0, it prints "tPtG" and drops the first bursts, or reads past its buffer.
    """
    m_perturb = -6  # fills new memory with the complement of the byte given; 0 is off
    mallopt = getattr(ctypes.CDLL(None), "mallopt", lambda *_: 0)
    mallopt(m_perturb, 0xFF)
    try:
        # Blocks from a thread's cache are not filled, and only a new thread has none.
        with ThreadPoolExecutor(1) as new_thread:
            return new_thread.submit(construct).result()
    finally:
        mallopt(m_perturb, 0)


class _Soapy:
    def __init__(self, arguments: str, transmit: bool) -> None:
        from gnuradio import soapy

        settings = (arguments, "fc32", 1, "", "", [""], [""])
        if transmit:
            self.block = _in_zeroed_memory(lambda: soapy.sink(*settings))
            self.block.set_length_tag_name(LENGTH_TAG)  # the only burst marks that it reads
        else:
            self.block = soapy.source(*settings)

    def clock_sources(self) -> Any:
        return self.block.list_clock_sources()

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name)

    def antennas(self) -> Any:
        return self.block.list_antennas(0)

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(0, name)

    def set_rate(self, rate: float) -> float:
        """gr-soapy refuses a rate that is not on offer: take the next higher, else the highest."""
        spans = self.block.get_sample_rate_range(0)
        offers = [min(max(rate, span.minimum()), span.maximum()) for span in spans] or [rate]
        self.block.set_sample_rate(0, min((r for r in offers if r >= rate), default=max(offers)))
        return float(self.block.get_sample_rate(0))

    def frequencies(self) -> list[Span]:
        return [(span.minimum(), span.maximum()) for span in self.block.get_frequency_range(0)]

    def set_frequency(self, frequency: float) -> float:
        self.block.set_frequency(0, frequency)
        return float(self.block.get_frequency(0))

    def gains(self) -> Span:
        span = self.block.get_gain_range(0)
        return span.minimum(), span.maximum()

    def set_gain(self, gain: float) -> float:
        if self.block.has_gain_mode(0):
            self.block.set_gain_mode(0, False)  # an AGC would move the level within a burst
        self.block.set_gain(0, gain)
        return float(self.block.get_gain(0))


def _offered(kind: str, name: str, offers: list[str]) -> str:
    for offer in offers:
        if offer.lower() == name.lower():
            return offer
    raise unknown_name(kind, name, offers)


def _require_within(option: str, value: float, spans: list[Span], unit: str) -> None:
    if spans and not any(low <= value <= high for low, high in spans):
        allowed = ", ".join(f"{low:g} to {high:g}" for low, high in spans)
        raise ValueError(f"{option} is {value:g} {unit}; this radio allows {allowed} {unit}")


def _tune(driver: _Uhd | _Soapy, endpoint: Endpoint, rate: float, transmit: bool) -> Radio:
    tuning = endpoint.tuning
    assert tuning.frequency is not None
    if tuning.subdev is not None:
        driver.block.set_subdev_spec(tuning.subdev, 0)
    if tuning.clock_source is not None:
        sources = driver.clock_sources()
        driver.set_clock_source(_offered("clock source", tuning.clock_source, sources))
    rate = driver.set_rate(rate)
    _require_within("--frequency", tuning.frequency / 1e6, _in_mhz(driver.frequencies()), "MHz")
    frequency = driver.set_frequency(tuning.frequency)
    if abs(frequency - tuning.frequency) > FREQUENCY_TOLERANCE_HZ:
        raise RuntimeError(f"asked for {tuning.frequency:.0f} Hz, it tuned to {frequency:.0f} Hz")
    if tuning.antenna is not None:
        driver.set_antenna(_offered("antenna", tuning.antenna, driver.antennas()))
    low, high = driver.gains()
    default_gain = low if transmit else (low + high) / 2
    gain = default_gain if tuning.gain is None else tuning.gain
    _require_within("--gain", gain, [(low, high)], "dB")
    return Radio(driver.block, rate, frequency, driver.set_gain(gain))


def _in_mhz(spans: list[Span]) -> list[Span]:
    return [(low / 1e6, high / 1e6) for low, high in spans]


def open_radio(endpoint: Endpoint, sample_rate: float, transmit: bool) -> Radio:
    """ValueError for a setting that the radio lacks; OSError if it is absent or fails."""
    is_uhd = endpoint.kind == "uhd"
    try:
        driver = (_Uhd if is_uhd else _Soapy)(endpoint.address, transmit)
        return _tune(driver, endpoint, sample_rate, transmit)
    except ImportError as error:
        raise OSError(f"{endpoint}: this GNU Radio lacks gr-{endpoint.kind} ({error})") from None
    except (RuntimeError, LookupError) as error:
        reason = " ".join(str(error).split())
        if "No devices found" in reason or "no match" in reason:
            lister = "uhd_find_devices" if is_uhd else "SoapySDRUtil --find"
            reason = f"no such radio found; check its cable and power, and what `{lister}` lists"
        raise OSError(f"{endpoint}: {reason}") from None
