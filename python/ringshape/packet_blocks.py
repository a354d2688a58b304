# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem's blocks. docs/modem.md describes their ports, metadata and counters."""

import math
import threading
import time
from typing import Any

from . import _blocks
from ._burst_links import LinkChoice, core_links
from ._checks import real_number, whole_number
from .impairment_model import core_settings
from .modem import link_name, packet_bytes

# Python handles Ctrl-C only between calls into C++, so a wait is cut into pieces of this length.
_WAIT_STEP_S = 0.1


class packet_transmitter(_blocks.packet_transmitter):
    """Block: PDUs on the message port `pdus`, or packets given to `send`, to bursts of samples.

    `link` is a preset's name, a Link, or a list of those on one grid. The first is used unless a
    PDU's metadata names another under `link`.
    """

    def __init__(
        self,
        link: LinkChoice = "coded-1.5",
        backoff_db: float = 12.0,
        gap_s: float = 0.0,
        length_tag: str = "",
        max_queue: int = 8192,
    ) -> None:
        if not isinstance(length_tag, str):
            raise ValueError(f"length_tag is {length_tag!r}; allowed: text")
        links, sample_rate = core_links(link)
        super().__init__(
            links,
            real_number("backoff_db", backoff_db),
            real_number("gap_s", gap_s),
            length_tag,
            whole_number("max_queue", max_queue),
        )
        self.sample_rate = sample_rate

    def send(self, data: bytes, link: str | None = None, timeout: float | None = None) -> bool:
        """Queues a packet, waiting for room, so that none is dropped.

        False if it was not queued: `timeout` seconds passed, or the stream has ended.
        """
        packet, name = packet_bytes(data), link_name(link)
        wait = math.inf if timeout is None else real_number("timeout", timeout)
        deadline = time.monotonic() + wait
        while not self._send(packet, name, min(wait, _WAIT_STEP_S)):
            wait = deadline - time.monotonic()
            if wait <= 0 or not self._is_open():
                return False
        return True

    def burst_samples(self, length: int, link: str | None = None) -> int:
        """The samples of the burst for a packet of `length` bytes, gap included."""
        return self._burst_samples(whole_number("length", length, 0), link_name(link))

    def set_backoff_db(self, backoff_db: float) -> None:
        """Applies from the next burst on."""
        self._set_backoff_db(real_number("backoff_db", backoff_db))


class packet_receiver(_blocks.packet_receiver):
    """Block: samples at any level to PDUs on the message ports `pdus` and `failed`.

    It knows the links in `link`, as the transmitter takes them, and on the presets' grid every
    preset.
    """

    def __init__(self, link: LinkChoice = "coded-1.5") -> None:
        links, sample_rate = core_links(link)
        super().__init__(links)
        self.sample_rate = sample_rate


class impairments(_blocks.impairments):
    """Block: samples -> samples, with the settings of `Impairments`, changeable as it runs."""

    def __init__(self, sample_rate: float, **settings: complex) -> None:
        super().__init__(real_number("sample_rate", sample_rate), core_settings(settings))
        self._settings = settings
        self._lock = threading.Lock()

    def _change(self, **change: Any) -> None:
        with self._lock:
            self._set(core_settings(self._settings | change))
            self._settings |= change

    def set_delay_samples(self, delay_samples: float) -> None:
        self._change(delay_samples=delay_samples)

    def set_clock_offset_ppm(self, clock_offset_ppm: float) -> None:
        self._change(clock_offset_ppm=clock_offset_ppm)

    def set_carrier_offset_hz(self, carrier_offset_hz: float) -> None:
        self._change(carrier_offset_hz=carrier_offset_hz)

    def set_iq_gain_db(self, iq_gain_db: float) -> None:
        self._change(iq_gain_db=iq_gain_db)

    def set_iq_phase_deg(self, iq_phase_deg: float) -> None:
        self._change(iq_phase_deg=iq_phase_deg)

    def set_dc(self, dc: complex) -> None:
        self._change(dc=dc)

    def set_level_db(self, level_db: float) -> None:
        self._change(level_db=level_db)
