# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-uhd and gr-soapy behind one interface."""

import ctypes
import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Protocol

from .soapy_library import read_channel_sensor

LENGTH_TAG = "packet_len"
# Of HackRF's driver, which ignores the end of a burst and sends only full buffers.
LARGEST_KNOWN_BUFFER = 2**17
# An RTL-SDR offers the first rate, but silently loses samples above the second.
RTL_SDR_RATES = (3.2e6, 2.4e6)
# The drivers of HackRF and LimeSDR claim to tune down to 0 Hz, and would take 915 for 915M.
LOWEST_SOAPY_FREQUENCY = 1e6

Span = tuple[float, float]


class Driver(Protocol):
    """A radio in one direction. A setter returns what the radio made of the value."""

    block: Any
    channel: int  # the one that the setters tune

    def clock_sources(self) -> list[str]: ...
    def set_clock_source(self, name: str) -> None: ...
    def reference_is_locked(self) -> bool: ...
    def highest_reliable_rate(self) -> float: ...
    def set_rate(self, rate: float) -> float: ...
    def master_clock(self) -> float: ...
    def set_bandwidth(self, bandwidth: float) -> None: ...
    def frequencies(self) -> list[Span]: ...
    def set_frequency(self, frequency: float) -> float: ...
    def oscillator_is_locked(self) -> bool: ...
    def antennas(self) -> list[str]: ...
    def set_antenna(self, name: str) -> None: ...
    def gains(self) -> Span: ...
    def set_gain(self, gain: float) -> float: ...

    def held_samples(self) -> int:
        """How many samples the running transmitter may keep back until more follow."""


class Uhd:
    def __init__(self, block: Any, arguments: str = "") -> None:
        self.block, self._arguments, self.channel = block, arguments, 0

    @classmethod
    def open(cls, arguments: str, transmit: bool, channels: int) -> "Uhd":
        # Missing firmware and small socket buffers are warnings. Below that lies only a banner.
        os.environ.setdefault("UHD_LOG_CONSOLE_LEVEL", "warning")
        from gnuradio import uhd

        stream = uhd.stream_args("fc32", channels=list(range(channels)))
        # With no length-tag name the sink follows tx_sob and tx_eob.
        if transmit:
            return cls(uhd.usrp_sink(arguments, stream, ""), arguments)
        return cls(uhd.usrp_source(arguments, stream), arguments)

    def clock_sources(self) -> list[str]:
        return list(self.block.get_clock_sources(0))

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name, 0)

    def reference_is_locked(self) -> bool:
        has_sensor = "ref_locked" in self.block.get_mboard_sensor_names(0)
        return not has_sensor or self.block.get_mboard_sensor("ref_locked", 0).to_bool()

    def highest_reliable_rate(self) -> float:
        return math.inf

    def set_rate(self, rate: float) -> float:
        self.block.set_samp_rate(rate)
        return float(self.block.get_samp_rate())

    def master_clock(self) -> float:
        return float(self.block.get_clock_rate(0))

    def set_bandwidth(self, bandwidth: float) -> None:
        """A USRP converts at its master clock, and its digital filters follow the rate."""

    def frequencies(self) -> list[Span]:
        span = self.block.get_freq_range(self.channel)
        return [(span.start(), span.stop())]

    def set_frequency(self, frequency: float) -> float:
        self.block.set_center_freq(frequency, self.channel)
        return float(self.block.get_center_freq(self.channel))

    def oscillator_is_locked(self) -> bool:
        has_sensor = "lo_locked" in self.block.get_sensor_names(self.channel)
        return not has_sensor or self.block.get_sensor("lo_locked", self.channel).to_bool()

    def antennas(self) -> list[str]:
        return list(self.block.get_antennas(self.channel))

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(name, self.channel)

    def gains(self) -> Span:
        span = self.block.get_gain_range(self.channel)
        return span.start(), span.stop()

    def set_gain(self, gain: float) -> float:
        self.block.set_gain(gain, self.channel)
        return float(self.block.get_gain(self.channel))

    def held_samples(self) -> int:
        """A USRP keeps nothing back, but through uhd-soapysdr UHD also opens other radios."""
        is_soapy = "soapy" in self._arguments or "driver" in self._arguments
        return LARGEST_KNOWN_BUFFER if is_soapy else 0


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


def _next_offered(wanted: float, spans: Any) -> float:
    """The least that is enough, else the highest."""
    offers = [min(max(wanted, span.minimum()), span.maximum()) for span in spans] or [wanted]
    return min((offer for offer in offers if offer >= wanted), default=max(offers))


class Soapy:
    def __init__(self, arguments: str, transmit: bool, channels: int) -> None:
        from gnuradio import soapy

        self._arguments, self._transmit, self.channel = arguments, transmit, 0
        settings = (arguments, "fc32", channels, "", "", [""] * channels, [""] * channels)
        try:
            if transmit:
                self.block = _in_zeroed_memory(lambda: soapy.sink(*settings))
                self.block.set_length_tag_name(LENGTH_TAG)  # the only burst marks that it reads
            else:
                self.block = soapy.source(*settings)
        except ValueError as error:
            if "number of channels" not in str(error):
                raise
            if channels > 1:
                raise ValueError(f"--antennas is {channels}; this radio has fewer") from None
            raise ValueError(f"this radio cannot {'transmit' if transmit else 'receive'}") from None

    def clock_sources(self) -> list[str]:
        return list(self.block.list_clock_sources())

    def set_clock_source(self, name: str) -> None:
        self.block.set_clock_source(name)

    def reference_is_locked(self) -> bool:
        """SoapySDR's drivers agree on no sensor for it."""
        return True

    def highest_reliable_rate(self) -> float:
        """gr-soapy does not tell Python the driver's name, so an RTL-SDR is known by its offer."""
        offered, reliable = RTL_SDR_RATES
        highest = _next_offered(math.inf, self.block.get_sample_rate_range(self.channel))
        return reliable if highest == offered else math.inf

    def set_rate(self, rate: float) -> float:
        """gr-soapy refuses a rate that is not on offer."""
        self.block.set_sample_rate(
            self.channel, _next_offered(rate, self.block.get_sample_rate_range(self.channel))
        )
        return float(self.block.get_sample_rate(self.channel))

    def master_clock(self) -> float:
        return float(self.block.get_master_clock_rate())

    def set_bandwidth(self, bandwidth: float) -> None:
        """The analogue filters of bladeRF and Pluto stay as they were when the rate changes."""
        if spans := self.block.get_bandwidth_range(self.channel):
            self.block.set_bandwidth(self.channel, _next_offered(bandwidth, spans))

    def frequencies(self) -> list[Span]:
        spans = self.block.get_frequency_range(self.channel)
        return [(max(span.minimum(), LOWEST_SOAPY_FREQUENCY), span.maximum()) for span in spans]

    def set_frequency(self, frequency: float) -> float:
        self.block.set_frequency(self.channel, frequency)
        return float(self.block.get_frequency(self.channel))

    def oscillator_is_locked(self) -> bool:
        if "lo_locked" not in self.block.list_sensors(0):
            return True
        return read_channel_sensor(self._arguments, self._transmit, "lo_locked") != "false"

    def antennas(self) -> list[str]:
        return list(self.block.list_antennas(self.channel))

    def set_antenna(self, name: str) -> None:
        self.block.set_antenna(self.channel, name)

    def gains(self) -> Span:
        span = self.block.get_gain_range(self.channel)
        return span.minimum(), span.maximum()

    def set_gain(self, gain: float) -> float:
        if self.block.has_gain_mode(self.channel):
            self.block.set_gain_mode(
                self.channel, False
            )  # an AGC would move the level within a burst
        self.block.set_gain(self.channel, gain)
        return float(self.block.get_gain(self.channel))

    def held_samples(self) -> int:
        """On starting, gr-soapy limits its calls to the size that the driver gives for a buffer."""
        return max(self.block.max_noutput_items(), LARGEST_KNOWN_BUFFER)


DRIVERS: dict[str, Callable[[str, bool, int], Driver]] = {"uhd": Uhd.open, "soapy": Soapy}
