# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet modem's blocks. docs/modem.md describes their ports, metadata and counters."""

import math
import time

from .. import _blocks
from .._checks import real_number, whole_number
from ..modem.bursts import (
    antennas_of,
    burst_shaping,
    link_name,
    packet_bytes,
    receiver_options,
    sequence_number,
)
from ..modem.links import DEFAULT_LINK, LinkChoice, core_links, given_links, name_among
from ..phy.link import RECEIVER, TRANSMITTER

# Python handles Ctrl-C only between calls into C++, so a wait is cut into pieces of this length.
_WAIT_STEP_S = 0.1


class packet_transmitter(_blocks.packet_transmitter):
    """Block: PDUs on the message port `pdus`, or packets given to `send`, to bursts of samples.

    `link` is a preset's name, a Link, or a list of those on one grid. The first is used unless a
    PDU's metadata names another under `link`.
    """

    def __init__(
        self,
        link: LinkChoice = DEFAULT_LINK,
        backoff_db: float = 12.0,
        gap_s: float = 0.0,
        length_tag: str = "",
        max_queue: int = 8192,
        *,
        lead_in_s: float = 0.0,
        channel_filter: bool = True,
        peak_db: float | None = None,
    ) -> None:
        if not isinstance(length_tag, str):
            raise ValueError(f"length_tag is {length_tag!r}; allowed: text")
        links, sample_rate = core_links(link, TRANSMITTER)
        super().__init__(
            links,
            real_number("backoff_db", backoff_db),
            real_number("gap_s", gap_s),
            length_tag,
            whole_number("max_queue", max_queue),
            burst_shaping(lead_in_s, channel_filter, peak_db),
        )
        self.sample_rate = sample_rate
        self._links = given_links(link)

    def set_link(self, link: LinkChoice) -> None:
        """The link of later packets that name none: a preset, or one that it was given."""
        self._set_link(name_among(self._links, link))

    def send(
        self,
        data: bytes,
        link: str | None = None,
        timeout: float | None = None,
        *,
        sequence: int | None = None,
    ) -> bool:
        """Queues a packet, waiting for room, so that none is dropped.

        False if it was not queued: `timeout` seconds passed, or the stream has ended. To repeat a
        burst for a receiver that combines, give it the `sequence` that it had.
        """
        packet, name = packet_bytes(data), link_name(link)
        wait = math.inf if timeout is None else real_number("timeout", timeout)
        deadline = time.monotonic() + wait
        while not self._send(packet, name, min(wait, _WAIT_STEP_S), sequence_number(sequence)):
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
    """Block: each antenna's samples, at any level, to PDUs on the ports `pdus` and `failed`.

    It knows the links in `link`, as the transmitter takes them, and on the presets' grid every
    preset. If it is `live`, as it is by default behind a USRP or Soapy Source, it takes less
    trouble over frames rather than fall behind. The other arguments are those of BurstReceiver.
    """

    def __init__(
        self,
        link: LinkChoice = DEFAULT_LINK,
        antennas: int | None = None,
        soft_memory_mb: float = 0.0,
        threads: int | None = None,
        live: bool | None = None,
    ) -> None:
        links, sample_rate = core_links(link, RECEIVER)
        super().__init__(
            links, receiver_options(antennas_of(link, antennas), soft_memory_mb, threads, live)
        )
        self.sample_rate = sample_rate
